"""Plan the phases that follow the present one, and the swings that they need."""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading
from biped_core.geometry.polynomial import evaluate, set_quintic
from biped_core.geometry.pose import Pose, compose, relate
from biped_core.messages.footsteps import BOTH
from biped_core.messages.plan import Plan
from biped_core.messages.swing import Swing
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.motion.reach import highest_pendulum, stance_step
from gait_planner.common.swings import sole_before, start_at_rest
from gait_planner.ugurlu.script import (
    BOUND,
    CROUCH,
    FLIGHT,
    LAND,
    LOWER,
    POISE,
    PUSH,
    RISE,
    RUNNING,
    STANDSTILL,
    Phase,
    Script,
)
from gait_planner.ugurlu.vertical import bound_depth, flight_rise, lift_off, push_off, touch_down

_HOPS_AHEAD = 2  # flights in one plan; the last leads into its tail
_BEHIND = 0.6  # [of a step's length] by which the CoM may trail the landing foot
_STEPS_TO_BOUND = 3  # left, with the landing itself; the last two stop a run and close the feet


class Cursor(Record):
    """The state after the phases that are planned so far."""

    lifted: Annotated[list[float], 2]  # [s] when each foot lifts off; below 0 if it has already
    base: Pose  # the sole that landed last, from which the next step is measured
    leaps: int  # as in the script, by then
    flights: int  # in this plan


@kernel
def restart_phase(robot: Robot, script: Script, plan: Plan, kind: int) -> None:
    """Replace an idle present phase by a CROUCH or a STANDSTILL that begins now."""
    phase, settings, feet = script.phases[0], script.settings, script.leap.feet
    state, standing = evaluate(phase.height, plan.time - phase.start), _standing(robot, plan)
    if kind == STANDSTILL:
        state, duration, height = (standing, 0.0, 0.0), 2.0 * robot.gait.stop_time, standing
    else:
        height = standing - settings.sink - _stroke(script)[1]
        onto_one_leg = feet in (LEFT, RIGHT)  # the weight has to move over it, too
        duration = settings.crouch_time * (2.0 if onto_one_leg else 1.0)
    _set(phase, kind, BOTH, (plan.time, duration), state, (height, 0.0, 0.0))


@kernel
def plan_phases(robot: Robot, script: Script, cursor: Cursor, plan: Plan) -> None:
    """Write the phases after the present one, up to a stand, and the plan's swings."""
    phase = script.phases[0]
    cursor.lifted[LEFT] = cursor.lifted[RIGHT] = -1.0
    cursor.leaps, cursor.flights = script.leaps, int(phase.kind == PUSH or phase.kind == FLIGHT)
    if script.leap.feet == RUNNING:
        cursor.base = plan.soles[1 - script.steps[0].side]
    else:
        cursor.base = plan.soles[LEFT if script.leap.feet == LEFT else RIGHT]
    plan.swing_count, script.count = 0, 1
    while phase.kind != STANDSTILL:
        after = script.phases[script.count]
        if script.leap.feet == RUNNING:
            kind, feet = _next_in_run(script, plan, phase)
        else:
            kind, feet = _next_in_leap(script, cursor, phase)
        for side in range(2):
            was_down = phase.feet in (side, BOTH) and phase.kind != FLIGHT
            is_down = feet in (side, BOTH) and kind != FLIGHT
            if was_down and not is_down:
                cursor.lifted[side] = phase.end
            elif is_down and not was_down:
                _land(robot, script, cursor, plan, side, phase.end)
        duration, end = _shape(robot, script, plan, phase, kind)
        start = evaluate(phase.height, phase.end - phase.start)
        _set(after, kind, feet, (phase.end, duration), start, end)
        if kind == PUSH:
            cursor.leaps, cursor.flights = cursor.leaps + 1, cursor.flights + 1
        phase, script.count = after, script.count + 1


@kernel
def _next_in_run(script: Script, plan: Plan, phase: Phase) -> tuple[int, int]:
    """Return the kind and the feet of the phase after `phase`."""
    if phase.kind == CROUCH:
        return BOUND, 1 - script.steps[0].side
    if phase.kind == BOUND:
        return FLIGHT, 1 - phase.feet
    if phase.kind == FLIGHT:
        goes_on = script.step_count - plan.swing_count >= _STEPS_TO_BOUND
        return (BOUND if goes_on else LAND), phase.feet
    return (RISE if phase.kind == LAND else STANDSTILL), BOTH


@kernel
def _next_in_leap(script: Script, cursor: Cursor, phase: Phase) -> tuple[int, int]:
    """Return the kind and the feet of the phase after `phase`."""
    feet, kind = script.leap.feet, phase.kind
    more = cursor.leaps < script.leap.until and cursor.flights < _HOPS_AHEAD
    if kind in (PUSH, FLIGHT):
        return (FLIGHT if kind == PUSH else LAND), feet
    if kind == RISE:
        return STANDSTILL, BOTH
    if feet == BOTH:
        return (PUSH if more and kind == CROUCH else RISE), BOTH
    if more and kind != LOWER:
        return (PUSH if kind == POISE else POISE), feet
    return (RISE, BOTH) if kind in (CROUCH, LOWER) else (LOWER, feet)


