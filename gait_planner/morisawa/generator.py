"""One cycle of the generator: the support under way is kept, and all after it is solved anew.

The paper solves once, as a foot lifts. Here that solution is made ahead in every cycle, so it holds
the last footsteps that came before the lift-off, and the plan is complete if no other follows it.
"""

import math

from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record, as_row
from biped_core.geometry.planar import clip_to_box, heading
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Limits, Progress
from biped_core.messages.plan import Plan, pendulum_at, zmp_at
from biped_core.model.robot import Robot
from biped_core.motion.reach import step_box
from biped_core.motion.wrench_distribution import in_soles
from biped_core.plugins import Setup
from gait_planner.common.adaptation import excess_dcm, is_pushed, loaded_time
from gait_planner.common.pendulum import mass_ratio
from gait_planner.common.schedule import report_progress
from gait_planner.common.swings import choose_heights, plan_swings, support_of
from gait_planner.generator import lower_limits, set_timing
from gait_planner.morisawa.change import time_adjustment
from gait_planner.morisawa.pattern import (
    plan_intervals,
    sample_foot_masses,
    shape_support,
    write_pieces,
)
from gait_planner.morisawa.preview import Shapes, shape_bumps, shaped_peak
from gait_planner.morisawa.pushes import follow_push
from gait_planner.morisawa.reduced import Bends, Intervals, make_quartic, response, solve_bends
from gait_planner.morisawa.settings import MorisawaSettings
from gait_planner.morisawa.steps import GOING_ON, STARTING, Steps, update_steps

_ROUNDS = 3  # in which the feet's part settles: it depends on the solution, and on a moved foot


class Work(Record):
    """The generator's state, and its scratch space."""

    settings: MorisawaSettings
    steps: Steps
    previous: Plan  # whose pieces hold until `start`, and are the guess after it
    start: float  # [s] of the intervals
    position: complex  # [m] of the pendulum at that time
    velocity: complex  # [m/s]
    zmp: complex  # [m]
    intervals: Intervals


class MorisawaGenerator:
    """The CoM and the ZMP solved together over the next steps, whose places may change at once."""

    Settings = MorisawaSettings

    def __init__(self, setup: Setup) -> None:
        self._robot, self._settings = setup.robot, setup.settings
        self._shapes = shape_bumps(setup.robot.masses.omega, setup.settings.preview_lag)
        self.reset()

    def limit_commands(self, limits: Limits) -> None:
        """See `Generator.limit_commands`."""
        own = self._settings
        lower_limits(limits, max_forward=own.max_forward, max_backward=own.max_backward)
        set_timing(limits, slow_step_time=own.slow_step_time, fast_step_time=own.fast_step_time)

    def reset(self) -> None:
        """See `Generator.reset`."""
        self._work = Work.zeros()
        self._work.settings = as_row(self._settings)

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """See `Generator.replan`."""
        _replan(self._robot, self._shapes, self._work, estimate, footsteps, plan, progress)


@compiled
def _replan(
    robot: Robot,
    shapes: Shapes,
    work: Work,
    estimate: Estimate,
    footsteps: Footsteps,
    plan: Plan,
    progress: Progress,
) -> None:
    schedule, work.previous = work.steps.schedule, plan
    excess = excess_dcm(robot, plan, estimate)
    pushed = is_pushed(robot, estimate, excess)
    manner = update_steps(robot, work.settings, work.steps, estimate, footsteps, plan, pushed)
    plan_swings(robot, schedule, plan)
    if schedule.count > schedule.airborne:  # a step has yet to lift off
        work.start = estimate.time
        if manner == GOING_ON:  # from the end of the support under way
            work.start = plan.swings[0].land_time if schedule.airborne else plan.swings[0].lift_time
            follow_push(robot, schedule, work.previous, plan, work.start, excess)
        _solve_from_start(robot, shapes, work, plan, manner == STARTING)
    report_progress(schedule, plan, estimate, progress)


@kernel
def _solve_from_start(
    robot: Robot, shapes: Shapes, work: Work, plan: Plan, from_stand: bool
) -> None:
    """Write the plan's pieces: the previous ones up to `work.start`, and new ones from there."""
    schedule = work.steps.schedule
    work.position, work.velocity, _ = pendulum_at(work.previous, robot.masses.omega, work.start)
    work.zmp = zmp_at(work.previous, work.start)
    for _ in range(_ROUNDS if from_stand else 1):
        choose_heights(robot, schedule, work.previous, plan)
        if from_stand:
            bends = _solve(robot, work, plan, 0)
        else:
            bends = _absorb_change(robot, shapes, work, plan)
        _keep_pieces(work.previous, work.start, plan)
        write_pieces(robot, work.intervals, bends, work.position, plan)
        work.previous = plan


