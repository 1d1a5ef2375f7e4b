"""Where the feet stood, and how far each step was adapted."""

from typing import Any, NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.geometry.spatial import GRAVITY
from biped_core.model.robot import Robot
from biped_walk.logs.report.series import spans

_LOADED = 0.3  # [of the weight] a foot with more makes a footprint
_BOUNCE = 0.1  # [s] a shorter loss of contact makes no new footprint


class Footprint(NamedTuple):
    """A sole at rest, in odom."""

    side: int
    start: float  # [s]
    end: float  # [s]
    xy: complex  # [m]
    z: float  # [m]
    yaw: float  # [rad]


class Adaptation(NamedTuple):
    """How a step changed while its foot was in the air."""

    side: int
    time: float  # [s] of its landing
    moved: complex  # [m] its foothold, forward and to the left
    delayed: float  # [s] its landing


def find_footprints(robot: Robot, time: Floats, facts: Any) -> list[Footprint]:
    """Return the footprints in the order of time."""
    prints = []
    for side in range(2):
        sole = facts["soles"][:, side]
        for span in spans(time, sole["load"] > _LOADED * robot.body.mass * GRAVITY, _BOUNCE):
            at = sole[span][np.nanargmax(sole["load"][span])]
            start, end = float(time[span.start]), float(time[span.stop - 1])
            prints.append(
                Footprint(side, start, end, complex(at["xy"]), float(at["z"]), float(at["yaw"]))
            )
    return sorted(prints, key=lambda each: each.start)


def find_adaptations(time: Floats, outlooks: Any) -> list[Adaptation]:
    """Return one for each swing among an array of `Outlook` at those times [s]."""
    adaptations, landing = [], time + outlooks["time_left"]
    for side in range(2):
        for span in spans(time, (outlooks["side"] == side) & (outlooks["phase"] >= 0.0)):
            first, last = span.start, span.stop - 1
            moved = complex(outlooks["stride"][last] - outlooks["stride"][first])
            delayed = float(landing[last] - landing[first])
            adaptations.append(Adaptation(side, float(landing[last]), moved, delayed))
    return sorted(adaptations, key=lambda each: each.time)
