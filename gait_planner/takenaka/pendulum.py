"""The three-mass pendulum under the desired ZMP: the DCM that it needs, and its motion.

Its own ZMP is z_pend = mu ZMP + the feet's part. A correction of the ZMP leaves that part alone.
"""

import math

from biped_core.compute.jit import kernel
from biped_core.messages.plan import Plan, hold_still, pendulum_at
from biped_core.model.robot import Robot
from gait_planner.common.pendulum import (
    fitting_matrix,
    gauss_points,
    join_pieces,
    mass_ratio,
    pendulum_zmp,
    start_piece,
)
from gait_planner.common.schedule import Schedule
from gait_planner.takenaka.desired_zmp import FEET_SAMPLES, TakenakaWaypoint, Waypoints
from gait_planner.takenaka.divergent import cyclic_dcm, line_weights

_SHARES, _WEIGHTS = gauss_points(FEET_SAMPLES)
_CUBIC_FROM_SAMPLES = fitting_matrix(_SHARES)


@kernel
def sample_foot_masses(robot: Robot, plan: Plan, points: Waypoints) -> None:
    """Set each waypoint's `feet_part`, for a plan with its new swings and its old pieces."""
    mu = mass_ratio(robot)
    for index in range(points.count - 1):
        point, after = points.items[index], points.items[index + 1]
        for sample in range(FEET_SAMPLES):
            time = point.time + (after.time - point.time) * _SHARES[sample]
            zmp = point.nominal + (after.nominal - point.nominal) * _SHARES[sample]
            position = pendulum_at(plan, robot.masses.omega, time)[0]
            point.feet_part[sample] = pendulum_zmp(robot, plan, time, zmp, position) - mu * zmp


@kernel
def needed_dcm(robot: Robot, schedule: Schedule, plan: Plan, points: Waypoints) -> complex:
    """Return the DCM [m] from which the waypoints' `zmp` leads into a cyclic gait or a stand.

    This is eq. 19 solved for q(0). It also sets each waypoint's weight in that sum.
    """
    omega, mu = robot.masses.omega, mass_ratio(robot)
    cycle_start = plan.swings[1].lift_time if schedule.endless else math.inf
    dcm, before_cycle, discount = 0j, 0j, 1.0
    points.items[0].weight = 0.0
    for index in range(points.count - 1):
        point, after = points.items[index], points.items[index + 1]
        span = after.time - point.time
        start, end, decay = line_weights(omega, mu, span)
        dcm += discount * (start * point.zmp + end * after.zmp + _feet_term(point, omega * span))
        point.weight += discount * start
        after.weight = discount * end
        discount *= decay
        if after.time <= cycle_start:
            before_cycle = dcm
    last = points.items[points.count - 1]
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
def _feet_term(point: TakenakaWaypoint, omega_span: float) -> complex:
    """Return the integral of w e^(-wt) feet_part(t) up to the next waypoint: eq. 14's last term."""
    total = 0j
    for sample in range(FEET_SAMPLES):
        weight = _WEIGHTS[sample] * omega_span * math.exp(-omega_span * _SHARES[sample])
        total += point.feet_part[sample] * weight
    return total


@kernel
def write_pieces(robot: Robot, points: Waypoints, position: complex, plan: Plan) -> None:
    """Solve eq. 9 for a pendulum that starts at `position` [m] and rests over the last waypoint.

    Under a cubic z_pend, its path is z_pend + z_pend'' / w^2.
    """
    omega, mu, last = robot.masses.omega, mass_ratio(robot), points.count - 1
    for index in range(last):
        point, after, piece = (points.items[index], points.items[index + 1], plan.pieces[index])
        span, path, per_span = after.time - point.time, piece.path, 1.0
        start_piece(piece, point.time, span, point.zmp, after.zmp)
        for power in range(FEET_SAMPLES):
            for sample in range(FEET_SAMPLES):
                share = _CUBIC_FROM_SAMPLES[power, sample] * per_span
                path[power] += point.feet_part[sample] * share
            per_span /= span
        path[0] += mu * piece.zmp[0] + path[2] * (2.0 / omega**2)
        path[1] += mu * piece.zmp[1] + path[3] * (6.0 / omega**2)
    stand, plan.piece_count = points.items[last], points.count
    hold_still(plan.pieces[last], stand.time, stand.zmp, stand.zmp)
    join_pieces(plan, omega, position)
