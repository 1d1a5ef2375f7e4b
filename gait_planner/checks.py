"""What the output of a generator from another package must pass, before any of it is used.

The checks find nonsense, and do not prove that a plan keeps the balance.
"""

import math
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import as_words
from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import flat, inner
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Limits, Progress
from biped_core.messages.plan import (
    CAPACITY,
    MAX_PIECES,
    MAX_SWINGS,
    Plan,
    dcm_at,
    feet_at,
    height_at,
    pendulum_at,
    zmp_at,
)
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.motion.wrench_distribution import nearest_zmp
from biped_core.profile.settings import StepSettings
from gait_planner.generator import Generator

_HORIZON = 20.0  # [s] by which a plan must stand
_SAMPLE = 0.025  # [s] between the times at which its reach is checked
_INSTANT = 1e-7  # [s] either side of a joint of two pieces, a lift-off or a landing
_NOT_ITS_OWN = ("time", "ready", "halted", "joined", "still", "limits", "memory")  # of `Progress`

_MEASURES = (  # of `_check_motion`, each in metres
    "the pendulum or a foot jumps from the last plan by",
    "the DCM jumps from the last plan by",
    "the pendulum, its DCM or a foot jumps within the plan by",
    "the feet are out of reach: they are apart by",
    "the ZMP is out of reach: it is off the nearer foot by",
    "the pendulum is out of reach: it is off its standing place over the nearer foot by",
    "the plan does not end in a stand: its ZMP or pendulum ends outside the soles by",
    "progress.soles is off the plan's soles, in odom, by",
)
_JUMP, _DCM_JUMP, _GAP, _FEET, _ZMP, _PENDULUM, _STAND, _SOLES, _FINE = range(len(_MEASURES) + 1)


class CheckError(Exception):
    """A generator's output has failed the check that the message names."""


class CheckedGenerator:
    """Runs a generator on copies of its arguments, and hands on only what passes the checks."""

    def __init__(self, robot: Robot, generator: Generator) -> None:
        self._robot, self._generator = robot, generator
        self._copies = Estimate.zeros(), Footsteps.zeros(), Plan.zeros(), Progress.zeros()
        self._fresh = True  # no plan has been made since `reset`

    def limit_commands(self, limits: Limits) -> None:
        """See `Generator.limit_commands`. Each must stay in the range of its key in a profile."""
        self._generator.limit_commands(limits)
        _require_finite("limits", limits)
        for setting in fields(StepSettings):
            (low, high), value = setting.metadata["range"], getattr(limits.steps, setting.name)
            if not low <= value <= high:
                raise CheckError(
                    f"limits.steps.{setting.name} is {value:g}; it must be from {low:g} to {high:g}"
                )
        if not limits.known or min(*limits.jump, *limits.hop) < 0.0:
            raise CheckError("limits.known must stay true, and no flight time may be negative")

    def reset(self) -> None:
        """See `Generator.reset`."""
        self._generator.reset()
        self._fresh = True

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """See `Generator.replan`. If this raises, `plan` and `progress` are as they were."""
        for copy, given in zip(self._copies, (estimate, footsteps, plan, progress), strict=True):
            as_words(copy)[:] = as_words(given)
        new_plan, new_progress = self._copies[2:]
        if self._fresh:
            new_progress.taken = new_progress.leaps = 0
        counts = int(new_progress.taken), int(new_progress.leaps)
        self._generator.replan(*self._copies)
        new_plan.heard, new_plan.memory = plan.heard, plan.memory
        _check_layout(new_plan, float(estimate.time))
        _check_progress(progress, new_progress, counts, int(new_plan.swing_count))
        check, time, value, limit = _check_motion(
            self._robot, estimate, plan, new_plan, new_progress
        )
        if check != _FINE:
            raise CheckError(
                f"{_MEASURES[check]} {value:.3g} m, {time - estimate.time:.2f} s ahead; "
                f"the limit is {limit:.3g} m"
            )
        as_words(plan)[:], as_words(progress)[:] = as_words(new_plan), as_words(new_progress)
        self._fresh = False


