"""How far a plan gives way to the measured robot, whichever method made it."""

import math

from biped_core.jit import kernel
from biped_core.plan import Plan, dcm_at, feet_at, zmp_at
from biped_core.planar import clip_to_box, heading
from biped_core.reach import step_box
from biped_core.records import Estimate
from biped_core.robot import Robot
from biped_core.support import nearest_zmp
from biped_core.swing import within_reach
from gait_planner.schedule import Schedule, unshifted
from gait_planner.swings import sole_before


@kernel
def excess_dcm(robot: Robot, plan: Plan, estimate: Estimate) -> complex:
    """Return the part [m] of the DCM error that the balancer cannot answer inside the soles.

    The plan moves toward the robot by this part alone. So it ignores noise, and gives way to a
    push before the feet tip.
    """
    left, right = feet_at(robot, plan, estimate.time)
    error = estimate.dcm - dcm_at(plan, robot.masses.omega, estimate.time)
    wanted = zmp_at(plan, estimate.time) + robot.balance.dcm_gain * error
    return (wanted - nearest_zmp(robot, left, right, wanted)) * (1.0 / robot.balance.dcm_gain)


@kernel
def followed_share(robot: Robot) -> float:
    """Return the share of that excess by which one plan moves: 1 - e^(-follow_rate * period)."""
    return -math.expm1(-robot.gait.follow_rate * robot.gait.period)


@kernel
def limit_lift_off(robot: Robot, schedule: Schedule, estimate: Estimate, plan: Plan) -> None:
    """Leave a foot the time to unload, and keep it down while the other seeks the ground."""
    unloaded = plan.time + robot.balance.load_time
    schedule.earliest_lift = min(schedule.earliest_lift, unloaded)
    for side in range(2):
        if not estimate.contact[side] and plan.time < plan.landed[side] + robot.gait.touchdown_wait:
            schedule.earliest_lift = unloaded


@kernel
def shift_box(
    robot: Robot, schedule: Schedule, plan: Plan, index: int
) -> tuple[complex, complex, complex]:
    """Return the corners [m] of the shifts that the leg can reach and the foot can make in time.

    If there is none, the box is the nearest point, and the third value [m] is its distance.
    """
    slot, swing = schedule.slots[index], plan.swings[index]
    step, support = slot.step, sole_before(plan, 1 - swing.side, index)
    span = swing.arrive_time - max(swing.since, swing.leave_time)
    low = high = 0j
    if span < robot.gait.freeze_time:
        low = high = slot.shift
    elif not step.fixed:
        low, high = step_box(robot, step.side, step.offset.yaw)
        low, high = low - unshifted(slot), high - unshifted(slot)
    coast, room = within_reach(swing.xy, max(span, 0.0), robot.gait.swing_acceleration)
    coast = (coast - support.xy) * heading(-support.yaw) - unshifted(slot)
    near, far = coast - complex(room, room), coast + complex(room, room)
    low, high = clip_to_box(near, low, high), clip_to_box(far, low, high)
    return low, high, low - clip_to_box(low, near, far)
