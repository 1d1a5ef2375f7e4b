"""Which steps are ahead: the bookkeeping between the step planner's list and the plan."""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.pose import compose
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import LOOKAHEAD, Footsteps, Progress, Step
from biped_core.messages.plan import MAX_SWINGS, Plan
from biped_core.messages.swing import Swing, resume
from biped_core.model.robot import Robot
from biped_core.motion.reach import outward, stance_step


class Slot(Record):
    """A step, with its adaptation."""

    step: Step
    shift: complex  # [m] added to its offset
    time_scale: float  # its swing time over the nominal one
    height: float  # [m] of the pendulum when it lands


class Schedule(Record):
    """The steps that have not landed yet. Slot k is swing k of the plan."""

    slots: Annotated[list[Slot], MAX_SWINGS]
    count: int
    endless: bool  # more steps follow these
    airborne: bool  # slot 0 has lifted off
    swing: Swing  # that of slot 0, from now on, as last planned
    transfer_start: float  # [s] when the weight begins to leave the foot of slot 0
    earliest_lift: float  # [s] of slot 0
    taken: int  # steps that have lifted off
    last: Step  # the latest of them
    step_until: int  # go on until this many are taken, asked or not, to regain the balance
    off_list: bool  # it has given up a list's footholds, and takes no others until it stands


@kernel
def unshifted(slot: Slot) -> complex:
    """Return where the step lands without its shift. A quicker step is as much shorter."""
    offset = slot.step.offset.xy
    return offset if slot.step.fixed else complex(offset.real * slot.time_scale, offset.imag)


@kernel
def transfer_time(slot: Slot) -> float:
    """Return the step's double support [s]. A hurried step cuts it even more than its swing."""
    return slot.step.transfer_time * slot.time_scale**2


@kernel
def next_side(schedule: Schedule) -> int:
    """Return the foot that lifts off next."""
    side = schedule.slots[0].step.side
    return 1 - side if schedule.airborne else side


@kernel
def final_step_count(schedule: Schedule) -> int:
    """Return what `taken` will be once all the slots have lifted off."""
    return schedule.taken + schedule.count - schedule.airborne


@kernel
def is_off_stance(robot: Robot, side: int, offset: complex) -> bool:
    """Return whether a foot at `offset` [m] from the other is too far off the stance to stop."""
    return abs(offset - 1j * outward(side) * robot.stance.width) > robot.stance.tolerance


@kernel
def update_schedule(
    robot: Robot, schedule: Schedule, estimate: Estimate, footsteps: Footsteps, plan: Plan
) -> None:
    """Bring the schedule and the plan's soles to the time of `estimate`, with the steps asked."""
    advance(schedule, plan, estimate.time)
    _limit_lift_off(robot, schedule, estimate, plan)
    if estimate.ready:
        fill_slots(robot, schedule, footsteps, estimate.time)


@kernel
def advance(schedule: Schedule, plan: Plan, now: float) -> None:
    """Account for the plan's lift-offs and landings up to `now` [s]. Its swings are then stale."""
    plan.time = now
    for index in range(plan.swing_count):
        swing = plan.swings[index]
        if now < swing.lift_time:
            schedule.earliest_lift = swing.lift_time
            return
        if not schedule.airborne:
            schedule.airborne, schedule.last = True, schedule.slots[0].step
            schedule.taken += 1
        if now < swing.land_time:
            schedule.swing = swing
            resume(schedule.swing, now)
            return
        record_landing(plan, swing)
        schedule.airborne, schedule.transfer_start = False, swing.land_time
        schedule.count -= 1
        for slot in range(schedule.count):
            schedule.slots[slot] = schedule.slots[slot + 1]


@kernel
def record_landing(plan: Plan, swing: Swing) -> None:
    """Note in `plan` that `swing` has landed."""
    plan.soles[swing.side], plan.landed[swing.side] = swing.target, swing.land_time
    plan.height = swing.target_height


@kernel
def _limit_lift_off(robot: Robot, schedule: Schedule, estimate: Estimate, plan: Plan) -> None:
    """Leave a foot the time to unload, and keep it down while the other seeks the ground."""
    unloaded = plan.time + robot.balance.load_time
    schedule.earliest_lift = min(schedule.earliest_lift, unloaded)
    for side in range(2):
        if not estimate.contact[side] and plan.time < plan.landed[side] + robot.gait.touchdown_wait:
            schedule.earliest_lift = unloaded


