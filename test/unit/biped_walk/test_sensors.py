"""What a sample may hold."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from biped_core.errors import SensorError
from biped_walk.sensors import Sensors, SensorWriter

SIZES = {"joint_positions": 12, "imu_quaternion": 4, "imu_gyro": 3, "imu_accel": 3}
SIZES |= {"left_wrench": 6, "right_wrench": 6}
SAMPLE = Sensors(time=1.0, **{name: np.ones(size) for name, size in SIZES.items()})


@pytest.mark.parametrize(
    "time",
    [None, "0.5", b"1", np.str_("1"), np.array("1"), [0.5], 1j, np.complex128(1), 10**400],
    ids=lambda time: type(time).__name__,
)
def test_a_time_that_is_no_number_is_refused_and_changes_nothing(time):
    words = np.zeros(47)
    with pytest.raises(SensorError, match=r"Sensors\.time is .*; it needs a number"):
        SensorWriter(words).write(replace(SAMPLE, time=time))
    assert not words.any()


@pytest.mark.parametrize(
    "time", [2, np.float32(0.5), np.int64(3), np.array(0.5), Fraction(1, 2), math.nan, -math.inf]
)
def test_any_real_time_is_passed_on(time):
    words = np.zeros(47)
    SensorWriter(words).write(replace(SAMPLE, time=time))
    np.testing.assert_equal(words[:2], [float(time), 1.0])


@pytest.mark.parametrize("gyro", ["123", ["1", "2", "3"], [1j, 0, 0], [10**400, 0, 0], None])
def test_a_reading_that_is_no_numbers_is_refused(gyro):
    with pytest.raises(SensorError, match=r"Sensors\.imu_gyro is .*; it needs 3 numbers"):
        SensorWriter(np.zeros(47)).write(replace(SAMPLE, imu_gyro=gyro))
