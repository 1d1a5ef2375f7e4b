"""From a ZMP to the pendulum's motion in a plan's pieces.

Under a polynomial z_pend, x'' = w^2 (x - z_pend) is solved by a polynomial path plus a diverging
and a converging exponential. The diverging ones follow from the DCM, backward from the end, and the
converging ones from the position, forward from now. Rounding errors shrink both ways.
"""

import math

import numpy as np

from biped_core.compute.jit import kernel
from biped_core.compute.record import Floats
from biped_core.geometry.polynomial import evaluate
from biped_core.messages.plan import Piece, Plan, hold_still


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