@kernel
def fill_slots(robot: Robot, schedule: Schedule, footsteps: Footsteps, now: float) -> None:
    """Fill the slots that have not lifted off from the list, then with recovery steps."""
    known, due_side = schedule.count, next_side(schedule)
    schedule.count, schedule.endless = int(schedule.airborne), False
    schedule.off_list = schedule.off_list and known > 0

    start = schedule.taken - footsteps.first
    if 0 <= start < footsteps.count:
        first = footsteps.steps[start]
        # A list for the wrong foot was made before the robot stepped of its own accord.
        fits = known == 0 or first.side == due_side or first.fixed
        if fits and not (first.fixed and schedule.off_list):
            for index in range(start, min(footsteps.count, start + LOOKAHEAD - schedule.count)):
                slot = _claim(schedule, known, footsteps.steps[index].side)
                slot.step = footsteps.steps[index]
                if slot.step.fixed:
                    slot.shift = 0j
                schedule.endless = schedule.count == LOOKAHEAD and not slot.step.fixed

    while not schedule.endless and schedule.count < MAX_SWINGS:
        planned = final_step_count(schedule)
        if planned >= schedule.step_until and not _ends_off_stance(robot, schedule):
            break
        side = 1 - schedule.slots[schedule.count - 1].step.side if schedule.count else due_side
        stance_step(robot, _claim(schedule, known, side).step, side)
        schedule.step_until = max(schedule.step_until, planned + 1)

    if known == 0:  # from a stand
        schedule.transfer_start = schedule.earliest_lift = now + robot.gait.start_time


@kernel
def _claim(schedule: Schedule, known: int, side: int) -> Slot:
    """Return the next free slot. One of the first `known` stays adapted for the same foot."""
    slot = schedule.slots[schedule.count]
    if schedule.count >= known or slot.step.side != side:
        slot.shift, slot.time_scale = 0j, 1.0
    schedule.count += 1
    return slot


@kernel
def _ends_off_stance(robot: Robot, schedule: Schedule) -> bool:
    if schedule.count == 0:
        return False
    slot = schedule.slots[schedule.count - 1]
    return not slot.step.fixed and is_off_stance(
        robot, slot.step.side, unshifted(slot) + slot.shift
    )


@kernel
def leave_list(robot: Robot, schedule: Schedule) -> None:
    """Give up the listed footholds, if they yield, for steps in place that are free to move."""
    slot = schedule.slots[0]
    if schedule.count == 0 or not slot.step.yields:
        return
    side, schedule.count = next_side(schedule), int(schedule.airborne)
    if schedule.airborne:
        slot.step.fixed, slot.step.yields, slot.step.number = False, False, 0
        slot.shift, schedule.last = slot.step.offset.xy - unshifted(slot), slot.step
    for index in range(LOOKAHEAD - schedule.count):
        append_stance_step(robot, schedule, (side + index) % 2)
        schedule.slots[schedule.count - 1].height = slot.height
    schedule.off_list, schedule.step_until = True, final_step_count(schedule)


@kernel
def append_stance_step(robot: Robot, schedule: Schedule, side: int) -> None:
    """Add a step that brings the feet together."""
    stance_step(robot, _claim(schedule, 0, side).step, side)


@kernel
def append_braking(robot: Robot, schedule: Schedule) -> None:
    """Turn an endless schedule into one that stops: halve its last stride, then close the feet."""
    last = schedule.slots[schedule.count - 1].step
    last.offset.xy -= 0.5 * last.offset.xy.real
    append_stance_step(robot, schedule, 1 - last.side)
    schedule.endless = False


@kernel
def report_progress(schedule: Schedule, plan: Plan, estimate: Estimate, progress: Progress) -> None:
    """Tell the step planner how far the walk has come."""
    progress.taken = schedule.taken
    progress.standing = schedule.count == 0
    progress.next_side = next_side(schedule)
    if progress.standing:
        schedule.last.velocity.linear, schedule.last.velocity.turn = 0j, 0.0
    progress.last = schedule.last
    for side in range(2):
        flies = schedule.airborne and plan.swings[0].side == side
        sole = plan.swings[0].target if flies else plan.soles[side]
        compose(estimate.T_odom_plan, sole, progress.soles[side])
