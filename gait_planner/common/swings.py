"""From the schedule to the plan's swings: where and when each foot goes, and the body's height."""

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip, heading
from biped_core.geometry.pose import Pose, compose
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps
from biped_core.messages.plan import Plan, pendulum_at
from biped_core.messages.swing import Swing, within_reach
from biped_core.model.robot import Robot
from biped_core.motion.reach import highest_pendulum, outward, trunk_yaw
from gait_planner.common.schedule import (
    Schedule,
    append_braking,
    transfer_time,
    unshifted,
    update_schedule,
)

_CATCHING_UP = 0.1  # [of a swing] for which the hip still outruns the rear foot
_UNDER_EDGE = 3.0  # a stair's swing spends 1 / this of its time under the upper level...
_OVER_EDGE = 10.0  # ...and 1 / this straight over its foothold there


@kernel
def sole_before(plan: Plan, side: int, index: int) -> Pose:
    """Return where a foot stands just before a swing lifts off: its `xy`, `z` and `yaw`.

    Args:
        plan: Any plan.
        side: LEFT or RIGHT.
        index: Of the swing. With `plan.swing_count`, this is where the foot ends.
    """
    for earlier in range(index - 1, -1, -1):
        if plan.swings[earlier].side == side:
            return plan.swings[earlier].target
    return plan.soles[side]


@kernel
def support_of(plan: Plan, index: int) -> Pose:
    """Return the sole that bears the robot during swing `index`."""
    return sole_before(plan, 1 - plan.swings[index].side, index)


@kernel
def plan_walk(
    robot: Robot, schedule: Schedule, estimate: Estimate, footsteps: Footsteps, plan: Plan
) -> None:
    """Bring all of `plan` but its pieces up to date: the steps as asked, and then a stop."""
    update_schedule(robot, schedule, estimate, footsteps, plan)
    if schedule.endless:
        append_braking(robot, schedule)
    plan_swings(robot, schedule, plan)
    choose_heights(robot, schedule, plan, plan)
    plan_swings(robot, schedule, plan)


@kernel
def plan_swings(robot: Robot, schedule: Schedule, plan: Plan) -> None:
    """Write one swing for each slot."""
    plan.swing_count = schedule.count
    transfer_start, height = schedule.transfer_start, plan.height
    for index in range(schedule.count):
        slot, step = schedule.slots[index], schedule.slots[index].step
        swing = plan.swings[index]
        origin = sole_before(plan, step.side, index)
        support = sole_before(plan, 1 - step.side, index)
        if index == 0 and schedule.airborne:
            plan.swings[0] = schedule.swing
        else:
            lift_time = transfer_start + transfer_time(slot)
            if index == 0:
                lift_time = max(lift_time, schedule.earliest_lift)
            start_at_rest(swing, origin, height, lift_time)
        swing.side = step.side
        swing.land_time = swing.lift_time + step.swing_time * slot.time_scale
        compose(support, step.offset, swing.target)
        swing.target.xy = support.xy + heading(support.yaw) * (unshifted(slot) + slot.shift)
        _clear_edge(robot, swing, swing.target.z - origin.z, slot.time_scale)
        swing.target_height = height = slot.height
        transfer_start = swing.land_time


@kernel
def _clear_edge(robot: Robot, swing: Swing, rise: float, time_scale: float) -> None:
    """Shape a swing that climbs by `rise` [m] so that the foot crosses only above the upper level.

    With half the rise added to the lift, it is near that level after a third of its time. Going
    down is the same, backward.
    """
    duration = swing.land_time - swing.lift_time
    settling = robot.gait.settling * duration
    stair = min(abs(rise) / robot.gait.lift, 1.0)
    below, above = stair * duration / _UNDER_EDGE, stair * duration / _OVER_EDGE
    swing.clearance = robot.gait.lift * min(time_scale, 1.0) ** 0.5 + 0.5 * abs(rise)
    swing.leave_time = swing.lift_time + (below if rise > 0.0 else above)
    swing.arrive_time = swing.land_time - max(above if rise > 0.0 else below, settling)


@kernel
def start_at_rest(swing: Swing, origin: Pose, height: float, lift_time: float) -> None:
    """Have `swing` lift off from `origin` at `lift_time` [s], with the body at `height` [m]."""
    swing.lift_time = swing.since = lift_time
    swing.xy[0], swing.z[0] = origin.xy, origin.z
    swing.yaw[0], swing.height[0] = origin.yaw, height
    for order in range(1, 3):
        swing.xy[order] = swing.z[order] = swing.yaw[order] = swing.height[order] = 0.0


@kernel
def choose_heights(robot: Robot, schedule: Schedule, guess: Plan, plan: Plan) -> None:
    """Sink, for each step, only as far as it takes for both legs to reach in its double support.

    The front leg is longest at touchdown and the rear one as it leaves. The pieces of `guess` say
    where the pendulum will be then. The heights go into the slots, for the next `plan_swings`.
    """
    omega = robot.masses.omega
    for index in range(schedule.count - 1, -1, -1):
        slot, swing = schedule.slots[index], plan.swings[index]
        front, rear = swing.target, support_of(plan, index)
        right_to_left = (front.xy - rear.xy) * outward(swing.side)
        yaw = trunk_yaw(robot, right_to_left, 0.5 * (front.yaw + rear.yaw))
        leaves = swing.land_time + transfer_time(slot)
        leaves += _CATCHING_UP * slot.step.swing_time * slot.time_scale
        on_landing = pendulum_at(guess, omega, swing.land_time)[0]
        on_leaving = pendulum_at(guess, omega, leaves)[0]
        height = min(
            robot.masses.height + 0.5 * (front.z + rear.z),
            highest_pendulum(robot, swing.side, front, on_landing, yaw),
            highest_pendulum(robot, 1 - swing.side, rear, on_leaving, yaw),
        )
        if index == 0 and schedule.airborne:
            span = swing.land_time - plan.time
            coast, room = within_reach(swing.height, span, robot.gait.sink_acceleration)
            frozen = span < robot.gait.freeze_time
            height = slot.height if frozen else clip(height, coast - room, coast + room)
        slot.height = height
