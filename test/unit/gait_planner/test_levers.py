import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from biped_core.geometry.planar import heading
from gait_planner.levers import Levers, add_lever, pull

ranges = (-1, 1), (0.01, 0.2), (0.05, 1), (0.1, 5), (0, 0.1)
lever = st.tuples(*(st.floats(*limits) for limits in ranges))


@settings(max_examples=300)
@given(st.lists(lever, min_size=1, max_size=6), st.complex_numbers(max_magnitude=0.3))
def test_pull_agrees_with_a_general_bounded_least_squares(items, mismatch):
    levers, slack = Levers.zeros(), 1e-3
    for yaw, size, *rest in items:
        add_lever(levers, 0, heading(yaw), (-size * (1 + 1j), size * (1 + 1j)), *rest)
    cost, rest = pull(levers, mismatch, slack)

    # Each lever is four moves u >= 0, one each way, and u^2 + 2 d u = (u + d)^2 - d^2.
    yaws, sizes, weights, gains, dead = np.repeat(items, 4, axis=0).T
    effects = weights * np.exp(1j * yaws) * np.tile([1, 1j, -1, -1j], len(items))
    scales = np.sqrt(weights / gains)
    matrix = np.vstack([np.diag(scales), [effects.real, effects.imag] / np.sqrt(slack)])
    wanted = np.r_[-scales * dead, [mismatch.real, mismatch.imag] / np.sqrt(slack)]
    best = lsq_linear(matrix, wanted, (0 * sizes, sizes), method="bvls", tol=1e-14, max_iter=999)
    assert cost == pytest.approx(2 * best.cost - np.sum((scales * dead) ** 2), rel=1e-5, abs=1e-9)
    assert rest == pytest.approx(mismatch - effects @ best.x, abs=1e-5)
