import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from biped_core.geometry.planar import heading
from gait_planner.common.qp import Qp, add_variable, solve_qp

ranges = (-1, 1), (0.01, 0.2), (0.05, 1), (0.1, 5), (0, 0.1)
variable = st.tuples(*(st.floats(*limits) for limits in ranges))


@settings(max_examples=300)
@given(st.lists(variable, min_size=1, max_size=6), st.complex_numbers(max_magnitude=0.3))
def test_the_qp_agrees_with_a_general_bounded_least_squares(items, mismatch):
    qp, slack = Qp.zeros(), 1e-3
    for yaw, size, *residual in items:
        add_variable(qp, 0, heading(yaw), (-size * (1 + 1j), size * (1 + 1j)), *residual)
    cost, residual = solve_qp(qp, mismatch, slack)

    # Each variable is four moves u >= 0, one each way, and u^2 + 2 d u = (u + d)^2 - d^2.
    yaws, sizes, weights, gains, dead = np.repeat(items, 4, axis=0).T
    effects = weights * np.exp(1j * yaws) * np.tile([1, 1j, -1, -1j], len(items))
    scales = np.sqrt(weights / gains)
    matrix = np.vstack([np.diag(scales), [effects.real, effects.imag] / np.sqrt(slack)])
    wanted = np.r_[-scales * dead, [mismatch.real, mismatch.imag] / np.sqrt(slack)]
    best = lsq_linear(matrix, wanted, (0 * sizes, sizes), method="bvls", tol=1e-14, max_iter=999)
    assert cost == pytest.approx(2 * best.cost - np.sum((scales * dead) ** 2), rel=1e-5, abs=1e-9)
    assert residual == pytest.approx(mismatch - effects @ best.x, abs=1e-5)
