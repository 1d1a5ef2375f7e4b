"""From a ZMP to the pendulum's motion in a plan's pieces, in Takenaka's three-mass model.

The foot masses make the pendulum's own ZMP, z_pend, differ from the robot's. Under a polynomial
z_pend, x'' = w^2 (x - z_pend) is solved by a polynomial path plus a diverging and a converging
exponential. The diverging ones follow from the DCM, backward from the end, and the converging ones
from the position, forward from now. Rounding errors shrink both ways.
"""

import math

import numpy as np

from biped_core.compute.jit import kernel
from biped_core.compute.record import Floats
from biped_core.geometry.polynomial import evaluate
from biped_core.geometry.spatial import GRAVITY, flat
from biped_core.messages.plan import Foot, Piece, Plan, feet_at, height_at, hold_still
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot


@kernel
def mass_ratio(robot: Robot) -> float:
    """Return mu = m_total / m_pend."""
    return robot.body.mass / robot.masses.pendulum_mass


@kernel
def pendulum_zmp(robot: Robot, plan: Plan, time: float, zmp: complex, x: complex) -> complex:
    """Return the z_pend [m] in x'' = w^2 (x - z_pend) that puts the whole robot's ZMP at `zmp`.

    Moments about the ZMP cancel (eq. 1-3, 8): m_pend ((x - zmp)(g + h'') - h x'') + M_feet = 0.
    The paper holds the height h still. Here it may change, and then the result depends slightly on
    the pendulum's position `x`, for which the plan of 5 ms ago is good enough.
    """
    masses = robot.masses
    feet = feet_at(robot, plan, time)
    ground = _ground(feet[LEFT], feet[RIGHT])
    height, _, upward = height_at(plan, time)
    moment = masses.pendulum_mass * (GRAVITY + upward) * (x - zmp)
    for foot in feet:
        arm = foot.position.z + masses.foot_height - ground
        weight = (GRAVITY + foot.acceleration.z) * (flat(foot.position) - zmp)
        moment += masses.foot_mass * (weight - arm * flat(foot.acceleration))
    return x - moment * (1.0 / (masses.pendulum_mass * (height - ground) * masses.omega**2))


@kernel
def _ground(left: Foot, right: Foot) -> float:
    """Return the height [m] of the ZMP: that of the soles, by the load that each may bear."""
    load = left.max_load + right.max_load
    if load > 0.0:
        return (left.position.z * left.max_load + right.position.z * right.max_load) / load
    return min(left.position.z, right.position.z)


@kernel
def start_piece(piece: Piece, start: float, span: float, zmp: complex, end_zmp: complex) -> None:
    """Clear `piece`, and lead its ZMP [m] straight to `end_zmp` in `span` [s] from `start` [s]."""
    hold_still(piece, start, zmp, 0j)
    piece.zmp[1] = (end_zmp - zmp) * (1.0 / span)


@kernel
def join_pieces(plan: Plan, omega: float, position: complex) -> None:
    """Add to the paths the exponentials that lead from `position` [m] to rest in the last piece."""
    pieces, last = plan.pieces, plan.piece_count - 1
    dcm = pieces[last].path[0]
    for index in range(last - 1, -1, -1):
        span = pieces[index + 1].start - pieces[index].start
        dcm = end_with_dcm(pieces[index], omega, span, dcm)
    for index in range(last):
        span = pieces[index + 1].start - pieces[index].start
        position = start_from_position(pieces[index], omega, span, position)
    pieces[last].converging = position - pieces[last].path[0]


@kernel
def end_with_dcm(piece: Piece, omega: float, span: float, dcm: complex) -> complex:
    """Set the diverging part for that `dcm` [m] after `span` [s]; return the DCM at the start."""
    end, rate, _ = evaluate(piece.path, span)
    piece.diverging = 0.5 * (dcm - end - rate * (1.0 / omega))
    of_path = piece.path[0] + piece.path[1] * (1.0 / omega)
    start_dcm: complex = of_path + 2.0 * piece.diverging * math.exp(-omega * span)
    return start_dcm


@kernel
def start_from_position(piece: Piece, omega: float, span: float, position: complex) -> complex:
    """Then set the converging part for that `position` [m]; return the one after `span` [s]."""
    decay = math.exp(-omega * span)
    piece.converging = position - piece.path[0] - piece.diverging * decay
    end: complex = evaluate(piece.path, span)[0]
    return end + piece.diverging + piece.converging * decay


def gauss_points(count: int) -> tuple[Floats, Floats]:
    """Return where to sample a piece, as shares of its time, and the weights for a mean over it."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1.0) / 2.0, weights / 2.0


def fitting_matrix(shares: Floats) -> Floats:
    """Return the matrix from samples at those `shares` to the polynomial through them."""
    return np.asarray(np.linalg.inv(np.vander(shares, increasing=True)), float)
