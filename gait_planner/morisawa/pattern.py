"""The support intervals of a plan's swings, and the plan's pieces for them.

The paper has a single mass. Here the feet have theirs, as the balancer expects. Their motion is
known, so it only adds a polynomial to the ZMP of the pendulum in each interval.
"""

from biped_core.compute.jit import kernel
from biped_core.geometry.polynomial import evaluate, set_constant
from biped_core.messages.plan import Piece, Plan, hold_still, pendulum_at
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from gait_planner.common.pendulum import (
    end_with_dcm,
    fitting_matrix,
    gauss_points,
    mass_ratio,
    pendulum_zmp,
    start_from_position,
)
from gait_planner.common.schedule import Schedule
from gait_planner.common.swings import sole_before, support_of
from gait_planner.morisawa.preview import KNOTS, Shapes, shaped_knot
from gait_planner.morisawa.reduced import (
    Bends,
    Interval,
    Intervals,
    add_interval,
    make_quartic,
    set_cubic,
)

_TERMS = 6  # of a quintic
_SHARES, _ = gauss_points(_TERMS)
_QUINTIC_FROM_SAMPLES = fitting_matrix(_SHARES)


@kernel
def plan_intervals(
    robot: Robot, schedule: Schedule, plan: Plan, start: float, zmp: complex, intervals: Intervals
) -> None:
    """Plan the supports from the time `start` [s] and its `zmp` [m] to a stand on both feet.

    The ZMP rests in the middle of each support sole. Only the last interval is a quartic as yet.
    """
    intervals.count, intervals.end, time = 0, zmp, start
    for index in range(schedule.airborne, plan.swing_count):
        swing = plan.swings[index]
        support = support_of(plan, index).xy
        if time < swing.lift_time:
            add_interval(intervals, time, swing.lift_time, support)
        intervals.end, time = support, swing.land_time
        add_interval(intervals, swing.lift_time, time, support)
    count = plan.swing_count
    centre = 0.5 * (sole_before(plan, LEFT, count).xy + sole_before(plan, RIGHT, count).xy)
    settled = time + schedule.slots[count - 1].step.transfer_time
    add_interval(intervals, time, settled, centre)
    make_quartic(add_interval(intervals, settled, settled + 2.0 * robot.gait.stop_time, centre))


@kernel
def shape_support(shapes: Shapes, omega: float, intervals: Intervals, index: int) -> None:
    """Give single support `index` the shaped bump for its quartic, as one cubic between each knot.

    What is left of it at touchdown fades in the double support.
    """
    items, added = intervals.items, len(KNOTS) - 2
    start, duration = items[index].start, items[index].duration
    for later in range(intervals.count - 1, index - 1, -1):
        items[later + added] = items[later]
    intervals.count += added
    before = shaped_knot(shapes, omega, duration, 0)
    for knot in range(1, len(KNOTS)):
        items[index + knot - 1] = items[index + added]
        part, after = items[index + knot - 1], shaped_knot(shapes, omega, duration, knot)
        part.start = start + KNOTS[knot - 1] * duration
        part.duration = (KNOTS[knot] - KNOTS[knot - 1]) * duration
        set_cubic(part.bend, before, after, part.duration)
        before = after
    double = items[index + added + 1]
    set_cubic(double.bend, (before[0], 0j), (0j, 0j), double.duration)


@kernel
def sample_foot_masses(robot: Robot, previous: Plan, plan: Plan, intervals: Intervals) -> None:
    """Make each `z_pend` the quintic through the pendulum's ZMP at six Gauss points."""
    for index in range(intervals.count):
        interval = intervals.items[index]
        set_constant(interval.z_pend, 0j)
        for sample in range(_TERMS):
            t = interval.duration * _SHARES[sample]
            x = pendulum_at(previous, robot.masses.omega, interval.start + t)[0]
            zmp = evaluate(interval.nominal, t)[0]
            z_pend = pendulum_zmp(robot, plan, interval.start + t, zmp, x)
            for power in range(_TERMS):
                interval.z_pend[power] += z_pend * _QUINTIC_FROM_SAMPLES[power, sample]
                z_pend *= 1.0 / interval.duration


@kernel
def write_pieces(
    robot: Robot, intervals: Intervals, bends: Bends, position: complex, plan: Plan
) -> None:
    """Append the motion that starts at `position` [m] to the plan's pieces."""
    omega, first, last = robot.masses.omega, plan.piece_count, intervals.count - 1
    plan.piece_count += intervals.count + 1
    dcm, stand = intervals.end, intervals.items[last]
    hold_still(plan.pieces[first + last + 1], stand.start + stand.duration, dcm, dcm)
    for index in range(last, -1, -1):
        interval, piece = intervals.items[index], plan.pieces[first + index]
        _write_polynomials(robot, interval, bends.last if index == last else bends.first, piece)
        dcm = end_with_dcm(piece, omega, interval.duration, dcm)
    for index in range(intervals.count):
        piece, duration = plan.pieces[first + index], intervals.items[index].duration
        position = start_from_position(piece, omega, duration, position)


@kernel
def _write_polynomials(robot: Robot, interval: Interval, height: complex, piece: Piece) -> None:
    """Set the ZMP's a_i, and the pendulum's A_i = a_i + (i + 1)(i + 2) A_(i+2) / w^2 (eq. 3)."""
    hold_still(piece, interval.start, 0j, 0j)
    for power in range(_TERMS - 1, -1, -1):
        bend = height * interval.bend[power]
        piece.path[power] = interval.z_pend[power] + bend
        if power < len(piece.zmp):
            piece.zmp[power] = interval.nominal[power] + bend * (1.0 / mass_ratio(robot))
        if power + 2 < _TERMS:
            factor = (power + 1) * (power + 2) / robot.masses.omega**2
            piece.path[power] += factor * piece.path[power + 2]
