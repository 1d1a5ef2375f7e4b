"""The numbers of Morisawa 2007, and the laws of its mathematics."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial import Polynomial
from scipy.integrate import solve_ivp

from biped_walk.evaluation.papers import morisawa as paper
from gait_planner.morisawa.change import peak_fluctuation, time_adjustment
from gait_planner.morisawa.preview import PERIOD, PreviewController, shape_bumps, shaped_peak
from gait_planner.morisawa.reduced import Intervals, add_interval, make_quartic, solve_bends
from gait_planner.morisawa.system import flat_dcm, solve, system_matrix

omegas = st.floats(2.5, 5.0)
points = st.complex_numbers(max_magnitude=0.5)
supports = st.lists(st.tuples(st.floats(0.05, 0.8), points), min_size=2, max_size=7)


def test_three_steps_are_44_independent_equations():
    matrix = system_matrix(paper.OMEGA, paper.DURATIONS)
    assert (matrix.shape, np.linalg.matrix_rank(matrix)) == ((44, 44), 44)


@pytest.mark.parametrize(
    ("old", "new", "added"),
    [(0.1, 0.2, 0.1906), (0.1, 0.3, 0.3043), (0.2, 0.3, 0.1108), (0.3, 0.2, -0.1080)],
)
def test_time_adjustments(old, new, added):
    assert paper.adjustment([old] * 3, [new, old, old]) == pytest.approx(added, abs=0.001)


def test_table_ii_but_for_three_cells_that_contradict_their_mirror_images():
    differing = ~np.isclose(paper.table_ii(), paper.TABLE_II)
    assert np.argwhere(differing).tolist() == [[2, 1], [4, 5], [6, 2]]
    assert np.all((paper.TABLE_II[::-1, ::-1] != paper.TABLE_II)[differing])


def test_a_sideways_change_alone_does_not_give_the_times_of_the_experiment():
    added = [paper.adjustment([0.2, -0.2, 0.2], [width, -0.2, 0.2]) for width in (0.15, 0.25)]
    assert added == pytest.approx([-0.089, 0.068], abs=0.001)


def test_planning_anew_at_each_step_settles_into_a_steady_walk():
    assert paper.steady_state([0.1, 0.1]) == pytest.approx((-0.040999, 0.169806), abs=1e-6)


@pytest.mark.parametrize(("added", "peak"), [(0.0, -34.78), (0.31, 0.39), (0.305, 0.05)])
def test_peak_zmp_of_figure_4(added, peak):
    assert 1000 * paper.peak(paper.changed_walk(added)) == pytest.approx(peak, abs=0.05)


def test_the_time_that_suits_one_axis_disturbs_the_other():
    assert abs(paper.peak(paper.sideways_walk(0.305))) == pytest.approx(0.023, abs=0.001)


@settings(max_examples=20)
@given(omegas, supports, points, points)
def test_each_interval_obeys_the_pendulum_and_leads_into_the_next(omega, walk, x, v):
    durations, zmps = zip(*walk, strict=True)
    solution = solve(omega, durations, [0j, *zmps], x, v)
    state = np.array([x, v], complex)
    for index, (duration, zmp) in enumerate(walk):
        p = solution.zmp_polynomial(index)
        assert solution.at(solution.starts[index])[:2] == pytest.approx(state, abs=1e-5)
        assert (p(duration), p.deriv()(duration)) == pytest.approx((zmp, 0.0), abs=1e-6)
        state = solve_ivp(
            lambda t, y, p=p: [y[1], omega**2 * (y[0] - p(t))],
            (0.0, duration),
            solution.at(solution.starts[index])[:2],
            rtol=1e-9,
            atol=1e-10,
        ).y[:, -1]
    assert state == pytest.approx([zmps[-1], 0.0], abs=1e-5)


@given(omegas, supports, points, points)
def test_the_reduced_system_has_the_solution_of_the_whole(omega, walk, x, v):
    durations, zmps = zip(*walk, strict=True)
    whole, intervals = solve(omega, durations, [0j, *zmps], x, v), Intervals.zeros()
    for start, (duration, zmp) in zip(whole.starts, walk, strict=True):
        add_interval(intervals, start, start + duration, zmp)
    ends = 0, len(walk) - 1
    for index in ends:
        make_quartic(intervals.items[index])
    for index, height in zip(ends, solve_bends(intervals, omega, x, v), strict=False):
        interval, middle = intervals.items[index], durations[index] / 2
        zmp = Polynomial(interval.nominal + height * interval.bend)
        assert zmp(middle) == pytest.approx(whole.zmp_polynomial(index)(middle), rel=1e-5, abs=1e-6)


@given(omegas, st.floats(0.1, 0.3), st.floats(0.1, 0.3))
def test_the_adjusted_time_keeps_the_zmp_still(omega, old, new):
    durations, walks = [0.5, 0.1, 4.0], [[0.0, 0.0, step, step] for step in (old, new)]
    dcms = [flat_dcm(omega, durations, zmps) for zmps in walks]
    durations[0] += time_adjustment(omega, *dcms, -math.inf, math.inf)
    solution = solve(omega, durations, walks[1], 0.0, omega * dcms[0])
    assert abs(paper.peak(solution)) < 1e-4


@given(points, points)
def test_in_the_plane_no_other_time_leaves_less_mismatch(old, new):
    added = time_adjustment(3.0, old, new, -0.2, 0.35)
    others = np.abs(old - new * np.exp(-3.0 * np.linspace(-0.2, 0.35, 56)))
    assert abs(old) < 1e-9 or abs(old - new * math.exp(-3.0 * added)) <= others.min() + 1e-12


@given(st.floats(0.2, 1.0), st.floats(0.05, 0.95), st.floats(-9.0, 9.0))
def test_equation_17_finds_where_the_zmp_turns_round(duration, share, size):
    zmp = (size * Polynomial.fromroots([0.0, share * duration, duration])).integ(k=0.1)
    quartic = np.pad(zmp.coef, (0, 5 - len(zmp.coef)))
    expected = zmp(share * duration) - 0.1
    assert peak_fluctuation(quartic, duration) == pytest.approx(expected, abs=1e-9)


def test_preview_control_is_the_least_squares_motion():
    omega, lag, count = 3.5, 0.04, 600
    t = PERIOD * np.arange(count)
    reference = np.sin(np.pi * np.minimum(t / 0.5, 1.0)) ** 2
    since = np.maximum(t[:, None] - t, 0.0)
    after = np.maximum(since - PERIOD, 0.0)
    zmp_per_jerk = (since**3 - after**3) / 6 - (since - after) / omega**2
    terms = np.vstack([zmp_per_jerk, lag / omega**2 * np.eye(count)])
    jerks = np.linalg.lstsq(terms, np.pad(reference, (0, count)), rcond=None)[0]
    com, zmp = PreviewController(omega, lag).follow(reference)
    assert zmp == pytest.approx(zmp_per_jerk @ jerks, abs=1e-3)
    assert abs(com[-1]) < 1e-3


@pytest.mark.parametrize("duration", [0.35, 0.45, 0.7, 1.0])
def test_shaping_lowers_the_peak_by_a_fifth_or_more(duration):
    assert 0.5 < shaped_peak(shape_bumps(3.4, 0.04), 3.4, duration) < 0.8
