"""Steps that nobody asked for: what a push takes when moving the planned ones is not enough."""

from biped_core.body import LEFT, RIGHT
from biped_core.jit import kernel
from biped_core.plan import MAX_SWINGS, Plan
from biped_core.robot import Robot
from gait_planner.schedule import append_stance_step
from gait_planner.takenaka.adapting import Gait, adapt_steps

_ROUNDS = 3  # of adaptation, before two schedules are compared


@kernel
def step_sooner(robot: Robot, gait: Gait, plan: Plan) -> None:
    """Answer a push that the planned steps cannot catch: start at once, or take one more."""
    schedule, now = gait.schedule, plan.time
    if schedule.count == 0 or (now < schedule.transfer_start and not schedule.slots[0].step.fixed):
        left_cost = _start_with(robot, gait, plan, LEFT)
        if _start_with(robot, gait, plan, RIGHT) > left_cost:
            _start_with(robot, gait, plan, LEFT)
    elif not schedule.endless and schedule.count < MAX_SWINGS - 1:
        last = schedule.slots[schedule.count - 1]
        if last.step.fixed:
            return
        append_stance_step(robot, schedule, 1 - last.step.side)
        schedule.slots[schedule.count - 1].height = last.height
    else:
        return
    schedule.step_until = schedule.taken + schedule.count - schedule.airborne


@kernel
def try_other_foot(robot: Robot, gait: Gait, plan: Plan, measured_dcm: complex) -> None:
    """On both feet, step again with the one that has just landed, if that catches a push better."""
    schedule, followed = gait.schedule, gait.dcm
    if schedule.airborne or schedule.slots[0].step.fixed:
        return
    gait.kept, gait.dcm = schedule, measured_dcm
    cost = _settled_cost(robot, gait, plan)
    if _start_with(robot, gait, plan, 1 - schedule.slots[0].step.side) < cost:
        schedule.step_until = schedule.taken + schedule.count
    else:
        gait.schedule = gait.kept
    gait.dcm = followed


@kernel
def _start_with(robot: Robot, gait: Gait, plan: Plan, side: int) -> float:
    """Schedule three hurried steps, the first on `side`, and return their cost."""
    schedule = gait.schedule
    schedule.count, schedule.endless, schedule.transfer_start = 0, False, plan.time
    schedule.earliest_lift = plan.time + robot.balance.load_time
    for index in range(3):
        append_stance_step(robot, schedule, (side + index) % 2)
        slot = schedule.slots[index]
        slot.tempo, slot.height = robot.gait.min_swing_time / slot.step.swing_time, plan.height
    return _settled_cost(robot, gait, plan)


@kernel
def _settled_cost(robot: Robot, gait: Gait, plan: Plan) -> float:
    for _ in range(_ROUNDS):
        cost = adapt_steps(robot, gait, plan)
    return cost
