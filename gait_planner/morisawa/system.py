"""The CoM and the ZMP planned together, as the linear system of section II.

In each support interval, with t from its start, the CoM is x = V cosh wt + W sinh wt + sum(A_i t^i)
and the ZMP is p = x - x'' / w^2, a polynomial. The first and the last are quartics, and the others
cubics. A position may be real, for one axis, or complex, for both.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyder
from numpy.typing import ArrayLike, NDArray

from biped_core.compute.record import Floats


class Solution(NamedTuple):
    """The motion over all intervals."""

    omega: float  # [1/s]
    starts: Floats  # [s] of the intervals, from 0
    unknowns: list[NDArray[Any]]  # V, W, A_0, A_1 and so on, of each

    def zmp_polynomial(self, interval: int) -> Polynomial:
        """Return that interval's ZMP [m], whose a_i = A_i - (i + 1)(i + 2) A_(i+2) / w^2."""
        path = self.unknowns[interval][2:]
        return Polynomial(path - np.append(polyder(path, 2), [0.0, 0.0]) / self.omega**2)

    def at(self, time: float) -> NDArray[Any]:
        """Return x, x', p and p' at `time` [s]."""
        interval = int(np.searchsorted(self.starts, time, "right")) - 1
        unknowns = self.unknowns[interval]
        rows = _state(self.omega, len(unknowns), time - self.starts[interval])
        state: NDArray[Any] = rows @ unknowns
        return state


def system_matrix(omega: float, durations: Sequence[float]) -> Floats:
    """Return the Z of eq. 14 for m >= 2 intervals of those durations [s]. It has 6 m + 2 rows.

    Each interval has two rows that join the CoM to the one before (eq. 4-7), and four for the ZMP
    at its ends (eq. 10-13). The last two rows are the CoM at the end (eq. 8-9).
    """
    edges = _edges(len(durations))
    matrix = np.zeros((edges[-1], edges[-1]))
    for index, duration in enumerate(durations):
        row, columns = 6 * index, slice(edges[index], edges[index + 1])
        start, end = (_state(omega, columns.stop - columns.start, t) for t in (0.0, duration))
        matrix[row : row + 8, columns] = np.vstack([start, end[2:], -end[:2]])
    matrix[-2:] *= -1.0
    return matrix


def solve(
    omega: float, durations: Sequence[float], zmps: ArrayLike, position: complex, velocity: complex
) -> Solution:
    """Return the motion from the CoM's `position` [m] and `velocity` [m/s] to rest over the ZMP.

    The ZMP is at rest at each of the m + 1 `zmps` [m], the ends of the intervals.
    """
    points = np.asarray(zmps)
    conditions = np.zeros(6 * len(durations) + 2, np.result_type(points, position, velocity, 0.0))
    conditions[:2] = position, velocity
    conditions[2::6], conditions[4::6], conditions[-2] = points[:-1], points[1:], points[-1]
    unknowns = np.linalg.solve(system_matrix(omega, durations), conditions)
    starts = np.cumsum([0.0, *durations[:-1]])
    return Solution(omega, starts, np.split(unknowns, _edges(len(durations))[1:-1]))


def flat_dcm(omega: float, durations: Sequence[float], zmps: ArrayLike) -> Any:
    """Return the x + x'/w - p [m] at the start with which no piece of that ZMP has to bend.

    It is the integral of e^(-wt) p' over the cubics through `zmps` [m].
    """
    spans = omega * np.asarray(durations)
    shares = 6.0 * (spans - 2.0 + (spans + 2.0) * np.exp(-spans)) / spans**3
    return np.diff(zmps) @ (shares * np.exp(spans - np.cumsum(spans)))


def _edges(count: int) -> list[int]:
    """Return where each interval's unknowns begin, and where the last one's end."""
    return [0, *range(7, 6 * count, 6), 6 * count + 2]


def _state(omega: float, size: int, t: float) -> Floats:
    """Return the rows that give x, x', p and p' at `t` [s] from an interval's `size` unknowns.

    As printed, eq. 5 lacks the w of w W, and eq. 10 the 2 of 2 A_2.
    """
    powers, derivative = t ** np.arange(size - 2.0), np.diag(np.arange(1.0, size - 2), 1)
    zmp = powers - powers @ derivative @ derivative / omega**2
    cosh, sinh = np.cosh(omega * t), np.sinh(omega * t)
    return np.array(
        [
            [cosh, sinh, *powers],
            [omega * sinh, omega * cosh, *powers @ derivative],
            [0.0, 0.0, *zmp],
            [0.0, 0.0, *zmp @ derivative],
        ]
    )
