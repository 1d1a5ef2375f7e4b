"""The desired ZMP: straight lines from heel to toe on each support foot, and on to the next."""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip, dot, heading
from biped_core.geometry.pose import Pose
from biped_core.messages.plan import MAX_PIECES, Plan
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from gait_planner.common.adaptation import SHORTEST, Waypoint
from gait_planner.common.schedule import Schedule
from gait_planner.common.swings import sole_before, support_of

NO_TRAPEZOID = -1  # of a waypoint that is never corrected
FEET_SAMPLES = 4  # between two waypoints, where the feet's part is taken to be a cubic

_STAND_WIDTH = 0.5  # [of the way to either sole] for a last stand's ZMP; further out it steps again


class TakenakaWaypoint(Waypoint):
    """Its `zmp` is the nominal one plus the correction."""

    nominal: complex  # [m]
    centre: complex  # [m] of the sole that it is on, or between the two
    trapezoid: int  # waypoints with the same number are corrected together
    feet_part: Annotated[
        list[complex], FEET_SAMPLES
    ]  # [m] z_pend - mu ZMP, up to the next waypoint


class Waypoints(Record):
    """The ZMP from now on."""

    items: Annotated[list[TakenakaWaypoint], MAX_PIECES]
    count: int


@kernel
def place_waypoints(
    robot: Robot, schedule: Schedule, plan: Plan, zmp: complex, points: Waypoints
) -> None:
    """Place the nominal ZMP over the plan's swings, starting at the present `zmp` [m].

    The first waypoints are the present one and the end of the trapezoid's ramp. So a correction
    that is already under way is kept, and only its remainder has to ramp up.
    """
    first, points.count = points.items[0], 1
    first.time, first.nominal, first.trapezoid = plan.time, zmp, NO_TRAPEZOID
    ramped, last = plan.time + robot.gait.zmp_ramp, plan.swing_count - 1

    if plan.swing_count > 0 and not schedule.airborne and ramped < schedule.transfer_start:
        for time in (ramped, schedule.transfer_start):
            _add(points, time, 0, plan.soles[LEFT], plan.soles[RIGHT], 0.0)
    for index in range(plan.swing_count):
        _place_on_support(robot, plan, index, ramped, points)
    if schedule.endless:  # up to the next lift-off, at which the cyclic gait repeats
        sole = plan.swings[last].target
        lifts = plan.swings[last].land_time + schedule.slots[last - 1].step.transfer_time
        _add(points, lifts, NO_TRAPEZOID, sole, sole, -_travel(robot, plan, last))
    elif plan.swing_count > 0:
        settled = plan.swings[last].land_time + schedule.slots[last].step.transfer_time
        _place_in_stand(robot, plan, settled, points)
    else:
        _place_in_stand(robot, plan, ramped, points)


@kernel
def _place_on_support(
    robot: Robot, plan: Plan, index: int, ramped: float, points: Waypoints
) -> None:
    """Add waypoints at the heel, the middle and the toe of the sole that supports swing `index`."""
    swing, sole, trapezoid = plan.swings[index], support_of(plan, index), index + 1
    duration, travel = swing.land_time - swing.lift_time, _travel(robot, plan, index)
    for phase in (0.0, 0.5, 1.0):
        time = swing.lift_time + phase * duration
        if points.count == 1 and swing.lift_time <= plan.time and ramped < time - SHORTEST:
            ramped_phase = (ramped - swing.lift_time) / duration
            _add(points, ramped, trapezoid, sole, sole, travel * (2.0 * ramped_phase - 1.0))
        _add(points, time, trapezoid, sole, sole, travel * (2.0 * phase - 1.0))


@kernel
def _travel(robot: Robot, plan: Plan, index: int) -> float:
    """Return how far [m] the ZMP starts behind, and ends ahead of, the centre of that sole."""
    swing, forward = plan.swings[index], heading(support_of(plan, index).yaw)
    stride = 0.5 * (swing.target.xy - sole_before(plan, swing.side, index).xy)
    room = robot.body.sole_corner.real * robot.gait.zmp_area
    return clip(0.5 * robot.gait.zmp_travel * dot(stride, forward), -room, room)


@kernel
def _place_in_stand(robot: Robot, plan: Plan, settled: float, points: Waypoints) -> None:
    """Add the waypoints between the last two soles, from the time `settled` [s] on."""
    steps, first, stop_time = plan.swing_count, points.count, robot.gait.stop_time
    left, right = sole_before(plan, LEFT, steps), sole_before(plan, RIGHT, steps)
    for time in (settled, settled + stop_time):
        _add(points, time, steps + 1, left, right, 0.0)
    if steps > 1:
        for index in range(first, points.count):
            points.items[index].to_left *= _STAND_WIDTH
    _add(points, settled + 2.0 * stop_time, NO_TRAPEZOID, left, right, 0.0)


@kernel
def _add(
    points: Waypoints, time: float, trapezoid: int, left: Pose, right: Pose, ahead: float
) -> None:
    """Add a waypoint `ahead` [m] of the middle of two soles, or of one that is given twice."""
    if time > points.items[points.count - 1].time + SHORTEST:
        point = points.items[points.count]
        point.time, point.trapezoid = time, trapezoid
        point.centre = 0.5 * (left.xy + right.xy)
        point.forward = heading(0.5 * (left.yaw + right.yaw))
        point.nominal, point.to_left = (
            point.centre + point.forward * ahead,
            left.xy - point.centre,
        )
        points.count += 1
