"""The support intervals of a plan's swings, and the plan's pieces for them.

The paper has a single mass. Here the feet have theirs, as the balancer expects. Their motion is
known, so it only adds a polynomial to the ZMP of the pendulum in each interval.
"""

import math

import numpy as np

from biped_core.jit import kernel
from biped_core.plan import Piece, Plan, hold_still, pendulum_at
from biped_core.polynomial import evaluate, set_constant
from biped_core.robot import Robot
from gait_planner.morisawa.preview import KNOTS, Shapes, shaped_knot
from gait_planner.morisawa.reduced import (
    Heights,
    Interval,
    Intervals,
    add_interval,
    make_quartic,
    set_cubic,
)
from gait_planner.schedule import Schedule
from gait_planner.swings import sole_before
from gait_planner.three_masses import mass_ratio, pendulum_zmp

_NODES = (np.polynomial.legendre.leggauss(6)[0] + 1.0) / 2.0
_QUINTIC_FROM_NODES = np.linalg.inv(np.vander(_NODES, increasing=True))


@kernel
def lay_intervals(
    robot: Robot, schedule: Schedule, plan: Plan, start: float, zmp: complex, intervals: Intervals
) -> None:
    """Lay the supports from the time `start` [s] and its `zmp` [m] to a stand on both feet.

    The ZMP rests in the middle of each support sole. Only the last interval is a quartic as yet.
    """
    intervals.count, intervals.end, time = 0, zmp, start
    for index in range(schedule.airborne, plan.swing_count):
        swing = plan.swings[index]
        support = sole_before(plan, 1 - swing.side, index).xy
        if time < swing.lift_time:
            add_interval(intervals, time, swing.lift_time, support)
        intervals.end, time = support, swing.land_time
        add_interval(intervals, swing.lift_time, time, support)
    count = plan.swing_count
    centre = 0.5 * (sole_before(plan, 0, count).xy + sole_before(plan, 1, count).xy)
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
    before = (0j, 0j)
    for knot in range(len(KNOTS)):
        value, rate = shaped_knot(shapes, omega, duration, knot)
        if knot > 0:
            items[index + knot - 1] = items[index + added]
            part = items[index + knot - 1]
            part.start = start + KNOTS[knot - 1] * duration
            part.duration = (KNOTS[knot] - KNOTS[knot - 1]) * duration
            set_cubic(part.bend, before, (complex(value), complex(rate)), part.duration)
        before = (complex(value), complex(rate))
    double = items[index + added + 1]
    set_cubic(double.bend, (before[0], 0j), (0j, 0j), double.duration)


@kernel
def weigh_feet(robot: Robot, previous: Plan, plan: Plan, intervals: Intervals) -> None:
    """Make each `pivot` the quintic through the pendulum's ZMP at six Gauss points."""
    for index in range(intervals.count):
        interval = intervals.items[index]
        set_constant(interval.pivot, 0j)
        for node in range(6):
            t = interval.duration * _NODES[node]
            x = pendulum_at(previous, robot.masses.omega, interval.start + t)[0]
            zmp = evaluate(interval.nominal, t)[0]
            pivot = pendulum_zmp(robot, plan, interval.start + t, zmp, x)
            for power in range(6):
                interval.pivot[power] += pivot * _QUINTIC_FROM_NODES[power, node]
                pivot *= 1.0 / interval.duration


@kernel
def write_pieces(
    robot: Robot, intervals: Intervals, heights: Heights, position: complex, plan: Plan
) -> None:
    """Append the motion that starts at `position` [m] to the plan's pieces."""
    omega, first, last = robot.masses.omega, plan.piece_count, intervals.count - 1
    plan.piece_count += intervals.count + 1
    dcm, stand = intervals.end, intervals.items[last]
    hold_still(plan.pieces[first + last + 1], stand.start + stand.duration, dcm, dcm)
    for index in range(last, -1, -1):
        interval, piece = intervals.items[index], plan.pieces[first + index]
        _write_polynomials(robot, interval, heights.last if index == last else heights.first, piece)
        end, rate, _ = evaluate(piece.path, interval.duration)
        piece.diverging = 0.5 * (dcm - end - rate * (1.0 / omega))
        dcm = piece.path[0] + piece.path[1] * (1.0 / omega)
        dcm += 2.0 * piece.diverging * math.exp(-omega * interval.duration)
    for index in range(intervals.count):
        piece, duration = plan.pieces[first + index], intervals.items[index].duration
        decay = math.exp(-omega * duration)
        piece.converging = position - piece.path[0] - piece.diverging * decay
        position = evaluate(piece.path, duration)[0] + piece.diverging + piece.converging * decay


@kernel
def _write_polynomials(robot: Robot, interval: Interval, height: complex, piece: Piece) -> None:
    """Set the ZMP's a_i, and the pendulum's A_i = a_i + (i + 1)(i + 2) A_(i+2) / w^2 (eq. 3)."""
    hold_still(piece, interval.start, 0j, 0j)
    for power in range(5, -1, -1):
        bend = height * interval.bend[power]
        piece.path[power] = interval.pivot[power] + bend
        if power < 5:
            piece.zmp[power] = interval.nominal[power] + bend * (1.0 / mass_ratio(robot))
        if power < 4:
            factor = (power + 1) * (power + 2) / robot.masses.omega**2
            piece.path[power] += factor * piece.path[power + 2]
