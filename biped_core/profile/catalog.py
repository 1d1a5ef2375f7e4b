"""The settings that can change while the robot runs, by dotted key, from their dataclasses."""

import functools
import inspect
import math
import numbers
import re
import reprlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from types import NoneType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from biped_core.errors import ProfileError
from biped_core.files.yaml_file import span
from biped_core.profile.registry import method_settings
from biped_core.profile.schema import ROBOT_SECTIONS, Profile

Value = float | int | str | tuple[float, ...] | None

_DECLARATION = re.compile(r"^    (\w+): .*  # (.+)$", re.MULTILINE)


@dataclass(frozen=True)
class Setting:
    """What one key takes."""

    key: str
    kind: type  # float, int or str
    count: int  # of the numbers in its list; 0 for a single value
    optional: bool  # it may be None
    low: float
    high: float
    description: str  # the comment on its declaration: unit and effect

    def checked(self, value: Any) -> Value:
        """Return `value` as a profile holds it, or raise `ProfileError`."""
        if value is None and self.optional:
            return None
        if self.kind is str:
            if not isinstance(value, str):
                raise ProfileError(f"{self.key} is {reprlib.repr(value)}; expected a name")
            return value
        if not self.count:
            return self._number(self.key, value)
        items = value.tolist() if isinstance(value, np.ndarray) else value
        if not isinstance(items, list | tuple) or len(items) != self.count:
            raise ProfileError(
                f"{self.key} is {reprlib.repr(value)}; expected a list of {self.count} numbers"
            )
        return tuple(self._number(f"{self.key}[{at}]", item) for at, item in enumerate(items))

    def _number(self, name: str, value: Any) -> float:
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        try:
            number = float(value) + 0.0 if is_number else math.nan  # anew, for `scale_defaults`
        except OverflowError:
            number = math.inf
        if not math.isfinite(number):
            raise ProfileError(
                f"{name} is {reprlib.repr(value)}; expected a finite number such as 0.5 or 1e-4"
            )
        if not self.low <= number <= self.high:
            raise ProfileError(f"{name} is {number:.12g}; it must be {span(self.low, self.high)}")
        if self.kind is int and not number.is_integer():
            raise ProfileError(f"{name} is {number:.12g}; expected a whole number")
        return int(number) if self.kind is int else number


@functools.cache
def catalog() -> dict[str, Setting]:
    """Return every setting by its key, in the order of their declaration."""
    hints = get_type_hints(Profile)
    sections = {name: hints[name] for name in (*ROBOT_SECTIONS, "gamepad")} | method_settings()
    return {each.key: each for name, kind in sections.items() for each in _settings(name, kind)}


def _settings(section: str, kind: Any) -> Iterator[Setting]:
    hints, comments = get_type_hints(kind), _comments(kind)
    for field in fields(kind):
        key, hint = f"{section}.{field.name}", hints[field.name]
        if is_dataclass(hint):
            yield from _settings(key, hint)
            continue
        parts = get_args(hint) or (hint,)
        count = len(parts) if get_origin(hint) is tuple else 0
        low, high = field.metadata.get("range", (-math.inf, math.inf))
        description = comments.get(field.name, "")
        yield Setting(key, parts[0], count, NoneType in parts, low, high, description)


def _comments(kind: type) -> dict[str, str]:
    """Return the comment at the end of each field's line, for a dataclass and its bases."""
    comments: dict[str, str] = {}
    for each in reversed(kind.__mro__[:-1]):
        source = _source(each.__module__).partition(f"\nclass {each.__name__}")[2]
        comments |= _DECLARATION.findall(source.partition("\n\n\n")[0])
    return comments


@functools.cache
def _source(module: str) -> str:
    try:
        return inspect.getsource(sys.modules[module])
    except OSError:  # only its bytecode is installed
        return ""
