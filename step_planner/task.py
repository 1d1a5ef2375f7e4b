"""A task is a command with an end: a goal, a footstep list, a jump or some hops."""

import math
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from biped_core.errors import CommandError
from biped_core.records import Footsteps, Progress


@dataclass(frozen=True)
class TaskStatus:
    """How a task is going."""

    state: Literal["none", "active", "done", "cancelled", "refused"] = "none"
    steps: int = 0  # taken for it so far
    distance: float = 0.0  # [m] from the last foothold to the task's end, in a straight line
    reason: str = ""  # why it was cancelled or refused


class Task(Protocol):
    """What the step planner needs of a task."""

    def plan(self, progress: Progress, footsteps: Footsteps) -> TaskStatus:
        """Write the next steps, and say how far the task has come."""


def require_finite(command: str, **numbers: Any) -> None:
    """Raise `CommandError` unless every one of `numbers` is a finite number."""
    for name, value in numbers.items():
        try:
            if math.isfinite(value):
                continue
        except (TypeError, OverflowError):
            pass
        raise CommandError(f"{command} is refused: {name} is {value!r}; it must be a finite number")
