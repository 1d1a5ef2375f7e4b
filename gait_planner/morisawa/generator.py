"""One cycle of the generator: the support under way is kept, and all after it is solved anew.

The paper solves once, as a foot lifts. Here that solution is made ahead in every cycle, so it holds
the last footsteps that came before the lift-off, and the plan is complete if no other follows it.
"""

import math

from biped_core.jit import compiled, kernel
from biped_core.plan import Plan, pendulum_at, zmp_at
from biped_core.planar import clip_to_box, heading
from biped_core.reach import step_box
from biped_core.record import Record
from biped_core.records import Estimate, Footsteps, Limits, Progress
from biped_core.robot import Robot
from gait_planner.feedback import excess_dcm
from gait_planner.morisawa.change import time_adjustment
from gait_planner.morisawa.pattern import lay_intervals, shape_support, weigh_feet, write_pieces
from gait_planner.morisawa.preview import Shapes, shape_bumps, shaped_peak
from gait_planner.morisawa.pushes import catch_with_foot, push_pendulum
from gait_planner.morisawa.reduced import (
    Heights,
    Intervals,
    make_quartic,
    response,
    solve_heights,
)
from gait_planner.schedule import Schedule, append_braking, catch_up, report, take_steps
from gait_planner.swings import choose_heights, lay_swings, sole_before
from gait_planner.three_masses import mass_ratio

_ROUNDS = 3  # in which the height and the feet's part, which depend on the motion, settle


class Work(Record):
    """The generator's memory, and its room for work."""

    schedule: Schedule
    swing_time: float  # [s] of the next step to lift off, as it was asked for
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
        steps, own = limits.steps, self._robot.morisawa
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
    schedule, now, omega = work.schedule, estimate.time, robot.masses.omega
    work.previous = plan
    push = excess_dcm(robot, plan, estimate)
    push *= -math.expm1(-robot.gait.follow_rate * robot.gait.period)

    starting = _update_schedule(robot, work, estimate, footsteps, plan)
    lay_swings(robot, schedule, plan)
    if schedule.count > schedule.airborne:
        work.start = plan.swings[0].land_time if schedule.airborne else plan.swings[0].lift_time
        if starting:
            work.start = now
        elif push != 0j:
            push_pendulum(work.previous, omega, now, work.start, push)
            if schedule.airborne:
                catch_with_foot(robot, schedule, plan, push)
        work.position, work.velocity, _ = pendulum_at(work.previous, omega, work.start)
        work.zmp = zmp_at(work.previous, work.start)
        for _ in range(_ROUNDS if starting else 1):
            choose_heights(robot, schedule, work.previous, plan)
            heights = _solve(robot, work, plan, 0) if starting else _change(robot, shapes, work, plan)
            _keep_pieces(work.previous, work.start, plan)
            write_pieces(robot, work.intervals, heights, work.position, plan)
            work.previous = plan
    report(schedule, plan, estimate, progress)


@kernel
def _update_schedule(
    robot: Robot, work: Work, estimate: Estimate, footsteps: Footsteps, plan: Plan
) -> bool:
    """Take the newest steps, and return whether the first of them starts from a stand.

    The pendulum is already on its way to the step after the one in the air. So that step is taken,
    if only in place. And if there was none, new ones wait for the landing.
    """
    schedule, now, taken = work.schedule, estimate.time, work.schedule.taken
    catch_up(schedule, work.previous, plan, now)
    following = int(schedule.airborne)
    slot, promised = schedule.slots[following], schedule.count > following
    side = slot.step.side
    if promised and schedule.taken == taken:
        slot.step.swing_time = work.swing_time
    if promised and not slot.step.fixed:
        schedule.step_until = max(schedule.step_until, schedule.taken + 1)
    if estimate.ready and (promised or not schedule.airborne):
        take_steps(robot, schedule, footsteps, now)
        schedule.count = max(schedule.count, following + promised)
    if schedule.endless:
        append_braking(robot, schedule)
    work.swing_time, slot.shift = slot.step.swing_time, 0j

    starting = schedule.count > 0 and not (schedule.airborne or (promised and slot.step.side == side))
    if starting:
        schedule.earliest_lift = now + robot.morisawa.start_time
    schedule.transfer_start = -math.inf  # a double support under way keeps its end
    return starting


@kernel
def _change(robot: Robot, shapes: Shapes, work: Work, plan: Plan) -> Heights:
    """Let the next single support take up what has changed: by its time, and then by its ZMP.

    If the ZMP's peak would leave its area, the foot goes to the nearest place for which it does not.
    """
    schedule, omega, own = work.schedule, robot.masses.omega, robot.morisawa
    index = int(schedule.airborne)  # of the step, and of its single support among the intervals
    slot, step = schedule.slots[index], schedule.slots[index].step
    to_sole = heading(-sole_before(plan, 1 - step.side, index).yaw)
    area = robot.body.sole_corner * own.zmp_area

    old, new = _dcms(work, omega, index, _solve(robot, work, plan, index))
    step.swing_time += time_adjustment(
        omega,
        _in_areas(old * to_sole, area),
        _in_areas(new * to_sole, area),
        -own.max_shortening * step.swing_time,
        own.max_lengthening * step.swing_time,
    )

    low, high = step_box(robot, step.side, step.offset.yaw)
    per_height = shaped_peak(shapes, omega, step.swing_time) / mass_ratio(robot)
    for _ in range(0 if step.fixed else _ROUNDS):
        heights = _solve(robot, work, plan, index)
        peak = heights.first * to_sole * per_height
        beyond = peak - clip_to_box(peak, -area, area)
        if beyond == 0j:
            break
        # A foothold takes all later ones along, from the middle of the weight's transfer to it.
        loaded = plan.swings[index].land_time + 0.5 * step.transfer_time - work.start
        slot.shift += beyond * (heights.weight / per_height * math.exp(omega * loaded))
        slot.shift = clip_to_box(step.offset.xy + slot.shift, low, high) - step.offset.xy

    _lay(robot, work, plan)
    shape_support(shapes, omega, work.intervals, index)
    weigh_feet(robot, work.previous, plan, work.intervals)
    return solve_heights(work.intervals, omega, work.position, work.velocity)


@kernel
def _lay(robot: Robot, work: Work, plan: Plan) -> None:
    lay_swings(robot, work.schedule, plan)
    lay_intervals(robot, work.schedule, plan, work.start, work.zmp, work.intervals)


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
def _in_areas(vector: complex, area: complex) -> complex:
    return complex(vector.real / area.real, vector.imag / area.imag)


@kernel
def _keep_pieces(previous: Plan, until: float, plan: Plan) -> None:
    """Begin `plan` with the pieces of `previous` from the plan's time to `until` [s], their end."""
    plan.piece_count = 0
    for index in range(previous.piece_count - 1):
        if plan.time < previous.pieces[index + 1].start <= until:
            plan.pieces[plan.piece_count] = previous.pieces[index]
            plan.piece_count += 1
