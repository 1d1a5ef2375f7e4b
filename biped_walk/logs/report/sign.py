"""The trace that one cause of a fall leaves in a bag."""

import cmath
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

from biped_core.compute.record import Floats
from biped_core.model.body import SIDES
from biped_walk.logs.report.series import Series

Explanation = tuple[str | None, str]  # the side, if it has one, and what was seen


@dataclass(frozen=True)
class Sign:
    """A level in time, which stays below 1 in a sound walk."""

    cause: str  # a key of CAUSES
    signal: str  # what the level measures, in words
    time: Floats  # [s]
    level: Series
    explain: Callable[[slice], Explanation]  # for a stretch of `time` in which it is 1 or more
    hindsight: float  # [s] by which its level may trail the event
    plain: float = 1.0  # the level from which it counts even if it did the balance no harm


def direction(vector: complex, yaw: float) -> str:
    """Return where a vector in odom points, for a robot with that heading [rad]."""
    quarter = round((cmath.phase(vector) - yaw) / (0.5 * math.pi)) % 4
    return ("forward", "left", "backward", "right")[quarter]


def in_words(toward: str | None) -> str:
    """Return a direction as it follows a verb: "forward", but "to the left"."""
    return f"to the {toward}" if toward in SIDES else str(toward)


def only_side(sides: Collection[str]) -> str | None:
    """Return the side, if there is just one."""
    return next(iter(sides)) if len(sides) == 1 else None
