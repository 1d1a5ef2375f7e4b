"""The paper's differential-algebraic system, in all its 21 coordinates. It is for study, not speed.

Z holds x, y and theta of each body's centre: the trunk, then twice a thigh, a shank and a foot.
Twelve joint constraints and eight driving ones leave x_1 = Z[0] free, which the ZMP equation sets.
The dots of eq. 2 and 11-18, the sign of eq. 5 and the terms of eq. 19 and 23 are put right here.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats, Points
from biped_core.geometry.spatial import GRAVITY
from gait_planner.kang.linkage import Linkage

DRIVEN = [1, 2, 9, 10, 11, 18, 19, 20]  # in Z: y and theta of the trunk, and all of each foot

_LAST_STEP = 1e-6  # [m, rad] of Newton's method, which leaves an error of about its square
_MOST_ROUNDS = 30


class Drive(NamedTuple):
    """What is prescribed at one time."""

    driven: Floats  # three rows: the values of Z[DRIVEN], and their two derivatives
    zmp: float  # [m] X


class System:
    """The equations of one linkage. A leg that cannot reach its foot raises `ArithmeticError`."""

    def __init__(self, linkage: Linkage) -> None:
        thigh, shank, self._knees = linkage.thigh, linkage.shank, linkage.knees
        self.masses = np.array(
            [linkage.trunk_mass, *[thigh.mass, shank.mass, linkage.foot_mass] * 2]
        )
        self._inertias = np.array([0.0, *[thigh.inertia, shank.inertia, 0.0] * 2])
        # Each joint's two bodies i and j, and its place s' in each. At theta = 0 a leg hangs.
        self._i, self._j = np.array([0, 1, 2, 0, 4, 5]), np.arange(1, 7)
        tops = [1j * each.length * each.centre for each in (thigh, shank)]
        bottoms = [tops[0] - 1j * thigh.length, tops[1] - 1j * shank.length]
        self._s_i = np.array([linkage.hip, *bottoms] * 2)
        self._s_j = np.array([*tops, linkage.ankle - linkage.foot_centre] * 2)

    def constraints(self, Z: Floats, drive: Drive) -> tuple[Floats, Floats]:
        """Return Phi and Phi_Z (eq. 9, 10, A1, A4, A5)."""
        r, (arm_i, arm_j), joints = Z[0::3] + 1j * Z[1::3], self._arms(Z), np.arange(6)
        gaps, slopes = r[self._j] + arm_j - r[self._i] - arm_i, np.zeros((6, 21), complex)
        for bodies, arm, sign in ((self._i, arm_i, -1.0), (self._j, arm_j, 1.0)):
            for coordinate, slope in enumerate((np.ones(6), np.full(6, 1j), 1j * arm)):
                slopes[joints, 3 * bodies + coordinate] = sign * slope
        return (
            np.concatenate([gaps.real, gaps.imag, Z[DRIVEN] - drive.driven[0]]),
            np.vstack([slopes.real, slopes.imag, np.eye(21)[DRIVEN]]),
        )

    def positions(self, x1: float, drive: Drive) -> Floats:
        """Return the Z with that `x1` [m] (eq. 15, 16)."""
        return self._newton(lambda Z: (Z[0] - x1, np.eye(21)[0]), x1, drive)

    def velocities(self, Z: Floats, x1_rate: float, drive: Drive) -> Floats:
        """Return the Z' with that x_1' [m/s] (eq. 17)."""
        matrix = np.vstack([np.eye(21)[0], self.constraints(Z, drive)[1]])
        return _solve(matrix, np.concatenate([[x1_rate], np.zeros(12), drive.driven[1]]))

    def accelerations(self, Z: Floats, rates: Floats, drive: Drive) -> Floats:
        """Return the Z'' that has the desired ZMP (eq. 4, 5, 18, A8).

        Where the paper has 0 for a body's turning in eq. 4, its inertia stands here.
        """
        (arm_i, arm_j), spins = self._arms(Z), rates[2::3]
        gamma = arm_j * spins[self._j] ** 2 - arm_i * spins[self._i] ** 2
        qp = self.masses * (drive.zmp - Z[0::3])
        a = np.column_stack([self.masses * Z[1::3], qp, -self._inertias]).ravel()
        right = np.concatenate([[-GRAVITY * qp.sum()], gamma.real, gamma.imag, drive.driven[2]])
        return _solve(np.vstack([a, self.constraints(Z, drive)[1]]), right)

    def standing(self, drive: Drive) -> Floats:
        """Return the Z that has the desired ZMP at rest (eq. 19-23)."""
        weights = np.kron(GRAVITY * self.masses, [1.0, 0.0, 0.0])
        return self._newton(lambda Z: (float(weights @ (Z - drive.zmp)), weights), drive.zmp, drive)

    def integrate(self, state: Floats, drive_at: Callable[[float], Drive], times: Floats) -> Floats:
        """Return x_1 and x_1' at `times` [s], from `state` at the first, as in Fig. 3.

        The steps are Runge and Kutta's. Any error grows as a pendulum falls.
        """

        def rate(time: float, state: Floats) -> Floats:
            Z = self.positions(state[0], drive := drive_at(time))
            rates = self.velocities(Z, state[1], drive)
            return np.array([state[1], self.accelerations(Z, rates, drive)[0]])

        states = [state]
        for time, h in zip(times, np.diff(times), strict=False):
            k1 = rate(time, states[-1])
            k2 = rate(time + h / 2, states[-1] + h / 2 * k1)
            k3 = rate(time + h / 2, states[-1] + h / 2 * k2)
            k4 = rate(time + h, states[-1] + h * k3)
            states.append(states[-1] + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
        return np.array(states)

    def joints(self, Z: Floats) -> Points:
        """Return the places [m] of each leg's hip, knee and ankle."""
        return (Z[0::3] + 1j * Z[1::3])[self._j] + self._arms(Z)[1]

    def _arms(self, Z: Floats) -> tuple[Points, Points]:
        """Return A_i s'_i and A_j s'_j of each joint."""
        turns = np.exp(1j * Z[2::3])
        return turns[self._i] * self._s_i, turns[self._j] * self._s_j

    def _newton(
        self, row: Callable[[Floats], tuple[float, Floats]], x1: float, drive: Drive
    ) -> Floats:
        """Solve Phi = 0 and one more equation, whose residual and gradient `row` gives.

        The first guess bends each knee the linkage's way, which picks that branch.
        """
        Z = np.zeros(21)
        Z[0], Z[DRIVEN] = x1, drive.driven[0]
        for thigh in (3, 12):
            lean = np.arctan2(Z[thigh + 6] - x1, Z[1] - Z[thigh + 7])
            Z[thigh + 2], Z[thigh + 5] = lean + 0.5 * self._knees, lean - 0.5 * self._knees
        for _ in range(_MOST_ROUNDS):
            (residual, gradient), (Phi, Phi_Z) = row(Z), self.constraints(Z, drive)
            change = _solve(np.vstack([gradient, Phi_Z]), -np.append(residual, Phi))
            Z += change
            if np.abs(change).max() < _LAST_STEP:
                return Z
        raise ArithmeticError(f"the legs do not reach their feet from x_1 = {x1:.3f} m")


def _solve(matrix: Floats, right: Floats) -> Floats:
    return np.asarray(np.linalg.solve(matrix, right), float)
