import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from biped_core.planar import heading
from gait_planner.levers import Levers, add_lever, pull

lever = st.tuples(st.floats(-1, 1), st.floats(0.01, 0.2), st.floats(0.05, 1), st.floats(0.1, 5))


@given(st.lists(lever, min_size=1, max_size=6), st.complex_numbers(max_magnitude=0.3))
def test_pull_agrees_with_a_general_bounded_least_squares(items, mismatch):
    levers, slack = Levers.zeros(), 1e-3
    for yaw, size, weight, gain in items:
        add_lever(levers, 0, heading(yaw), (-size * (1 + 1j), size * (1 + 1j)), weight, gain)
    cost, rest = pull(levers, mismatch, slack)

    yaws, sizes, weights, gains = np.repeat(items, 2, axis=0).T
    effects = weights * np.exp(1j * yaws) * np.tile([1, 1j], len(items))
    matrix = np.vstack(
        [np.diag(np.sqrt(weights / gains)), [effects.real, effects.imag] / np.sqrt(slack)]
    )
    wanted = np.r_[0 * sizes, mismatch.real, mismatch.imag] / np.sqrt(slack)
    best = lsq_linear(matrix, wanted, (-sizes, sizes), method="bvls", tol=1e-14)
    assert cost == pytest.approx(2 * best.cost, rel=1e-5, abs=1e-9)
    assert rest == pytest.approx(mismatch - effects @ best.x, abs=1e-5)
