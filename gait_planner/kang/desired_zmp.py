"""The desired ZMP: at rest under each support foot, and straight on to the next.

The trunk's present place and speed and the stand at the end are one condition too many for a given
ZMP. So each knot of that line may move within the soles, by the least that meets all three.
"""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading
from biped_core.geometry.pose import Pose
from biped_core.messages.plan import MAX_PIECES, Plan
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from gait_planner.knots import SHORTEST, Knot, add_knot_levers
from gait_planner.levers import Levers
from gait_planner.schedule import Schedule
from gait_planner.swings import sole_before, support_of


class KangKnot(Knot):
    """Its `zmp` stays as desired, for the trunk's equation is linearised about that."""

    shift: complex  # [m] from there


class Knots(Record):
    """The ZMP from now on. The first and the last knot never shift."""

    items: Annotated[list[KangKnot], MAX_PIECES]
    count: int


@kernel
def lay_knots(robot: Robot, schedule: Schedule, plan: Plan, zmp: complex, knots: Knots) -> None:
    """Lay the line over the plan's swings, from the present `zmp` [m] to the middle of a stand."""
    now, count, stop_time = plan.time, plan.swing_count, robot.gait.stop_time
    knots.items[0].time, knots.items[0].zmp, knots.count = now, zmp, 1
    ramped = settled = now + robot.gait.zmp_ramp
    if count > 0 and not schedule.airborne and ramped < schedule.transfer_start:
        for time in (ramped, schedule.transfer_start):
            _add(knots, time, plan.soles[LEFT], plan.soles[RIGHT])
    for index in range(count):
        swing, support = plan.swings[index], support_of(plan, index)
        for time in (swing.lift_time, 0.5 * (swing.lift_time + swing.land_time), swing.land_time):
            if swing.lift_time < ramped < time - SHORTEST:
                _add(knots, ramped, support, support)
            _add(knots, time, support, support)
        settled = swing.land_time + schedule.slots[index].step.transfer_time
    left, right = sole_before(plan, LEFT, count), sole_before(plan, RIGHT, count)
    for time in (settled, settled + stop_time, settled + 2.0 * stop_time):
        _add(knots, time, left, right)


@kernel
def _add(knots: Knots, time: float, left: Pose, right: Pose) -> None:
    """Add a knot between two soles, or on one that is given twice, unless its time has passed."""
    if time > knots.items[knots.count - 1].time + SHORTEST:
        knot = knots.items[knots.count]
        knot.time, knot.forward = time, heading(0.5 * (left.yaw + right.yaw))
        knot.zmp, knot.to_left = 0.5 * (left.xy + right.xy), 0.5 * (left.xy - right.xy)
        knots.count += 1


@kernel
def add_zmp_levers(robot: Robot, knots: Knots, levers: Levers) -> None:
    """Make the knots the only levers. Their gains minimise the integral of the shift^2."""
    corner, levers.count = robot.body.sole_corner * robot.gait.zmp_area, 0
    box = -corner, corner
    for index in range(1, knots.count - 1):
        knot = knots.items[index]
        gain = 2.0 * knot.weight / (knots.items[index + 1].time - knots.items[index - 1].time)
        add_knot_levers(levers, index, knot, box, knot.weight, gain)


@kernel
def shift_knots(levers: Levers, knots: Knots) -> None:
    """Set each knot's shift from the levers of `add_zmp_levers`."""
    for index in range(knots.count):
        knots.items[index].shift = 0j
    for index in range(levers.count):
        lever = levers.items[index]
        knots.items[lever.owner].shift += lever.forward * lever.value
