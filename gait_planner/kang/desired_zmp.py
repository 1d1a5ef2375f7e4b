"""The desired ZMP: at rest under each support foot, and straight on to the next.

The trunk's present place and speed and the stand at the end are one condition too many for a given
ZMP. So each waypoint may move within the soles, by the least that meets all three.
"""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading
from biped_core.geometry.pose import Pose
from biped_core.messages.plan import MAX_PIECES, Plan
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from gait_planner.common.adaptation import SHORTEST, Waypoint, add_waypoint_variables
from gait_planner.common.qp import Qp
from gait_planner.common.schedule import Schedule
from gait_planner.common.swings import sole_before, support_of


class KangWaypoint(Waypoint):
    """Its `zmp` stays as desired, for the trunk's equation is linearised about that."""

    shift: complex  # [m] from there


class Waypoints(Record):
    """The ZMP from now on. The first and the last waypoint never shift."""

    items: Annotated[list[KangWaypoint], MAX_PIECES]
    count: int


@kernel
def place_waypoints(
    robot: Robot, schedule: Schedule, plan: Plan, zmp: complex, points: Waypoints
) -> None:
    """Place the ZMP over the plan's swings, from the present `zmp` [m] to the middle of a stand."""
    now, count, stop_time = plan.time, plan.swing_count, robot.gait.stop_time
    points.items[0].time, points.items[0].zmp, points.count = now, zmp, 1
    ramped = settled = now + robot.gait.zmp_ramp
    if count > 0 and not schedule.airborne and ramped < schedule.transfer_start:
        for time in (ramped, schedule.transfer_start):
            _add(points, time, plan.soles[LEFT], plan.soles[RIGHT])
    for index in range(count):
        swing, support = plan.swings[index], support_of(plan, index)
        for time in (swing.lift_time, 0.5 * (swing.lift_time + swing.land_time), swing.land_time):
            if swing.lift_time < ramped < time - SHORTEST:
                _add(points, ramped, support, support)
            _add(points, time, support, support)
        settled = swing.land_time + schedule.slots[index].step.transfer_time
    left, right = sole_before(plan, LEFT, count), sole_before(plan, RIGHT, count)
    for time in (settled, settled + stop_time, settled + 2.0 * stop_time):
        _add(points, time, left, right)


@kernel
def _add(points: Waypoints, time: float, left: Pose, right: Pose) -> None:
    """Add a waypoint between two soles, or on one given twice, unless its time has passed."""
    if time > points.items[points.count - 1].time + SHORTEST:
        point = points.items[points.count]
        point.time, point.forward = time, heading(0.5 * (left.yaw + right.yaw))
        point.zmp, point.to_left = 0.5 * (left.xy + right.xy), 0.5 * (left.xy - right.xy)
        points.count += 1


@kernel
def add_zmp_variables(robot: Robot, points: Waypoints, qp: Qp) -> None:
    """Start the QP with the waypoints. Their gains minimise the integral of the shift^2."""
    corner, qp.count = robot.body.sole_corner * robot.gait.zmp_area, 0
    box = -corner, corner
    for index in range(1, points.count - 1):
        point = points.items[index]
        gain = 2.0 * point.weight / (points.items[index + 1].time - points.items[index - 1].time)
        add_waypoint_variables(qp, index, point, box, point.weight, gain)


@kernel
def shift_waypoints(qp: Qp, points: Waypoints) -> None:
    """Set each waypoint's shift from the variables of `add_zmp_variables`."""
    for index in range(points.count):
        points.items[index].shift = 0j
    for index in range(qp.count):
        variable = qp.variables[index]
        points.items[variable.owner].shift += variable.forward * variable.value
