"""The mathematics of Ugurlu and Kawamura, against values that were worked out separately."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from biped_core.geometry.polynomial import evaluate, set_quintic
from biped_core.geometry.spatial import GRAVITY
from gait_planner.ugurlu.euler import (
    RigidBody,
    angular_accelerations,
    periodic_run,
    planar_acceleration,
)
from gait_planner.ugurlu.vertical import bound_depth, flight_rise, lift_off, push_off, touch_down

flights = st.floats(0.05, 0.3)


def heights(start, end, duration):
    set_quintic(quintic := np.zeros(6), start, end, duration)
    return np.array([evaluate(quintic, t) for t in np.linspace(0.0, duration, 101)]).T


def test_the_papers_flight():
    assert lift_off(0.6, 0.12)[1] == pytest.approx(0.5886, abs=1e-6)
    assert flight_rise(0.12) == pytest.approx(0.017658, abs=1e-6)


def test_the_angular_accelerations_of_a_lopsided_body():
    body = RigidBody(40.0, 1.5, 1.3, 0.4, 0.05, 0.1, -0.08)
    found = angular_accelerations(body, (0.1, 0.4), (0.5, -0.3), (0.6, 0.1, 1.0), 0.02 + 0.01j)
    assert found == pytest.approx((0.712746, 2.813313), abs=1e-5)


def test_the_planar_run_that_repeats_itself():
    found = periodic_run(40.0, 1.3, 0.6, (0.3, 0.12), 0.25)
    assert found == pytest.approx((-0.086565, 0.640586), abs=2e-5)


@given(st.floats(0.02, 0.4), st.floats(-2, 2), st.floats(-1, 1), st.floats(-9.81, 10))
def test_a_symmetrical_body_in_one_plane_obeys_the_planar_form(theta, rate, d_z, dd_z):
    z, zmp = (0.6, d_z, dd_z), 0.03
    body = RigidBody(40.0, 1.5, 1.3, 0.4)
    dd_theta, dd_phi = angular_accelerations(body, (theta, rate), (0.0, 0.0), z, complex(zmp))
    tan, secant2 = math.tan(theta), math.cos(theta) ** -2
    x = z[0] * tan, d_z * tan + z[0] * secant2 * rate
    dd_x = dd_z * tan + secant2 * (2 * d_z * rate + z[0] * (dd_theta + 2 * tan * rate**2))
    assert dd_phi == pytest.approx(0.0, abs=1e-9)
    assert planar_acceleration(40.0, 1.3, x, z, zmp) == pytest.approx(dd_x, abs=1e-9)


@given(flights, st.floats(5.0, 15.0))
def test_a_push_off_only_rises_and_never_pulls_on_the_ground(flight_time, thrust):
    duration, depth = push_off(flight_time, thrust)
    _, speed, rise = heights((-depth, 0.0, 0.0), lift_off(0.0, flight_time), duration)
    assert speed.min() > -1e-9
    assert rise.min() > -GRAVITY - 1e-9
    assert rise.max() < 1.3 * thrust


@given(flights, st.floats(0.1, 0.4))
def test_a_bound_dips_by_its_depth(flight_time, support_time):
    z = heights(touch_down(0.0, flight_time), lift_off(0.0, flight_time), support_time)[0]
    assert -z.min() == pytest.approx(bound_depth(support_time, flight_time))
