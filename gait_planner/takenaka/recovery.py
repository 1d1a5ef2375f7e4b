"""Recovery steps: added when adapting the planned ones does not capture the DCM."""

from biped_core.compute.jit import kernel
from biped_core.messages.plan import MAX_SWINGS, Plan
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from gait_planner.common.schedule import append_stance_step, final_step_count
from gait_planner.takenaka.matching import Work
from gait_planner.takenaka.step_adaptation import adapt_steps

_ROUNDS = 3  # of adaptation, before two schedules are compared
_HURRIED_STEPS = 3  # that answer a push from both feet


@kernel
def step_sooner(robot: Robot, work: Work, plan: Plan) -> None:
    """Answer a push that the planned steps cannot catch: start at once, or take one more."""
    schedule = work.schedule
    yet_to_start = plan.time < schedule.transfer_start and not schedule.slots[0].step.fixed
    if schedule.count == 0 or yet_to_start:
        left_cost = _start_with(robot, work, plan, LEFT)
        if _start_with(robot, work, plan, RIGHT) > left_cost:
            _start_with(robot, work, plan, LEFT)
    elif not schedule.endless and schedule.count < MAX_SWINGS - 1:
        last = schedule.slots[schedule.count - 1]
        if last.step.fixed:
            return
        append_stance_step(robot, schedule, 1 - last.step.side)
        schedule.slots[schedule.count - 1].height = last.height
    else:
        return
    schedule.step_until = final_step_count(schedule)


@kernel
def try_other_foot(robot: Robot, work: Work, plan: Plan, measured_dcm: complex) -> None:
    """On both feet, step again with the one that has just landed, if that catches a push better."""
    schedule, planned_dcm = work.schedule, work.dcm
    if schedule.airborne or schedule.slots[0].step.fixed:
        return
    work.kept, work.dcm = schedule, measured_dcm
    cost = _settled_cost(robot, work, plan)
    if _start_with(robot, work, plan, 1 - schedule.slots[0].step.side) < cost:
        schedule.step_until = final_step_count(schedule)
    else:
        work.schedule = work.kept
    work.dcm = planned_dcm


@kernel
def _start_with(robot: Robot, work: Work, plan: Plan, side: int) -> float:
    """Schedule hurried steps, the first on `side`, and return their cost."""
    schedule = work.schedule
    schedule.count, schedule.endless, schedule.transfer_start = 0, False, plan.time
    schedule.earliest_lift = plan.time + robot.balance.load_time
    for index in range(_HURRIED_STEPS):
        append_stance_step(robot, schedule, (side + index) % 2)
        slot = schedule.slots[index]
        slot.time_scale, slot.height = robot.gait.min_swing_time / slot.step.swing_time, plan.height
    return _settled_cost(robot, work, plan)


@kernel
def _settled_cost(robot: Robot, work: Work, plan: Plan) -> float:
    for _ in range(_ROUNDS):
        cost = adapt_steps(robot, work, plan)
    return cost
