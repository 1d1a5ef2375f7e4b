"""The corrections of the ZMP: one trapezoid on each step (section IV-C).

The paper has a single trapezoid, on the current step, of any height. Here, as that step runs out or
its trapezoid meets the sole's edge, those on the following steps take over.
"""

from biped_core.compute.jit import kernel
from biped_core.model.robot import Robot
from gait_planner.common.adaptation import add_waypoint_variables
from gait_planner.common.qp import Qp
from gait_planner.takenaka.desired_zmp import NO_TRAPEZOID, Waypoints


@kernel
def reset_waypoints(points: Waypoints, keep_until: float) -> None:
    """Put the waypoints back on the nominal ZMP, but fix those up to `keep_until` [s]."""
    for index in range(points.count):
        point = points.items[index]
        if point.time <= keep_until:
            point.trapezoid = NO_TRAPEZOID
        else:
            point.zmp = point.nominal


@kernel
def add_trapezoids(robot: Robot, points: Waypoints, area: float, qp: Qp) -> None:
    """Start the QP with the waypoints, which move within the share `area` of the soles."""
    qp.count, first, last = 0, 1, points.count - 1
    while first < last:
        trapezoid, end = points.items[first].trapezoid, first + 1
        while end < last and points.items[end].trapezoid == trapezoid:
            end += 1
        if trapezoid != NO_TRAPEZOID:
            _add_trapezoid(points, first, end, robot.body.sole_corner * area, qp)
        first = end


@kernel
def _add_trapezoid(points: Waypoints, first: int, end: int, corner: complex, qp: Qp) -> None:
    """Let waypoints `first` to `end` - 1 move up to `corner` [m] from their soles' centre.

    They share one gain, so they rise together until one meets an edge. It is the trapezoid's weight
    over its duration, which minimises the integral of the correction^2.
    """
    weight = duration = 0.0
    for index in range(first, end):
        weight += points.items[index].weight
        duration += 0.5 * (points.items[index + 1].time - points.items[index - 1].time)
    for index in range(first, end):
        point = points.items[index]
        centre = (point.centre - point.nominal) * point.forward.conjugate()
        box = (centre - corner, centre + corner)
        add_waypoint_variables(qp, index, point, box, point.weight, weight / duration)


@kernel
def defer(points: Waypoints, residual: complex, after: float) -> None:
    """Cancel the QP's `residual` [m] by moving the waypoints `after` a time [s], without bounds.

    They leave the soles, but the plan up to then stays one that the robot can follow, and later
    plans have more steps to catch it with.
    """
    weight = 0.0
    for index in range(points.count - 1):
        if points.items[index].time > after:
            weight += points.items[index].weight
    for index in range(points.count - 1):
        if points.items[index].time > after:
            points.items[index].zmp += residual * (1.0 / weight)
