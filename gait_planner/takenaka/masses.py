"""The three-mass model: what the feet add to the pendulum's ZMP, and the motion that results."""

import math

import numpy as np

from biped_core.jit import kernel
from biped_core.plan import Plan, hold_still, pendulum_at
from biped_core.polynomial import evaluate
from biped_core.robot import Robot
from gait_planner.takenaka.pattern import Pattern
from gait_planner.three_masses import mass_ratio, pendulum_zmp

# Between two corners the feet's part is taken to be the cubic through four Gauss points.
_nodes, _weights = np.polynomial.legendre.leggauss(4)
_NODES, _WEIGHTS = (_nodes + 1.0) / 2.0, _weights / 2.0
_CUBIC_FROM_NODES = np.linalg.inv(np.vander(_NODES, increasing=True))


@kernel
def weigh_feet(robot: Robot, previous: Plan, plan: Plan, pattern: Pattern) -> None:
    """Set each corner's `rest`, the part of z_pend that a ZMP correction leaves alone."""
    mu = mass_ratio(robot)
    for index in range(pattern.count - 1):
        corner, after = pattern.corners[index], pattern.corners[index + 1]
        for node in range(4):
            time = corner.time + (after.time - corner.time) * _NODES[node]
            zmp = corner.nominal + (after.nominal - corner.nominal) * _NODES[node]
            x = pendulum_at(previous, robot.masses.omega, time)[0]
            corner.rest[node] = pendulum_zmp(robot, plan, time, zmp, x) - mu * zmp


@kernel
def feet_term(pattern: Pattern, index: int, omega: float) -> complex:
    """Return the integral of w e^(-wt) rest(t) from a corner to the next: eq. 14's last term."""
    corner = pattern.corners[index]
    span = omega * (pattern.corners[index + 1].time - corner.time)
    total = 0j
    for node in range(4):
        total += corner.rest[node] * (_WEIGHTS[node] * span * math.exp(-span * _NODES[node]))
    return total


@kernel
def write_pieces(robot: Robot, pattern: Pattern, x: complex, plan: Plan) -> None:
    """Solve eq. 9 for a pendulum that starts at `x` [m] and ends at rest over the last corner.

    Under a cubic z_pend, x = z_pend + z_pend'' / w^2 + exponentials. The diverging ones follow
    from the DCM, backward from the end; the converging ones from the position, forward from now.
    """
    omega, mu, last = robot.masses.omega, mass_ratio(robot), pattern.count - 1
    plan.piece_count = pattern.count
    dcm = pattern.corners[last].zmp
    hold_still(plan.pieces[last], pattern.corners[last].time, dcm, dcm)
    for index in range(last - 1, -1, -1):
        corner, after = pattern.corners[index], pattern.corners[index + 1]
        piece, span = plan.pieces[index], after.time - corner.time
        hold_still(piece, corner.time, corner.zmp, 0j)
        piece.zmp[1], cubic, scale = (after.zmp - corner.zmp) * (1.0 / span), piece.path, 1.0
        for power in range(4):
            for node in range(4):
                cubic[power] += corner.rest[node] * (_CUBIC_FROM_NODES[power, node] * scale)
            scale /= span
        cubic[0] += mu * corner.zmp + cubic[2] * (2.0 / omega**2)
        cubic[1] += mu * piece.zmp[1] + cubic[3] * (6.0 / omega**2)
        end, rate, _ = evaluate(cubic, span)
        piece.diverging = 0.5 * (dcm - end - rate * (1.0 / omega))
        dcm = cubic[0] + cubic[1] * (1.0 / omega) + 2.0 * piece.diverging * math.exp(-omega * span)
    for index in range(last):
        piece, span = plan.pieces[index], plan.pieces[index + 1].start - plan.pieces[index].start
        decay = math.exp(-omega * span)
        piece.converging = x - piece.path[0] - piece.diverging * decay
        x = evaluate(piece.path, span)[0] + piece.diverging + piece.converging * decay
    plan.pieces[last].converging = x - plan.pieces[last].path[0]
