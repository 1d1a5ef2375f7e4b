"""The numbers of Takenaka 2009. It gives no ramp times; 50 ms fits its figures within 1 %."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from biped_walk.evaluation.papers.takenaka import (
    OMEGA,
    end_dcm,
    model_errors,
    switch_gaits,
    zmp_to_rest,
    zmp_to_stop_diverging,
)
from gait_planner.takenaka.divergent import cyclic_dcm, line_weights, ramp_response, step_response


def test_step_and_ramp_responses():
    assert step_response(OMEGA, 1.0, 0.35) == pytest.approx(-1.992868, abs=1e-6)
    assert ramp_response(OMEGA, 1.0, 0.35) == pytest.approx(-0.286274, abs=1e-6)


def test_matching_the_dcm_alone_takes_a_peak_zmp_of_177_mm():
    peak = zmp_to_stop_diverging().max()
    assert peak == pytest.approx(0.17733, abs=5e-5)
    assert peak == pytest.approx(0.179, rel=0.01)


def test_matching_position_and_velocity_takes_572_mm():
    peaks = zmp_to_rest()[[1, 3]]
    assert peaks == pytest.approx([0.57183, -0.45375], abs=5e-5)
    assert peaks[0] == pytest.approx(0.574, rel=0.01)


def test_start_of_the_cyclic_gait():
    omega = math.sqrt(9.81 / 0.7)
    forced = end_dcm(omega, [0, 0.44, 0.54], [0, 0, 0.45])
    assert cyclic_dcm(omega, 0.54, forced, 0.45, 0.0) == pytest.approx(0.083331, abs=1e-6)


def test_the_switch_from_1_to_3_km_h_moves_the_zmp_back_within_the_sole(profile):
    assert -0.5 * profile.sole.size[0] < switch_gaits(profile).trapezoid < -0.001


def test_three_masses_cut_the_error_of_one_at_least_as_much_as_in_the_paper(profile):
    errors = model_errors(profile)
    assert np.std(errors.three_masses) / np.std(errors.one_mass) < 29.3 / 53.5


@given(st.floats(2, 6), st.floats(1, 1.5), st.floats(0.01, 0.8), *[st.floats(-0.3, 0.3)] * 3)
def test_line_weights_solve_the_pendulum(omega, mu, span, start_zmp, end_zmp, final):
    a, b, decay = line_weights(omega, mu, span)

    def rate(t, dcm):
        return omega * (dcm - mu * (start_zmp + (end_zmp - start_zmp) * t / span))

    start = a * start_zmp + b * end_zmp + decay * final
    solution = solve_ivp(rate, (0, span), [start], rtol=1e-10, atol=1e-12)
    assert solution.y[0, -1] == pytest.approx(final, abs=1e-6)


@given(st.floats(-1, 1), st.complex_numbers(max_magnitude=1), st.complex_numbers(max_magnitude=1))
def test_a_turning_cycle_ends_as_it_began_in_the_next_frame(turn, forced, advance):
    start = cyclic_dcm(OMEGA, 0.9, forced, advance, turn)
    end = start * math.exp(OMEGA * 0.9) + forced
    assert (end - advance) * cmath.rect(1, -turn) == pytest.approx(start, abs=1e-9)