@kernel
def _absorb_change(robot: Robot, shapes: Shapes, work: Work, plan: Plan) -> Bends:
    """Let the next single support take up a change: by its time, its foothold, and its ZMP."""
    omega, index = robot.masses.omega, int(work.steps.schedule.airborne)
    single = int(work.start < plan.swings[index].lift_time)  # its interval, after any double one
    _adjust_time(robot, work, plan, index, single)
    if not work.steps.schedule.slots[index].step.fixed:
        _limit_foothold(robot, shapes, work, plan, index, single)
    _build(robot, work, plan)
    shape_support(shapes, omega, work.intervals, single)
    sample_foot_masses(robot, work.previous, plan, work.intervals)
    return solve_bends(work.intervals, omega, work.position, work.velocity)


@kernel
def _adjust_time(robot: Robot, work: Work, plan: Plan, index: int, single: int) -> None:
    """Lengthen or shorten step `index`, so that the ZMP of interval `single` bends least."""
    omega, own, step = robot.masses.omega, work.settings, work.steps.schedule.slots[index].step
    to_sole, area = heading(-support_of(plan, index).yaw), robot.body.sole_corner * own.zmp_area
    old, new = _dcms(work, omega, single, _solve(robot, work, plan, single))
    old, new = in_soles(old * to_sole, area), in_soles(new * to_sole, area)
    least, most = -own.max_shortening * step.swing_time, own.max_lengthening * step.swing_time
    if work.steps.schedule.taken < work.steps.hurry_until:
        least = min(least, robot.gait.min_swing_time - step.swing_time)
    step.swing_time += time_adjustment(omega, old, new, least, most)


@kernel
def _limit_foothold(
    robot: Robot, shapes: Shapes, work: Work, plan: Plan, index: int, single: int
) -> None:
    """Move foothold `index` to the nearest place for which that ZMP, shaped, stays in its area.

    Both of its ends are equal, so eq. 17 puts the bump's peak in the middle, at its height.
    """
    schedule, omega = work.steps.schedule, robot.masses.omega
    slot, step = schedule.slots[index], schedule.slots[index].step
    to_sole = heading(-support_of(plan, index).yaw)
    area = robot.body.sole_corner * work.settings.zmp_area
    low, high = step_box(robot, step.side, step.offset.yaw)
    per_height = shaped_peak(shapes, omega, step.swing_time) / mass_ratio(robot)
    for _ in range(_ROUNDS):
        bends = _solve(robot, work, plan, single)
        peak = bends.first * to_sole * per_height
        beyond = peak - clip_to_box(peak, -area, area)
        if beyond == 0j:
            break
        growth = math.exp(omega * (loaded_time(schedule, plan, index) - work.start))
        slot.shift += beyond * (bends.weight / per_height * growth)
        slot.shift = clip_to_box(step.offset.xy + slot.shift, low, high) - step.offset.xy


@kernel
def _build(robot: Robot, work: Work, plan: Plan) -> None:
    plan_swings(robot, work.steps.schedule, plan)
    plan_intervals(robot, work.steps.schedule, plan, work.start, work.zmp, work.intervals)


@kernel
def _solve(robot: Robot, work: Work, plan: Plan, bent: int) -> Bends:
    """Solve the paper's system for the schedule as it is, with interval `bent` a quartic."""
    _build(robot, work, plan)
    make_quartic(work.intervals.items[bent])
    sample_foot_masses(robot, work.previous, plan, work.intervals)
    return solve_bends(work.intervals, robot.masses.omega, work.position, work.velocity)


@kernel
def _dcms(work: Work, omega: float, index: int, bends: Bends) -> tuple[complex, complex]:
    """Return the DCM [m] as interval `index` begins, and the one that needs no bend in it.

    Both are from the pendulum's mean ZMP in that interval.
    """
    dcm, mismatch = work.position + work.velocity * (1.0 / omega), bends.first * bends.weight
    for earlier in range(index):
        interval = work.intervals.items[earlier]
        growth = math.exp(omega * interval.duration)
        dcm = (dcm - response(interval.z_pend, omega, interval.duration)) * growth
        mismatch *= growth
    support = work.intervals.items[index]
    mean = response(support.z_pend, omega, support.duration)
    dcm += mean * (1.0 / math.expm1(-omega * support.duration))
    return dcm, dcm - mismatch


@kernel
def _keep_pieces(previous: Plan, until: float, plan: Plan) -> None:
    """Begin `plan` with the pieces of `previous` from the plan's time to `until` [s], their end."""
    plan.piece_count = 0
    for index in range(previous.piece_count - 1):
        if plan.time < previous.pieces[index + 1].start <= until:
            plan.pieces[plan.piece_count] = previous.pieces[index]
            plan.piece_count += 1
