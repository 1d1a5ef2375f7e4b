"""The paper's mathematics: known values, and each formulation against the other."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from biped_core.geometry.spatial import GRAVITY, ZERO, Vec
from biped_core.messages.plan import Motion
from biped_core.profile import load_profile
from biped_core.robot import build_robot
from biped_walk.evaluation.papers.kang import study
from gait_planner.kang import example
from gait_planner.kang.constraints import bend_leg
from gait_planner.kang.dae import System
from gait_planner.kang.linkage import paper_linkage, reduce_robot
from gait_planner.kang.zmp_equation import standing_place, zmp_residual

LINKAGE = paper_linkage()
SYSTEM = System(LINKAGE)

times, offsets, speeds = st.floats(0.0, 2.0), st.floats(-0.1, 0.1), st.floats(-1.0, 1.0)


def analyse(time, offset, speed):
    drive = example.walking(time)
    Z = SYSTEM.positions(example.STEP_LENGTH * (time - 0.5) + offset, drive)
    rates = SYSTEM.velocities(Z, speed, drive)
    return drive, Z, rates, SYSTEM.accelerations(Z, rates, drive)


@pytest.fixture(scope="module")
def found(profile):
    return study(profile)


@pytest.mark.parametrize(
    ("quantity", "value", "tolerance"),
    [
        ("Mass", 36.0, 1e-9),
        ("Height", 1.05, 1e-9),
        ("Standing x1, from the ankles", -0.096074, 1e-5),
        ("Standing flexion of the knee", 1.012641, 1e-5),
        ("Growth rate of an error in x1 there", 3.867, 0.005),
        ("Periodic x1 at lift-off, from the support ankle", -0.17291, 2e-4),
        ("Periodic x1' at lift-off", 0.7904, 2e-3),
        ("An error of 1 um, integrated for 3 steps", 49.0, 0.5),
        ("Collocation against shooting, worst", 0.0, 0.2),
    ],
)
def test_the_study_finds_the_known_values(found, quantity, value, tolerance):
    ours = {row.quantity: row.ours for row in found.rows}
    assert ours[quantity] == pytest.approx(value, abs=tolerance)


def test_the_study_draws_three_plots(found):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    found.draw(figure)
    assert [bool(axes.lines) for axes in figure.axes] == [True] * 3


def test_a_hip_at_the_printed_height_cannot_span_a_step():
    drive = example.walking(0.0)
    drive.driven[0, 0] -= LINKAGE.hip.imag
    with pytest.raises(ArithmeticError, match="do not reach"):
        SYSTEM.positions(-0.18, drive)


@given(st.floats(0.01, 0.79), offsets, speeds)
def test_velocities_and_accelerations_are_the_derivatives_of_the_positions(time, offset, speed):
    _, Z, rates, gains = analyse(time, offset, speed)
    h = 1e-4
    before, after = (
        SYSTEM.positions(Z[0] + speed * t + 0.5 * gains[0] * t * t, example.walking(time + t))
        for t in (-h, h)
    )
    assert (after - before) / (2 * h) == pytest.approx(rates, abs=1e-5)
    assert (after - 2 * Z + before) / h**2 == pytest.approx(gains, abs=2e-3)


@given(times, offsets, speeds)
def test_the_accelerations_give_the_desired_zmp_by_eq_2(time, offset, speed):
    drive, Z, _, gains = analyse(time, offset, speed)
    loads = SYSTEM.masses * (gains[1::3] + GRAVITY)
    zmp = (loads @ Z[0::3] - SYSTEM.masses @ (gains[0::3] * Z[1::3])) / loads.sum()
    assert zmp == pytest.approx(drive.zmp, abs=1e-4)  # eq. 2 leaves out the inertias of 1e-4


@given(times, offsets, speeds)
def test_the_closed_form_has_no_moment_where_the_21_coordinates_have_none(time, offset, speed):
    drive, *motion = analyse(time, offset, speed)
    trunk = Motion(*(Vec(each[0], 0.0, each[1]) for each in motion))
    assert abs(zmp_residual(LINKAGE, example.instant_of(drive), trunk).moment.real) < 1e-7


@given(st.floats(-0.08, 0.08))
def test_both_standing_starts_agree_and_stay_at_rest(zmp):
    drive = example.standing()._replace(zmp=zmp)
    Z = SYSTEM.standing(drive)
    assert SYSTEM.accelerations(Z, np.zeros(21), drive) == pytest.approx(0.0, abs=1e-8)
    place = standing_place(LINKAGE, example.instant_of(drive), Vec(0.0, 0.0, example.TRUNK_HEIGHT))
    assert place == pytest.approx(Z[0], abs=1e-8)


@given(st.floats(0.3, 1.5), st.floats(-1.0, 1.0))
def test_a_leg_keeps_its_lengths_and_its_knee_however_far_the_foot(distance, angle):
    thigh, shank = bend_leg(LINKAGE, (-1j * distance * np.exp(1j * angle), 0.3 + 0.1j, 2.0 - 1j))
    assert np.isfinite([thigh, shank]).all()
    assert (abs(thigh[0]), abs(shank[0])) == pytest.approx((0.4, 0.4))
    assert (thigh[0] / shank[0]).imag > 0.0


def test_the_reduced_robot_has_the_robots_mass_and_stands_as_it_does():
    robot = build_robot(load_profile("jvrc1"))  # by the public paths
    linkage, instant = reduce_robot(robot), example.instant_of(example.standing())
    trunk = Vec(linkage.trunk_centre.real, 0.0, linkage.trunk_centre.imag)
    standing = zmp_residual(linkage, instant, Motion(trunk, ZERO, ZERO))
    assert standing.load == pytest.approx(robot.body.mass * GRAVITY)
    assert abs(standing.moment) < 1e-6
