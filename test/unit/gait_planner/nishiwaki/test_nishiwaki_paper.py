"""The paper's mathematics and figures."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from biped_core.model.robot import build_robot
from biped_core.profile.schema import with_settings
from biped_walk.evaluation.papers.nishiwaki import AS_PRINTED, study
from gait_planner.nishiwaki.boundary import Rules, torso_at_boundary
from gait_planner.nishiwaki.library import catalogue
from gait_planner.nishiwaki.mixture import FORWARD, SIDEWARD, TURNING, curvature_weight, weight
from gait_planner.nishiwaki.multibody import zmp
from gait_planner.nishiwaki.pattern import NORMAL, START, STOP
from gait_planner.planner import GaitPlanner

level = st.floats(-2.5, 2.5)


def weights(levels, start, end):
    return np.array([weight(levels, row, start, end) for row in range(len(levels))])


def test_the_weights_of_the_papers_forward_step():
    d4, d3, d5, d6, *backward = weights(FORWARD, -60 / 180, 90 / 180)
    assert (d3, d4, d5, d6) == pytest.approx((1 / 6, 1 / 3, 1 / 3, 1 / 6), abs=1e-12)
    assert backward == [0.0, 0.0, 0.0]


def test_a_sideward_step_from_the_neutral_stance_is_eq_9():
    assert weights(SIDEWARD, 0.0, 100 / 140) == pytest.approx(
        [40 / 140, 0, 100 / 140, 0], abs=1e-12
    )


def test_table_1_has_21_steps():
    groups = Counter(entry.group for entry in catalogue() if entry.is_typical)
    assert groups == {START: 3 + 2, NORMAL: 7 + 4, STOP: 3 + 2}


def test_feet_176_mm_apart_spread_to_the_papers_316(profile):
    profile = with_settings(profile, AS_PRINTED)
    robot = build_robot(profile)
    robot.stance.width = 0.176
    assert GaitPlanner(profile, robot, "nishiwaki").progress.limits.steps.max_list_width == 0.316


@pytest.mark.parametrize("levels", [FORWARD, SIDEWARD, TURNING])
@given(level, level)
def test_weights_sum_to_one_and_put_the_foot_where_it_is_asked(levels, start, end):
    shares = weights(levels, start, end)
    assert shares.sum() == pytest.approx(1.0, abs=1e-12)
    assert shares @ levels == pytest.approx([start, end], abs=1e-12)


@pytest.mark.parametrize("levels", [FORWARD, SIDEWARD, TURNING])
def test_a_stored_step_is_mixed_from_itself_alone(levels):
    assert np.array_equal([weights(levels, *ends) for ends in levels], np.eye(len(levels)))


@given(st.floats(-1.0, 1.0), st.floats(-1.0, 1.0))
def test_with_the_curvature_any_quadratic_is_mixed_exactly(start, end):
    def terms(a, b):
        return [1.0, a, b, a * a, a * b, b * b]

    shares = weights(FORWARD, start, end) + [curvature_weight(row, start, end) for row in range(7)]
    assert shares @ [terms(*ends) for ends in FORWARD] == pytest.approx(
        terms(start, end), abs=1e-12
    )


@given(st.integers(0, 1000), st.floats(-0.5, 1.5))
def test_the_zmp_of_a_mixture_is_the_mixture_of_the_zmps(seed, share):
    random = np.random.default_rng(seed)
    masses, torques = random.uniform(1.0, 10.0, 5), random.normal(size=(5, 3))
    a, b = random.normal(size=(2, 2, 5, 3))  # positions and accelerations
    b[..., 2] = a[..., 2]
    mixed, of_a, of_b = (
        zmp(masses, *each, torques) for each in (share * a + (1 - share) * b, a, b)
    )
    assert mixed == pytest.approx(share * of_a + (1 - share) * of_b, abs=1e-9)


@given(st.integers(0, 1000))
def test_about_the_zmp_eq_1_has_no_level_torque(seed):
    random = np.random.default_rng(seed)
    masses = random.uniform(1, 9, 5)
    positions, accelerations, torques = random.normal(size=(3, 5, 3))
    point = zmp(masses, positions, accelerations, torques)
    forces = masses[:, None] * (accelerations + (0.0, 0.0, 9.81))
    torque = (np.cross(positions - (point.real, point.imag, 0.0), forces) + torques).sum(axis=0)
    assert torque[:2] == pytest.approx([0.0, 0.0], abs=1e-9)


@given(st.floats(-0.3, 0.3), st.floats(0.1, 0.4), st.sampled_from([1, -1]))
def test_the_boundary_rules_are_eq_3_to_6(ahead, apart, side):
    position, velocity = torso_at_boundary(
        Rules(2.0, 1.5, 0.1), 1j, 1j + ahead + 1j * side * apart, 1
    )
    assert position == pytest.approx(1j + (ahead + 1j * side * apart) / 2)
    assert velocity == pytest.approx(complex(2.0 * ahead, side * (1.5 * apart + 0.1)))


def test_the_study_meets_the_printed_errors_on_pinocchios_model(profile):
    found = study(profile)
    errors = [row for row in found.rows if row.unit == "mm" and row.printed]
    assert len(errors) == 7
    for row in errors:
        assert 0.0 < row.ours < (2.0 if "eq. 11 alone" in row.quantity else row.printed), row
    assert next(row.ours for row in found.rows if "of the worst one" in row.quantity) < 2.0
    found.draw(figure := Figure())
    assert [len(axes.lines) for axes in figure.axes] == [5, 3, 3]
