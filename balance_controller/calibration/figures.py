from collections.abc import Generator
from typing import TypeVar
T=TypeVar("T")
Steps = Generator[None, None, T]
class Figure: ...