def _require_finite(name: str, record: Any) -> None:
    for field, values in _leaves(name, np.asarray(record)):
        if not np.isfinite(values).all():
            raise CheckError(f"{field} is not finite")


def _leaves(name: str, values: Any) -> Iterator[tuple[str, Any]]:
    if not values.dtype.names:
        yield name, values
    for field in values.dtype.names or ():
        yield from _leaves(f"{name}.{field}", values[field])


def _check_layout(plan: Plan, now: float) -> None:
    """Check the plan's counts, numbers and times, so that it can be evaluated."""
    piece_count, swing_count = int(plan.piece_count), int(plan.swing_count)
    if not (0 < piece_count <= MAX_PIECES and 0 <= swing_count <= MAX_SWINGS):
        raise CheckError(f"the plan has {piece_count} pieces and {swing_count} swings; {CAPACITY}")
    if not np.isfinite(as_words(plan)).all():  # a negative integer looks like NaN here
        _require_finite("plan", plan)
    if plan.time != now:
        raise CheckError(f"the plan was not renewed: plan.time is {plan.time:.3f} s")
    starts = np.asarray(plan.pieces)["start"][:piece_count]
    if starts[0] > now or (np.diff(starts) <= 0.0).any():
        raise CheckError("the pieces' starts must rise, from one that is not after plan.time")
    landed, latest = list(plan.landed), -math.inf
    if max(landed) > now:
        raise CheckError("plan.landed is after plan.time")
    for index, swing in enumerate(plan.swings[:swing_count]):
        side, lift, land = int(swing.side), swing.lift_time, swing.land_time
        if side not in (LEFT, RIGHT):
            raise CheckError(f"swing {index} has the side {side}; it must be LEFT or RIGHT")
        in_order = landed[side] <= lift <= swing.since < land and latest <= land
        if not (in_order and swing.leave_time < swing.arrive_time <= land):
            raise CheckError(f"the times of swing {index} are out of order")
        landed[side] = latest = land
    last = plan.pieces[piece_count - 1]
    if last.diverging or any(last.zmp[1:]) or any(last.path[1:]) or any(last.height_offset[1:]):
        raise CheckError("the plan does not end in a stand: its last piece moves for ever")
    if not latest <= starts[-1] <= now + _HORIZON:
        raise CheckError(
            "the plan does not end in a stand: its last piece must start after the last landing, "
            f"and within {_HORIZON:g} s"
        )


def _check_progress(old: Progress, new: Progress, counts: tuple[int, int], swings: int) -> None:
    """Check what the step planner counts on. `counts` are the last `taken` and `leaps`."""
    if not np.isfinite(as_words(new)).all():
        _require_finite("progress", new)
    was, now = np.asarray(old), np.asarray(new)
    for field in _NOT_ITS_OWN:
        if was[field].tobytes() != now[field].tobytes():
            raise CheckError(f"it changed progress.{field}, which is not the generator's")
    for field, before in zip(("taken", "leaps"), counts, strict=True):
        if not before <= (count := getattr(new, field)) <= before + MAX_SWINGS:
            raise CheckError(f"progress.{field} went from {before} to {count}")
    if not {int(new.next_side), int(new.last.side)} <= {LEFT, RIGHT} or new.last.number < 0:
        raise CheckError("progress.next_side, or the side or number of progress.last, is invalid")
    if new.standing and swings:
        raise CheckError("progress.standing is true, but the plan has swings")
    speed, steps = new.last.velocity, new.limits.steps
    top = steps.max_forward + steps.max_backward + steps.max_sideways
    if abs(speed.linear) > top or abs(speed.turn) > 2.0 * steps.max_turn:
        raise CheckError("progress.last.velocity is beyond the limits on commands")


