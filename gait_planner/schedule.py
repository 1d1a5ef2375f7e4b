"""Which steps are ahead: the bookkeeping between the step planner's list and the plan."""

from typing import Annotated

from biped_core.jit import kernel
from biped_core.plan import MAX_SWINGS, Plan
from biped_core.reach import outward, stance_step
from biped_core.record import Record
from biped_core.records import LOOKAHEAD, Estimate, Footsteps, Progress, Step, compose
from biped_core.robot import Robot
from biped_core.swing import Swing, resume


class Slot(Record):
    """A step, and what the gait planner has made of it."""

    step: Step
    shift: complex  # [m] added to its offset
    tempo: float  # its swing time over the nominal one
    height: float  # [m] of the pendulum when it lands


class Schedule(Record):
    """The steps that have not landed yet. Slot k is swing k of the plan."""

    slots: Annotated[list[Slot], MAX_SWINGS]
    count: int
    endless: bool  # more steps follow these
    airborne: bool  # slot 0 has lifted off
    flight: Swing  # its swing, from now on, as last planned
    transfer_start: float  # [s] when the weight begins to leave the foot of slot 0
    earliest_lift: float  # [s]
    taken: int  # steps that have lifted off
    last: Step  # the latest of them
    step_until: int  # go on until this many are taken, asked or not, to regain the balance


@kernel
def unshifted(slot: Slot) -> complex:
    """Return where the step lands without its shift. A quicker step is as much shorter."""
    offset = slot.step.offset.xy
    return offset if slot.step.fixed else complex(offset.real * slot.tempo, offset.imag)


@kernel
def catch_up(schedule: Schedule, previous: Plan, plan: Plan, now: float) -> None:
    """Account for the lift-offs and landings of `previous` up to `now`, and start `plan` there."""
    plan.time, plan.height = now, previous.height
    for side in range(2):
        plan.soles[side], plan.landed[side] = previous.soles[side], previous.landed[side]
    for index in range(previous.swing_count):
        swing = previous.swings[index]
        if now < swing.lift_time:
            schedule.earliest_lift = swing.lift_time
            return
        if not schedule.airborne:
            schedule.airborne, schedule.last = True, schedule.slots[0].step
            schedule.taken += 1
        if now < swing.land_time:
            schedule.flight = swing
            resume(schedule.flight, now)
            return
        plan.soles[swing.side], plan.landed[swing.side] = swing.target, swing.land_time
        plan.height = swing.target_height
        schedule.airborne, schedule.transfer_start = False, swing.land_time
        schedule.count -= 1
        for slot in range(schedule.count):
            schedule.slots[slot] = schedule.slots[slot + 1]


@kernel
def take_steps(robot: Robot, schedule: Schedule, footsteps: Footsteps, now: float) -> None:
    """Fill the slots that have not lifted off from the list, then from the balance's needs."""
    known, next_side = schedule.count, schedule.slots[0].step.side ^ schedule.airborne
    schedule.count, schedule.endless = int(schedule.airborne), False

    start = schedule.taken - footsteps.first
    if 0 <= start < footsteps.count:
        first = footsteps.steps[start]
        # A list for the wrong foot was made before the robot stepped of its own accord.
        if known == 0 or first.side == next_side or first.fixed:
            for index in range(start, min(footsteps.count, start + LOOKAHEAD - schedule.count)):
                slot = _claim(schedule, known, footsteps.steps[index].side)
                slot.step = footsteps.steps[index]
                if slot.step.fixed:
                    slot.shift = 0j
                schedule.endless = schedule.count == LOOKAHEAD and not slot.step.fixed

    while not schedule.endless and schedule.count < MAX_SWINGS:
        planned = schedule.taken + schedule.count - schedule.airborne
        if planned >= schedule.step_until and not _ends_astride(robot, schedule):
            break
        side = 1 - schedule.slots[schedule.count - 1].step.side if schedule.count else next_side
        stance_step(robot, _claim(schedule, known, side).step, side)
        schedule.step_until = max(schedule.step_until, planned + 1)

    if known == 0:
        schedule.transfer_start = schedule.earliest_lift = now + robot.gait.start_time


@kernel
def _claim(schedule: Schedule, known: int, side: int) -> Slot:
    """Return the next free slot. It keeps its adaptation if it held a step of that foot."""
    slot = schedule.slots[schedule.count]
    if schedule.count >= known or slot.step.side != side:
        slot.shift, slot.tempo = 0j, 1.0
    schedule.count += 1
    return slot


@kernel
def _ends_astride(robot: Robot, schedule: Schedule) -> bool:
    if schedule.count == 0:
        return False
    slot = schedule.slots[schedule.count - 1]
    stance = 1j * outward(slot.step.side) * robot.stance.width
    astray = abs(unshifted(slot) + slot.shift - stance)
    return not slot.step.fixed and astray > robot.stance.tolerance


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
def report(schedule: Schedule, plan: Plan, estimate: Estimate, progress: Progress) -> None:
    """Tell the step planner how far the walk has come."""
    progress.taken = schedule.taken
    progress.standing = schedule.count == 0
    progress.next_side = schedule.slots[0].step.side ^ schedule.airborne
    if progress.standing:
        schedule.last.velocity.linear, schedule.last.velocity.turn = 0j, 0.0
    progress.last = schedule.last
    for side in range(2):
        flies = schedule.airborne and plan.swings[0].side == side
        sole = plan.swings[0].target if flies else plan.soles[side]
        compose(estimate.T_odom_plan, sole, progress.soles[side])
