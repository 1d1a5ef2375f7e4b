"""A desired ZMP that runs straight from knot to knot. Knot k starts piece k of the plan.

Each method that has such a line lays it in its own `desired_zmp.py`.
"""

from collections.abc import Sequence

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from gait_planner.levers import Box, Levers, add_lever

SHORTEST = 1e-3  # [s] a knot closer than this to the one before it is left out


class Knot(Record):
    """A corner of the line, on one sole or between two. A method adds the fields that it needs."""

    time: float  # [s]
    zmp: complex  # [m]
    forward: complex  # the x axis of the soles under it
    to_left: complex  # [m] from between two soles to the left one's centre; zero on one sole
    weight: float  # moving it by 1 m moves the DCM that is needed now by this many


@kernel
def add_knot_levers(
    levers: Levers, index: int, knot: Knot, box: Box, weight: float, gain: float
) -> None:
    """Let knot `index` move in its `box`, and if it is between two soles, as far as either."""
    add_lever(levers, index, knot.forward, box, weight, gain, 0.0)
    reach = abs(knot.to_left)
    if reach > 0.0:
        line = (complex(-reach, 0.0), complex(reach, 0.0))
        add_lever(levers, index, knot.to_left * (1.0 / reach), line, weight, gain, 0.0)


@kernel
def move_knots(levers: Levers, knots: Sequence[Knot]) -> None:
    """Move the knots by their levers, which must be the only ones."""
    for index in range(levers.count):
        lever = levers.items[index]
        knots[lever.owner].zmp += lever.forward * lever.value
