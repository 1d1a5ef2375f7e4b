"""Time one method of one object, in the thread's CPU time.

A walk repeats bit for bit, so a call's least time over REPEATS runs is free of the machine's noise.
"""

import time
from typing import Any

REPEATS = 3


class Stopwatch:
    """Wraps the method `name` of `owner`, and adds up the time that its calls take."""

    def __init__(self, owner: object, name: str) -> None:
        self._call, self._elapsed = getattr(owner, name), 0  # [ns]
        setattr(owner, name, self._timed)

    def lap(self) -> float:
        """Return the time [us] since the last lap; 0 if the method has not been called."""
        elapsed, self._elapsed = self._elapsed, 0
        return elapsed / 1e3

    def _timed(self, *arguments: Any) -> Any:
        before = time.thread_time_ns()
        result = self._call(*arguments)
        self._elapsed += time.thread_time_ns() - before
        return result
