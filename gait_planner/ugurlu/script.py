"""What is to happen, and what has: the phases and the landings from now to a stand.

    run    CROUCH  BOUND FLIGHT  BOUND FLIGHT ...                 LAND        RISE  STANDSTILL
    jump   CROUCH  PUSH  FLIGHT                                   LAND        RISE  STANDSTILL
    hop    CROUCH  POISE PUSH FLIGHT LAND  POISE PUSH FLIGHT ...  LAND LOWER  RISE  STANDSTILL

A phase is fixed once it has begun. All after it are planned anew in every cycle.
"""

import math
from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.pose import compose
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import LOOKAHEAD, Footsteps, Leap, Progress, Step
from biped_core.messages.plan import MAX_SWINGS, Plan
from biped_core.messages.swing import Swing, resume
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.motion.reach import stance_step
from gait_planner.common.schedule import is_off_stance, record_landing
from gait_planner.ugurlu.settings import UgurluSettings

STANDSTILL, CROUCH, POISE, PUSH, BOUND, FLIGHT, LAND, LOWER, RISE = range(9)
MAX_PHASES = 13  # of two hops, from CROUCH to STANDSTILL, and one to spare
RUNNING = -1  # in place of a leap's feet


class Phase(Record):
    """A stretch of time on the same feet, with one quintic for the height."""

    kind: int
    feet: int  # LEFT, RIGHT or BOTH: that bear the robot, or in a flight those that will
    start: float  # [s]
    end: float  # [s]
    height: Annotated[list[float], 6]  # [m] of the CoM: a polynomial of the time since `start`


class Script(Record):
    """Landing k is swing k of the plan."""

    settings: UgurluSettings
    phases: Annotated[list[Phase], MAX_PHASES]
    count: int
    leap: Leap  # under way; its feet are RUNNING in a run
    bound_flight: float  # [s] of each running step
    leaps: int  # flights on the spot that have been pushed off
    steps: Annotated[list[Step], MAX_SWINGS]  # of each landing, from the one before it
    step_count: int
    shifts: Annotated[list[complex], MAX_SWINGS]  # [m] added to their offsets
    aloft: Annotated[list[bool], 2]  # by side: the foot has lifted off...
    flying: Annotated[list[Swing], 2]  # ...and this is its swing, from now on
    taken: int  # running steps that have lifted off
    last: Step  # the latest of them


@kernel
def advance(script: Script, plan: Plan, now: float) -> None:
    """Account for the phases, lift-offs and landings up to `now`, and start `plan` there."""
    plan.time = now
    for index in range(script.count):
        if index > 0:
            script.phases[0] = script.phases[index]
            if script.phases[0].kind == PUSH:
                script.leaps += 1
        if now < script.phases[0].end:
            break

    landed = 0
    for index in range(plan.swing_count):
        swing = plan.swings[index]
        if swing.lift_time <= now and not script.aloft[swing.side]:
            script.aloft[swing.side] = True
            if script.leap.feet == RUNNING:
                script.taken, script.last = script.taken + 1, script.steps[index]
        if swing.land_time <= now:
            record_landing(plan, swing)
            script.aloft[swing.side], landed = False, landed + 1
        elif swing.lift_time <= now:
            script.flying[swing.side] = swing
            resume(script.flying[swing.side], now)
    script.step_count -= landed
    for index in range(MAX_SWINGS):
        script.shifts[index] = 0j if index + landed >= MAX_SWINGS else script.shifts[index + landed]
        script.steps[index] = script.steps[min(index + landed, MAX_SWINGS - 1)]


@kernel
def is_idle(script: Script) -> bool:
    """Return whether both feet are down for good, so that something new may begin."""
    return script.phases[0].kind == STANDSTILL or script.phases[0].kind == RISE


@kernel
def take_commands(robot: Robot, script: Script, footsteps: Footsteps) -> bool:
    """Take up what the step planner asks, and return whether something new is to begin."""
    steps_asked = 0 <= script.taken - footsteps.first < footsteps.count
    leap_asked = footsteps.leap.until > script.leaps
    begins = is_idle(script) and (
        steps_asked or (leap_asked and script.phases[0].kind == STANDSTILL)
    )
    if begins:
        script.leap = footsteps.leap
        script.steps[0] = footsteps.steps[script.taken - footsteps.first if steps_asked else 0]
        if steps_asked:
            script.leap.feet = RUNNING
    asked, leap = footsteps.leap, script.leap
    same = asked.feet == leap.feet and asked.flight_time == leap.flight_time
    leap.until = asked.until if same else 0
    if script.leap.feet == RUNNING and (begins or not is_idle(script)):
        _take_steps(robot, script, footsteps)
    return begins


@kernel
def _take_steps(robot: Robot, script: Script, footsteps: Footsteps) -> None:
    """Fill the steps that have not lifted off from the list, and end with the feet together."""
    kind, steps = script.phases[0].kind, script.steps
    count, start = script.aloft[LEFT] + script.aloft[RIGHT], script.taken - footsteps.first
    if kind == LAND:
        script.step_count = count
        return
    endless = False
    for index in range(start, footsteps.count if start >= 0 else 0):
        side = 1 - steps[count - 1].side if count else steps[0].side
        if count == LOOKAHEAD or footsteps.steps[index].side != side:
            break
        steps[count], count = footsteps.steps[index], count + 1
        endless = count == LOOKAHEAD and (index + 1 < footsteps.count or index + 1 == LOOKAHEAD)
    if endless:
        _lengthen_to_stop(robot, script, steps[count - 1])
    while count < MAX_SWINGS and (count < 2 or endless or _ends_off_stance(robot, script, count)):
        stance_step(robot, steps[count], 1 - steps[count - 1].side if count else steps[0].side)
        count += 1
    script.step_count = count
    for index in range(count, MAX_SWINGS):
        script.shifts[index] = 0j


@kernel
def _lengthen_to_stop(robot: Robot, script: Script, step: Step) -> None:
    """Lengthen `step` so that the run can stop on it, and nothing before it need change.

    A run of strides L has its DCM L / (e^(wT) - 1) ahead of each foot as it lands.
    """
    growth = math.expm1(robot.masses.omega * script.settings.step_time)
    step.offset.xy += step.offset.xy.real / growth


@kernel
def _ends_off_stance(robot: Robot, script: Script, count: int) -> bool:
    step = script.steps[count - 1]
    return is_off_stance(robot, step.side, step.offset.xy + script.shifts[count - 1])


@kernel
def report_progress(script: Script, plan: Plan, estimate: Estimate, progress: Progress) -> None:
    """Tell the step planner how far the run or the leap has come."""
    progress.taken, progress.leaps, progress.standing = script.taken, script.leaps, is_idle(script)
    lands_next, one_aloft = script.steps[0].side, script.aloft[LEFT] != script.aloft[RIGHT]
    progress.next_side = 1 - lands_next if one_aloft else lands_next
    if progress.standing or script.leap.feet != RUNNING:
        script.last.velocity.linear, script.last.velocity.turn = 0j, 0.0
    progress.last = script.last
    for side in range(2):
        sole = script.flying[side].target if script.aloft[side] else plan.soles[side]
        compose(estimate.T_odom_plan, sole, progress.soles[side])
