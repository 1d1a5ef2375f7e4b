"""A task is a command with an end: a goal, a footstep list, a jump or some hops."""

import math
import reprlib
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from biped_core.errors import CommandError
from biped_core.messages.footsteps import Footsteps, Progress
from biped_core.model.robot import Robot

LARGEST = 1e6  # [m, rad, s] of any number in a task


@dataclass(frozen=True)
class TaskStatus:
    """How a task is going."""

    state: Literal["none", "active", "done", "failed", "cancelled", "refused"] = "none"
    steps: int = 0  # taken for it so far; of a list, only those onto its footholds
    distance: float = 0.0  # [m] from the last foothold to the task's end, in a straight line
    reason: str = ""  # why it failed, or was cancelled or refused
    id: int = 0  # counts the tasks from 1


class Task(Protocol):
    """What the step planner needs of a task."""

    @property
    def headway(self) -> float:
        """A measure that rises by 1 or more as the task comes nearer to its end."""

    def plan(self, progress: Progress, footsteps: Footsteps) -> TaskStatus:
        """Write the next steps, and say how far the task has come."""


class StallTimer:
    """Fails a task whose `headway` has stalled, whatever the cause."""

    def __init__(self, robot: Robot) -> None:
        self._settings = robot.steps
        self._best, self._since = -math.inf, 0.0

    def verdict(self, progress: Progress, headway: float) -> str:
        """Return why the task has failed, or "" if it has not stalled."""
        if headway >= self._best + 1.0 or not progress.ready:
            self._best, self._since = headway if progress.ready else -math.inf, progress.time
        limit = self._settings.patience + math.tau / self._settings.max_turn  # [s]
        if progress.time - self._since < limit:
            return ""
        restless = progress.standing and not progress.still
        return f"the robot has come {'to no rest' if restless else 'no nearer'} in {limit:.0f} s"


def require_numbers(command: str, largest: float = LARGEST, /, **numbers: Any) -> None:
    """Raise `CommandError` unless each of `numbers` is a number from -`largest` to `largest`."""
    for name, value in numbers.items():
        try:
            if math.fabs(value) <= largest:
                continue
            given = repr(float(value))
        except OverflowError:
            given = "too large for a float"
        except (TypeError, ValueError):
            given = reprlib.repr(value)
        raise CommandError(
            f"{command} is refused: {name} is {given}; "
            f"it must be a finite number from {-largest:g} to {largest:g}"
        )
