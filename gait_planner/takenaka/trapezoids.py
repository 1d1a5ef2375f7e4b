"""The corrections of the ZMP: one trapezoid on each step (section IV-C).

The paper has a single trapezoid, on the current step, of any height. Here, as that step runs out or
its trapezoid meets the sole's edge, those on the following steps take over.
"""

from biped_core.compute.jit import kernel
from biped_core.model.robot import Robot
from gait_planner.knots import add_knot_levers
from gait_planner.levers import Levers
from gait_planner.takenaka.desired_zmp import NO_TRAPEZOID, Knots


@kernel
def reset_knots(knots: Knots, keep_until: float) -> None:
    """Put the knots back on the nominal line, but fix those up to `keep_until` [s] in place."""
    for index in range(knots.count):
        knot = knots.items[index]
        if knot.time <= keep_until:
            knot.trapezoid = NO_TRAPEZOID
        else:
            knot.zmp = knot.nominal


@kernel
def add_trapezoids(robot: Robot, knots: Knots, area: float, levers: Levers) -> None:
    """Make the knots the only levers. They move within the share `area` of the soles."""
    levers.count, first, last = 0, 1, knots.count - 1
    while first < last:
        trapezoid, end = knots.items[first].trapezoid, first + 1
        while end < last and knots.items[end].trapezoid == trapezoid:
            end += 1
        if trapezoid != NO_TRAPEZOID:
            _add_trapezoid(knots, first, end, robot.body.sole_corner * area, levers)
        first = end


@kernel
def _add_trapezoid(knots: Knots, first: int, end: int, corner: complex, levers: Levers) -> None:
    """Let the knots from `first` to before `end` move up to `corner` [m] from their soles' centre.

    They share one gain, so they rise together until one meets an edge. It is the trapezoid's weight
    over its duration, which minimises the integral of the correction^2.
    """
    weight = duration = 0.0
    for index in range(first, end):
        weight += knots.items[index].weight
        duration += 0.5 * (knots.items[index + 1].time - knots.items[index - 1].time)
    for index in range(first, end):
        knot = knots.items[index]
        centre = (knot.centre - knot.nominal) * knot.forward.conjugate()
        box = (centre - corner, centre + corner)
        add_knot_levers(levers, index, knot, box, knot.weight, weight / duration)


@kernel
def defer(knots: Knots, rest: complex, after: float) -> None:
    """Put the `rest` [m] of a mismatch, which no lever could take, on the knots `after` a time [s].

    They leave the soles, but the plan up to then stays one that the robot can follow, and later
    plans have more steps to catch it with.
    """
    weight = 0.0
    for index in range(knots.count - 1):
        if knots.items[index].time > after:
            weight += knots.items[index].weight
    for index in range(knots.count - 1):
        if knots.items[index].time > after:
            knots.items[index].zmp += rest * (1.0 / weight)
