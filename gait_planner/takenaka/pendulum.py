"""The three-mass pendulum under the desired ZMP: the DCM that it needs, and its motion.

Its own ZMP is z_pend = mu ZMP + the feet's part. A correction of the ZMP leaves that part alone.
"""

import math

from biped_core.compute.jit import kernel
from biped_core.messages.plan import Plan, hold_still, pendulum_at
from biped_core.model.robot import Robot
from gait_planner.pieces import fitting_matrix, gauss_points, join_pieces, start_piece
from gait_planner.schedule import Schedule
from gait_planner.takenaka.desired_zmp import FEET_SAMPLES, Knots, TakenakaKnot
from gait_planner.takenaka.divergent import cyclic_dcm, line_weights
from gait_planner.three_masses import mass_ratio, pendulum_zmp

_SHARES, _WEIGHTS = gauss_points(FEET_SAMPLES)
_CUBIC_FROM_SAMPLES = fitting_matrix(_SHARES)


@kernel
def weigh_feet(robot: Robot, plan: Plan, knots: Knots) -> None:
    """Set each knot's `feet_part`, for a plan that has its new swings and still its old pieces."""
    mu = mass_ratio(robot)
    for index in range(knots.count - 1):
        knot, after = knots.items[index], knots.items[index + 1]
        for sample in range(FEET_SAMPLES):
            time = knot.time + (after.time - knot.time) * _SHARES[sample]
            zmp = knot.nominal + (after.nominal - knot.nominal) * _SHARES[sample]
            position = pendulum_at(plan, robot.masses.omega, time)[0]
            knot.feet_part[sample] = pendulum_zmp(robot, plan, time, zmp, position) - mu * zmp


@kernel
def needed_dcm(robot: Robot, schedule: Schedule, plan: Plan, knots: Knots) -> complex:
    """Return the DCM [m] from which the knots' `zmp` leads into a cyclic gait or a stand.

    This is eq. 19 solved for q(0). It also sets each knot's weight in that sum.
    """
    omega, mu = robot.masses.omega, mass_ratio(robot)
    cycle_start = plan.swings[1].lift_time if schedule.endless else math.inf
    dcm, before_cycle, discount = 0j, 0j, 1.0
    knots.items[0].weight = 0.0
    for index in range(knots.count - 1):
        knot, after = knots.items[index], knots.items[index + 1]
        span = after.time - knot.time
        start, end, decay = line_weights(omega, mu, span)
        dcm += discount * (start * knot.zmp + end * after.zmp + _feet_term(knot, omega * span))
        knot.weight += discount * start
        after.weight = discount * end
        discount *= decay
        if after.time <= cycle_start:
            before_cycle = dcm
    last = knots.items[knots.count - 1]
    if not schedule.endless:
        return dcm + discount * last.zmp

    # The last two steps, repeated for ever, are the cyclic gait. Its origin is its first support.
    support, next_support = plan.swings[0].target, plan.swings[2].target
    period = last.time - cycle_start
    forced = (before_cycle - dcm) * (1.0 / discount) + support.xy * math.expm1(omega * period)
    advance, turn = next_support.xy - support.xy, next_support.yaw - support.yaw
    cycle_dcm = support.xy + cyclic_dcm(omega, period, forced, advance, turn)
    return before_cycle + math.exp(-omega * (cycle_start - plan.time)) * cycle_dcm


@kernel
def _feet_term(knot: TakenakaKnot, omega_span: float) -> complex:
    """Return the integral of w e^(-wt) feet_part(t) up to the next knot: eq. 14's last term."""
    total = 0j
    for sample in range(FEET_SAMPLES):
        weight = _WEIGHTS[sample] * omega_span * math.exp(-omega_span * _SHARES[sample])
        total += knot.feet_part[sample] * weight
    return total


@kernel
def write_pieces(robot: Robot, knots: Knots, position: complex, plan: Plan) -> None:
    """Solve eq. 9 for a pendulum that starts at `position` [m] and ends at rest over the last knot.

    Under a cubic z_pend, its path is z_pend + z_pend'' / w^2.
    """
    omega, mu, last = robot.masses.omega, mass_ratio(robot), knots.count - 1
    for index in range(last):
        knot, after, piece = knots.items[index], knots.items[index + 1], plan.pieces[index]
        span, path, per_span = after.time - knot.time, piece.path, 1.0
        start_piece(piece, knot.time, span, knot.zmp, after.zmp)
        for power in range(FEET_SAMPLES):
            for sample in range(FEET_SAMPLES):
                share = _CUBIC_FROM_SAMPLES[power, sample] * per_span
                path[power] += knot.feet_part[sample] * share
            per_span /= span
        path[0] += mu * piece.zmp[0] + path[2] * (2.0 / omega**2)
        path[1] += mu * piece.zmp[1] + path[3] * (6.0 / omega**2)
    stand, plan.piece_count = knots.items[last], knots.count
    hold_still(plan.pieces[last], stand.time, stand.zmp, stand.zmp)
    join_pieces(plan, omega, position)
