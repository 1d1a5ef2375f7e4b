"""Each cause that the report can name, its advice, and the residual that detects it."""

import cmath
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

from biped_core.compute.record import Floats
from biped_core.model.body import SIDES
from biped_walk.logs.report.series import Series

Explanation = tuple[str | None, str]  # the side, if it has one, and what was seen


class Cause(NamedTuple):
    """`anchor` names its section of the tuning guide."""

    title: str
    advice: str
    anchor: str

    @property
    def guide(self) -> str:
        """Where to read on."""
        return f"docs/tuning.md#{self.anchor}"


CAUSES = {
    "push": Cause(
        "a push",
        "Look for a person, a tether or a wall. If it should have been caught, tune the step "
        "adaptation.",
        "6-step-adaptation",
    ),
    "weak_servo": Cause(
        "a weak servo",
        "Check that servo's gain, current limit and temperature, and calibrate the robot.",
        "1-the-servos",
    ),
    "slip": Cause(
        "a slipping foot",
        "Clean the floor and the soles, or lower steps.max_forward and steps.acceleration.",
        "5-the-gait",
    ),
    "trip": Cause(
        "a trip",
        "Clear the way, raise gait.lift, or cross the obstacle by a footstep list.",
        "5-the-gait",
    ),
    "late_plan": Cause(
        "a late plan",
        "The gait planner died or was kept from the CPU. Read its log, and give it a priority.",
        "timing-and-sensors",
    ),
    "dead_sensor": Cause(
        "a dead sensor", "Check its cable, its driver and its broadcaster.", "timing-and-sensors"
    ),
    "no_commands": Cause(
        "a balancer that stopped", "Read the log of balance_controller.", "timing-and-sensors"
    ),
    "delay": Cause(
        "too much delay",
        "Shorten the way from the commands to the servos, and calibrate the robot for what "
        "remains.",
        "the-gains-in-force",
    ),
    "unknown": Cause(
        "unknown",
        "No known cause was detected before it. Read the plots back from that time, and try "
        "the same walk in the simulator.",
        "the-order",
    ),
}


@dataclass(frozen=True)
class Residual:
    """A fault-detection signal over its threshold: `level` stays below 1 in a nominal walk."""

    cause: str  # a key of CAUSES
    signal: str  # what the level measures, in words
    time: Floats  # [s]
    level: Series
    explain: Callable[[slice], Explanation]  # for a stretch of `time` in which it is 1 or more
    latency: float  # [s] by which its level may trail the event
    severe: float = 1.0  # from this level it is reported even if the robot kept its balance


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
