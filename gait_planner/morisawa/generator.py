"""One cycle of the generator: the support under way is kept, and all after it is solved anew.

The paper solves once, as a foot lifts. Here that solution is made ahead in every cycle, so it holds
the last footsteps that came before the lift-off, and the plan is complete if no other follows it.
"""

import math
from typing import Any

from biped_core.jit import compiled, kernel
from biped_core.plan import Plan, pendulum_at, zmp_at
from biped_core.planar import clip_to_box, heading
from biped_core.reach import step_box
from biped_core.record import Record
from biped_core.records import Estimate, Footsteps, Limits, Progress
from biped_core.robot import Robot
from biped_core.support import in_soles
from gait_planner.feedback import excess_dcm
from gait_planner.morisawa.change import time_adjustment
from gait_planner.morisawa.pattern import lay_intervals, shape_support, weigh_feet, write_pieces
from gait_planner.morisawa.preview import Shapes, shape_bumps, shaped_peak
from gait_planner.morisawa.pushes import give_way
from gait_planner.morisawa.reduced import (
    Heights,
    Intervals,
    make_quartic,
    response,
    solve_heights,
)
from gait_planner.morisawa.steps import GOING_ON, STARTING, Steps, update_steps
from gait_planner.schedule import report
from gait_planner.swings import choose_heights, lay_swings, sole_before
from gait_planner.three_masses import mass_ratio

_ROUNDS = 3  # in which the feet's part settles: it depends on the solution, and on a moved foot


class Work(Record):
    """The generator's memory, and its room for work."""

    steps: Steps
    previous: Plan
    start: float  # [s] of the intervals; until then the previous plan holds
    position: complex  # [m] of the pendulum at that time
    velocity: complex  # [m/s]
    zmp: complex  # [m]
    intervals: Intervals


class MorisawaGenerator:
    """The CoM and the ZMP solved together over the next steps, whose places may change at once."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._shapes = shape_bumps(robot.masses.omega, robot.morisawa.preview_lag)
        self._work = Work.zeros()

    def narrow(self, limits: Limits) -> None:
        """See `Generator.narrow`."""
        steps: Any = limits.steps  # a record here, and no frozen dataclass
        own = self._robot.morisawa
        steps.max_forward = min(steps.max_forward, own.max_forward)
        steps.max_backward = min(steps.max_backward, own.max_backward)
        steps.slow_step_time, steps.fast_step_time = own.slow_step_time, own.fast_step_time

    def begin(self) -> None:
        """See `Generator.begin`."""
        self._work = Work.zeros()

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
    schedule, omega = work.steps.schedule, robot.masses.omega
    work.previous = plan
    excess = excess_dcm(robot, plan, estimate)
    pushed = estimate.ready and abs(excess) > robot.gait.step_threshold
    manner = update_steps(robot, work.steps, estimate, footsteps, (work.previous, plan), pushed)
    lay_swings(robot, schedule, plan)
    if schedule.count > schedule.airborne:
        work.start = plan.swings[0].land_time if schedule.airborne else plan.swings[0].lift_time
        if manner == GOING_ON:
            give_way(robot, schedule, work.previous, plan, work.start, excess)
        else:
            work.start = estimate.time
        work.position, work.velocity, _ = pendulum_at(work.previous, omega, work.start)
        work.zmp = zmp_at(work.previous, work.start)
        for _ in range(_ROUNDS if manner == STARTING else 1):
            choose_heights(robot, schedule, work.previous, plan)
            if manner == STARTING:
                heights = _solve(robot, work, plan, 0)
            else:
                first = int(work.start < plan.swings[int(schedule.airborne)].lift_time)
                heights = _change(robot, shapes, work, plan, first)
            _keep_pieces(work.previous, work.start, plan)
            write_pieces(robot, work.intervals, heights, work.position, plan)
            work.previous = plan
    report(schedule, plan, estimate, progress)


@kernel
def _change(robot: Robot, shapes: Shapes, work: Work, plan: Plan, first: int) -> Heights:
    """Let the next single support, interval `first`, take up a change: by its time, then its ZMP.

    Both ends of that ZMP are equal, so eq. 17 puts the bump's peak in the middle, at its height. If
    it would leave its area once shaped, the foot goes to the nearest place for which it does not.
    """
    schedule, omega, own = work.steps.schedule, robot.masses.omega, robot.morisawa
    index = int(schedule.airborne)
    slot, step = schedule.slots[index], schedule.slots[index].step
    to_sole = heading(-sole_before(plan, 1 - step.side, index).yaw)
    area = robot.body.sole_corner * own.zmp_area

    old, new = _dcms(work, omega, first, _solve(robot, work, plan, first))
    least = -own.max_shortening * step.swing_time
    if schedule.taken < work.steps.hurry_until:
        least = min(least, robot.gait.min_swing_time - step.swing_time)
    step.swing_time += time_adjustment(
        omega,
        in_soles(old * to_sole, area),
        in_soles(new * to_sole, area),
        least,
        own.max_lengthening * step.swing_time,
    )

    low, high = step_box(robot, step.side, step.offset.yaw)
    per_height = shaped_peak(shapes, omega, step.swing_time) / mass_ratio(robot)
    for _ in range(0 if step.fixed else _ROUNDS):
        heights = _solve(robot, work, plan, first)
        peak = heights.first * to_sole * per_height
        beyond = peak - clip_to_box(peak, -area, area)
        if beyond == 0j:
            break
        # A foothold takes all later ones along, from the middle of the weight's transfer to it.
        loaded = plan.swings[index].land_time + 0.5 * step.transfer_time - work.start
        slot.shift += beyond * (heights.weight / per_height * math.exp(omega * loaded))
        slot.shift = clip_to_box(step.offset.xy + slot.shift, low, high) - step.offset.xy

    _lay(robot, work, plan)
    shape_support(shapes, omega, work.intervals, first)
    weigh_feet(robot, work.previous, plan, work.intervals)
    return solve_heights(work.intervals, omega, work.position, work.velocity)


@kernel
def _lay(robot: Robot, work: Work, plan: Plan) -> None:
    lay_swings(robot, work.steps.schedule, plan)
    lay_intervals(robot, work.steps.schedule, plan, work.start, work.zmp, work.intervals)


@kernel
def _solve(robot: Robot, work: Work, plan: Plan, first: int) -> Heights:
    """Solve the paper's system for the schedule as it is, with interval `first` a quartic."""
    _lay(robot, work, plan)
    make_quartic(work.intervals.items[first])
    weigh_feet(robot, work.previous, plan, work.intervals)
    return solve_heights(work.intervals, robot.masses.omega, work.position, work.velocity)


@kernel
def _dcms(work: Work, omega: float, index: int, heights: Heights) -> tuple[complex, complex]:
    """Return the DCM [m] as interval `index` begins, and the one that needs no bend in it.

    Both are from the pendulum's mean ZMP in that interval.
    """
    dcm, mismatch = work.position + work.velocity * (1.0 / omega), heights.first * heights.weight
    for earlier in range(index):
        interval = work.intervals.items[earlier]
        growth = math.exp(omega * interval.duration)
        dcm = (dcm - response(interval.pivot, omega, interval.duration)) * growth
        mismatch *= growth
    support = work.intervals.items[index]
    mean = response(support.pivot, omega, support.duration)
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