@compiled
def _check_motion(
    robot: Robot, estimate: Estimate, old: Plan, plan: Plan, progress: Progress
) -> tuple[int, float, float, float]:
    """Return the first of _MEASURES that is over its limit, with its time, its value and that."""
    now, omega, tolerance = estimate.time, robot.masses.omega, robot.balance.max_plan_jump
    leg, end = robot.body.legs[LEFT].length, max(plan.pieces[plan.piece_count - 1].start, now)
    jump, dcm_jump = _jumps(robot, old, now, plan, now)
    if not jump <= tolerance:
        return _JUMP, now, jump, tolerance
    # A plan may move its DCM to the measured one, or by a sole's diagonal.
    allowed = abs(estimate.dcm - dcm_at(old, omega, now)) + 2.0 * abs(robot.body.sole_corner)
    if not dcm_jump <= allowed:
        return _DCM_JUMP, now, dcm_jump, allowed

    for sample in range(int((end - now) / _SAMPLE) + 2):
        time = now + sample * _SAMPLE
        left, right = feet_at(robot, plan, time)
        apart = math.sqrt(inner(left.position - right.position, left.position - right.position))
        if not apart <= 2.0 * leg:
            return _FEET, time, apart, 2.0 * leg
        zmp, x = zmp_at(plan, time), pendulum_at(plan, omega, time)[0]
        off = min(abs(zmp - flat(left.position)), abs(zmp - flat(right.position)))
        if not off <= leg:
            return _ZMP, time, off, leg
        rise = height_at(plan, time)[0] - robot.masses.height
        off = math.hypot(
            min(abs(x - flat(left.position)), abs(x - flat(right.position))),
            rise - min(left.position.z, right.position.z),
        )
        if not off <= leg:
            return _PENDULUM, time, off, leg

    for event in range(plan.piece_count + 2 * plan.swing_count):
        swing = plan.swings[max(event - plan.piece_count, 0) // 2]
        time = swing.land_time if (event - plan.piece_count) % 2 else swing.lift_time
        if event < plan.piece_count:
            time = plan.pieces[event].start
        jump, dcm_jump = _jumps(robot, plan, time - _INSTANT, plan, time + _INSTANT)
        if time > now and not (jump <= tolerance and dcm_jump <= tolerance):
            return _GAP, time, max(jump, dcm_jump), tolerance

    last, (left, right) = plan.pieces[plan.piece_count - 1], feet_at(robot, plan, end + _HORIZON)
    for point in (last.zmp[0], last.path[0]):
        off = abs(point - nearest_zmp(robot, left, right, point))
        if not off <= tolerance:
            return _STAND, end, off, tolerance
    T_odom_plan = estimate.T_odom_plan
    for side in range(2):
        sole, told = plan.soles[side], progress.soles[side]
        way = T_odom_plan.xy + heading(T_odom_plan.yaw) * sole.xy - told.xy
        off = math.hypot(abs(way), T_odom_plan.z + sole.z - told.z)
        if not off <= 4.0 * leg:
            return _SOLES, now, off, 4.0 * leg
    return _FINE, now, 0.0, 0.0


@kernel
def _jumps(robot: Robot, a: Plan, time_a: float, b: Plan, time_b: float) -> tuple[float, float]:
    """Return how far [m] the pendulum or a sole's corner is from `a` to `b`, and the DCM."""
    omega, corner = robot.masses.omega, abs(robot.body.sole_corner)
    jump = abs(pendulum_at(b, omega, time_b)[0] - pendulum_at(a, omega, time_a)[0])
    jump = math.hypot(jump, height_at(b, time_b)[0] - height_at(a, time_a)[0])
    feet_a, feet_b = feet_at(robot, a, time_a), feet_at(robot, b, time_b)
    for side in range(2):
        way = feet_b[side].position - feet_a[side].position
        turn = feet_b[side].yaw - feet_a[side].yaw
        jump = max(jump, math.sqrt(inner(way, way)) + corner * abs(turn))
    return jump, abs(dcm_at(b, omega, time_b) - dcm_at(a, omega, time_a))
