import pytest
from hypothesis import given
from hypothesis import strategies as st

from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import ZERO, Vec
from biped_core.messages.plan import Foot
from biped_core.motion.wrench_distribution import distribute_wrench, nearest_zmp

small = st.floats(-0.3, 0.3)


def foot(x, y, yaw=0.0, max_load=1.0):
    return Foot(Vec(x, y, 0.0), ZERO, ZERO, yaw, -1.0, max_load)


@given(small, small, small, small, st.floats(0.0, 1.0))
def test_each_pressure_stays_on_its_sole_and_within_its_load(robot, x, yaw, zx, zy, max_load):
    left, right = foot(x, 0.1, yaw, max_load), foot(0.0, -0.1)
    (share, _), (on_left, on_right) = distribute_wrench(robot, left, right, complex(zx, zy))
    assert 0.0 <= share <= max_load
    for point in (on_left * heading(-yaw), on_right):
        assert abs(point.real) <= robot.body.sole_corner.real
        assert abs(point.imag) <= robot.body.sole_corner.imag


@given(small, st.floats(0.0, 1.0), st.floats(-0.02, 0.02))
def test_a_zmp_between_the_feet_is_given_exactly(robot, x, share, ahead):
    zmp = complex(share * x + ahead, 0.2 * share - 0.1)
    assert nearest_zmp(robot, foot(x, 0.1), foot(0.0, -0.1), zmp) == pytest.approx(zmp)
