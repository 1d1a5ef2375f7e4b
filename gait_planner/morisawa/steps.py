"""Which steps are ahead. They may change until their foot lifts, as far as the pendulum allows.

It is already on its way to the step after the one in the air. So that step is taken, if only in
place. And if there was none, new ones wait for the landing, and start as from a stand.
"""

import math

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps
from biped_core.messages.plan import Plan
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from gait_planner.common.schedule import (
    Schedule,
    advance,
    append_stance_step,
    fill_slots,
    leave_list,
)
from gait_planner.morisawa.settings import MorisawaSettings

GOING_ON, STARTING, RECOVERING = range(3)  # how the next step follows from the previous plan

_RECOVERY_STEPS = 2  # after a push


class Steps(Record):
    """The schedule, and what is remembered about it."""

    schedule: Schedule
    swing_time: float  # [s] of the next step to lift off, as it was asked for
    hurry_until: int  # steps are as quick as need be until this many are taken


@kernel
def update_steps(
    robot: Robot,
    settings: MorisawaSettings,
    steps: Steps,
    estimate: Estimate,
    footsteps: Footsteps,
    plan: Plan,
    pushed: bool,
) -> int:
    """Bring the schedule and the plan's soles to the time of `estimate`, and say how it goes on."""
    schedule, now, taken = steps.schedule, estimate.time, steps.schedule.taken
    advance(schedule, plan, now)
    following = int(schedule.airborne)  # the slot that lifts off next; if filled, it is promised
    slot, promised = schedule.slots[following], schedule.count > following
    side = slot.step.side
    if promised and schedule.taken == taken:
        slot.step.swing_time = steps.swing_time  # undo the last cycle's time adjustment
    if promised and not slot.step.fixed:
        schedule.step_until = max(schedule.step_until, schedule.taken + 1)
    if pushed:
        _recover(robot, steps, plan, estimate.dcm)
    if estimate.ready and (promised or pushed or not schedule.airborne):
        fill_slots(robot, schedule, footsteps, now)
        schedule.count = max(schedule.count, following + promised)
    if schedule.endless:
        append_stance_step(robot, schedule, 1 - schedule.slots[schedule.count - 1].step.side)
    steps.swing_time, slot.shift = slot.step.swing_time, 0j

    schedule.transfer_start = -math.inf  # so that `earliest_lift` alone ends a double support
    if schedule.count == 0 or schedule.airborne or (promised and slot.step.side == side):
        return GOING_ON
    if pushed and not slot.step.fixed:
        schedule.earliest_lift = now + robot.gait.zmp_ramp
        return RECOVERING
    schedule.earliest_lift = now + settings.start_time
    return STARTING


@kernel
def _recover(robot: Robot, steps: Steps, plan: Plan, dcm: complex) -> None:
    """Take some steps, asked or not. From a stand, the foot nearer to the `dcm` [m] goes first."""
    schedule = steps.schedule
    leave_list(robot, schedule)
    if schedule.count == 0:
        left, right = abs(dcm - plan.soles[LEFT].xy), abs(dcm - plan.soles[RIGHT].xy)
        append_stance_step(robot, schedule, LEFT if left < right else RIGHT)
    if not schedule.slots[schedule.count - 1].step.fixed:
        steps.hurry_until = schedule.step_until = schedule.taken + _RECOVERY_STEPS