@kernel
def _shape(
    robot: Robot, script: Script, plan: Plan, before: Phase, kind: int
) -> tuple[float, tuple[float, float, float]]:
    """Return the duration [s] of a phase of that kind, and the height's state at its end."""
    settings, running = script.settings, script.leap.feet == RUNNING
    flight_time, (stroke_time, depth) = _flight_time(script), _stroke(script)
    standing = _standing(robot, plan)
    height = evaluate(before.height, before.end - before.start)[0]
    if kind == PUSH:
        return stroke_time, lift_off(height + depth, flight_time)
    if kind == BOUND:
        top = standing - max(settings.sink, _reach_short(robot, script, plan))
        return stroke_time, lift_off(top, flight_time)
    if kind == FLIGHT:
        return flight_time, touch_down(height, flight_time)
    if kind == LAND:
        return (settings.step_time if running else stroke_time), (height - depth, 0.0, 0.0)
    if kind in (POISE, LOWER):
        return settings.poise_time, (height, 0.0, 0.0)
    duration = settings.crouch_time if kind == RISE else 2.0 * robot.gait.stop_time
    return duration, (standing, 0.0, 0.0)


@kernel
def _set(
    phase: Phase,
    kind: int,
    feet: int,
    times: tuple[float, float],
    start: tuple[float, float, float],
    end: tuple[float, float, float],
) -> None:
    phase.kind, phase.feet, phase.start, phase.end = kind, feet, times[0], times[0] + times[1]
    set_quintic(phase.height, start, end, times[1])


@kernel
def _flight_time(script: Script) -> float:
    return script.bound_flight if script.leap.feet == RUNNING else script.leap.flight_time


@kernel
def _stroke(script: Script) -> tuple[float, float]:
    """Return the time [s] of the support that leads to a flight, and how deep [m] it goes."""
    settings, feet, flight_time = script.settings, script.leap.feet, _flight_time(script)
    if feet == RUNNING:
        support_time = settings.step_time - flight_time
        return support_time, bound_depth(support_time, flight_time)
    return push_off(flight_time, settings.jump_thrust if feet == BOTH else settings.hop_thrust)


@kernel
def _standing(robot: Robot, plan: Plan) -> float:
    """Return the height [m] of the CoM in the stance."""
    masses = robot.masses
    feet = plan.soles[LEFT].z + plan.soles[RIGHT].z + 2.0 * masses.foot_height
    return (masses.pendulum_mass * plan.height + masses.foot_mass * feet) / robot.body.mass


@kernel
def _reach_short(robot: Robot, script: Script, plan: Plan) -> float:
    """Return how far [m] under the stance's height the leg reaches the next foothold."""
    step = script.steps[plan.swing_count]
    com = complex((1.0 - _BEHIND) * step.offset.xy.real, 0.5 * step.offset.xy.imag)
    return robot.masses.height - highest_pendulum(robot, step.side, step.offset, com, 0.0)


@kernel
def _recoil(robot: Robot, plan: Plan, flight_time: float) -> float:
    """Return how far [m] back a leap must go, for the trunk not to pitch in its flight.

    The knees' angular momentum at lift-off is cancelled by that of feet which stay behind the CoM.
    """
    knee = robot.body.mass * plan.momentum_arm * lift_off(0.0, flight_time)[1]
    depth = robot.masses.height - robot.masses.foot_height
    return knee * flight_time / (robot.masses.foot_mass * depth)


@kernel
def _land(robot: Robot, script: Script, cursor: Cursor, plan: Plan, side: int, time: float) -> None:
    """Add the swing that puts the foot on `side` down at `time` [s]."""
    index, settings, feet = plan.swing_count, script.settings, script.leap.feet
    swing, step = plan.swings[index], script.steps[index]
    origin = sole_before(plan, side, index)
    if feet != RUNNING:  # the feet stay as they are to each other
        stance_step(robot, step, side)
        relate(plan.soles[1 - side if feet == BOTH else feet], plan.soles[side], step.offset)
        step.fixed = side != (LEFT if feet == BOTH else feet)
        if not step.fixed:
            step.offset.xy -= _recoil(robot, plan, script.leap.flight_time)
    if cursor.lifted[side] < 0.0:
        plan.swings[index] = script.flying[side]
    else:
        start_at_rest(swing, origin, plan.height, cursor.lifted[side])
        swing.side, swing.target_height, swing.leave_time = side, plan.height, swing.lift_time
        _shape_swing(script, swing)
    swing.land_time = time
    swing.arrive_time = time - robot.gait.settling * settings.step_time
    shift = 0j if step.fixed else script.shifts[index]
    compose(cursor.base, step.offset, swing.target)
    swing.target.xy += heading(cursor.base.yaw) * shift
    cursor.base, plan.swing_count = swing.target, index + 1


@kernel
def _shape_swing(script: Script, swing: Swing) -> None:
    """Set how high the foot goes: in a run, as the free foot of a hop, or in a leap's flight."""
    settings, feet = script.settings, script.leap.feet
    if feet == RUNNING:
        swing.clearance = settings.lift
        swing.hold_height, swing.hold_ramp = (
            settings.snap * script.bound_flight,
            script.bound_flight,
        )
    elif feet == 1 - swing.side:
        swing.clearance = 0.0
        swing.hold_height, swing.hold_ramp = settings.perch, settings.poise_time
    else:
        swing.clearance = settings.tuck * flight_rise(script.leap.flight_time)
        swing.hold_height = swing.hold_ramp = 0.0
