"""Each flaw of a signal obeys its law, on made-up readings."""

import numpy as np
import pytest

from biped_core.profile.sensors import SensorSettings
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.signals import ACCEL, ANGLES, GYRO, LEFT_WRENCH, SPEEDS, Drives, Instruments

REST = np.zeros(46)
REST[0], REST[ACCEL] = 1.0, (0.0, 0.0, 9.81)


def sensed(ticks, part=GYRO, signal=lambda time: 0.0, seed=0, **flaws):
    """Return the samples of a robot at rest, in whose reading `part` is `signal` more."""
    instruments = Instruments(SensorSettings(), Conditions(noise=0.0, **flaws), seed, REST)
    samples = []
    for time in np.arange(ticks) / 1000:
        exact = REST.copy()
        exact[part] += signal(time)
        samples.append(instruments.measure(time, exact))
    return samples


def test_a_servos_target_trails_a_ramp_by_the_delay_and_the_lag():
    drives = Drives(Conditions(delay=0.008, servo_lag=0.01), np.zeros(12), np.full(12, 0.25))
    sought = [drives(np.full(12, tick / 1000))[0] + 0.25 for tick in range(301)]
    assert (sought[8], sought[9] > 0.0) == (0.0, True)
    assert sought[-1] == pytest.approx(0.3 - 0.018)


def test_the_imu_and_the_feet_trail_a_ramp_each_by_its_own_time():
    last = sensed(201, slice(4, 16), lambda time: time, imu_delay=0.004, foot_filter=0.003)[-1]
    assert (last.imu_gyro[0], -last.left_wrench[0]) == pytest.approx((0.196, 0.197))


def test_joint_speeds_come_from_the_angles_alone():
    moving = sensed(200, ANGLES, lambda time: 2.0 * time, speed_filter=0.005, encoder_error=0.01)
    speeds = [sample.joint_velocities[3] for sample in moving]
    assert (speeds[0], speeds[-1]) == pytest.approx((0.0, 2.0))
    assert speeds[5] == pytest.approx(2.0 * (1 - np.exp(-1)), rel=0.06)
    assert not sensed(9, SPEEDS, lambda time: 1.0, speed_filter=0.005)[-1].joint_velocities.any()


def test_a_biased_gyro_tilts_the_attitude_by_bias_times_time_and_the_heading_drifts():
    last = sensed(3000, attitude_filter=0.5, gyro_bias=0.002)[-1]
    assert np.abs(last.imu_gyro) == pytest.approx([0.002] * 3)
    assert 2 * last.imu_quaternion[:3] == pytest.approx(last.imu_gyro * (0.5, 0.5, 3.0), rel=0.01)


def test_the_attitude_takes_a_lasting_acceleration_for_a_tilt():
    last = sensed(500, ACCEL, lambda time: (0.0, 0.0981, 0.0), attitude_filter=0.5)[-1]
    assert 2 * last.imu_quaternion[0] == pytest.approx(0.01 * (1 - np.exp(-1)), rel=0.01)


@pytest.mark.parametrize(
    ("key", "part", "reading"),
    [
        ("imu_rate", GYRO, "imu_gyro"),
        ("foot_rate", LEFT_WRENCH, "left_wrench"),
        ("joint_rate", ANGLES, "joint_positions"),
    ],
)
def test_a_slow_sensor_holds_its_reading(key, part, reading):
    samples = sensed(1000, part, lambda time: time, **{key: 400.0})
    ticks = [round(1000 * abs(getattr(sample, reading)[0])) for sample in samples]
    assert (ticks[:9], len(set(ticks))) == ([0, 0, 0, 3, 3, 5, 5, 5, 8], 400)


def test_the_seed_draws_the_encoders_zeros():
    zeros = [
        sensed(1, seed=seed, encoder_error=0.003)[0].joint_positions for seed in [0, *range(40)]
    ]
    assert (zeros[0] == zeros[1]).all()
    assert np.std(zeros, axis=0).mean() == pytest.approx(0.003, rel=0.1)
