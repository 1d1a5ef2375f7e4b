"""What happens to a signal between the physics and the controller: lag, delay, bias and noise."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from itertools import count

import mujoco
import numpy as np
from numpy.typing import NDArray

from biped_core.compute.record import Floats
from biped_core.profile.sensors import SensorSettings
from biped_walk.sensors import Sensors
from biped_walk.sim.conditions import TIME_STEP, Conditions

Filter = Callable[[Floats], Floats]  # called once a tick

# The parts of an engine's reading. The quaternion is w, x, y, z in a z-up world, and each wrench
# is that of the leg on the foot.
QUATERNION, GYRO, ACCEL = slice(0, 4), slice(4, 7), slice(7, 10)
LEFT_WRENCH, RIGHT_WRENCH = slice(10, 16), slice(16, 22)
ANGLES, SPEEDS = slice(22, 34), slice(34, 46)
_IMU, _FEET, _JOINTS = slice(0, 10), slice(10, 22), slice(22, 46)

# White noise per sample, on the IMU and the feet. A quaternion takes half the angle's.
_WRENCH_NOISE = [2.0] * 3 + [0.1] * 3
_NOISE = np.array([2e-4 / 2] * 4 + [0.003] * 3 + [0.05] * 3 + _WRENCH_NOISE * 2)


class Drives:
    """The way of the joint targets to the servos, which close their loops on the encoders."""

    def __init__(self, conditions: Conditions, stance: Floats, zeros: Floats) -> None:
        self._zeros = zeros  # [rad] what each encoder reads at an angle of 0
        self._delay = _delay(conditions.delay, stance)
        self._lag = _low_pass(conditions.servo_lag, stance)

    def __call__(self, targets: Floats) -> Floats:
        """Take this tick's targets, and return the true angles [rad] that the servos now seek."""
        return self._lag(self._delay(targets)) - self._zeros


class Instruments:
    """Turns an engine's exact readings, one each tick, into those of the profile's sensors."""

    def __init__(
        self, sensors: SensorSettings, conditions: Conditions, seed: int, first: Floats
    ) -> None:
        random = np.random.default_rng([seed, 1])
        self.zeros: Floats = conditions.encoder_error * random.standard_normal(12)  # [rad]
        self._offsets = np.zeros(len(first))
        self._offsets[ANGLES] = self.zeros
        self._offsets[GYRO] = conditions.gyro_bias * random.choice([-1.0, 1.0], 3)
        self._order, self._signs = _conventions(sensors)
        self._noise = self._errors(_NOISE * conditions.noise, seed)
        first = first + self._offsets
        filters = [
            (_IMU, conditions.attitude_filter, _complementary),
            (_IMU, conditions.imu_delay, _delay),
            (_FEET, conditions.foot_filter, _low_pass),
            (_JOINTS, conditions.speed_filter, _differences),
        ]
        self._filters = [(part, make(time, first[part])) for part, time, make in filters if time]
        rates = conditions.imu_rate, conditions.foot_rate, conditions.joint_rate
        self._filters += [
            (part, _hold(rate))
            for part, rate in zip((_IMU, _FEET, _JOINTS), rates, strict=True)
            if rate * TIME_STEP < 1.0
        ]

    def measure(self, time: float, exact: Floats) -> Sensors:
        """Return the sample at `time` [s]."""
        values = exact + next(self._noise)
        for part, apply in self._filters:
            values[part] = apply(values[part].copy())
        values = values[self._order] * self._signs
        quaternion = values[QUATERNION]
        return Sensors(
            time=time,
            joint_positions=values[ANGLES],
            joint_velocities=values[SPEEDS],
            imu_quaternion=quaternion / math.sqrt(quaternion.dot(quaternion)),
            imu_gyro=values[GYRO],
            imu_accel=values[ACCEL],
            left_wrench=values[LEFT_WRENCH],
            right_wrench=values[RIGHT_WRENCH],
        )

    def _errors(self, deviations: Floats, seed: int) -> Iterator[Floats]:
        """Yield the offsets plus white noise, tick by tick. Drawing many at a time is cheaper."""
        random, noisy = np.random.default_rng(seed), len(deviations)
        while True:
            errors = np.tile(self._offsets, (256, 1))
            noise = deviations * random.standard_normal((256, noisy))
            errors[:, self._order[:noisy]] += noise * self._signs[:noisy]
            yield from errors


def _delay(time: float, first: Floats) -> Filter:
    in_transit = deque([first] * round(time / TIME_STEP))

    def apply(value: Floats) -> Floats:
        in_transit.append(value)
        return in_transit.popleft()

    return apply


def _low_pass(time: float, first: Floats) -> Filter:
    """Return y' = (x - y) / time, by backward Euler, which trails a ramp by just that time."""
    state, share = first, TIME_STEP / (time + TIME_STEP)

    def apply(value: Floats) -> Floats:
        nonlocal state
        state = state + share * (value - state) if time else value
        return state

    return apply


def _hold(rate: float) -> Filter:
    """Return a zero-order hold, which samples at the first tick of each period of `rate` [Hz]."""
    ticks, period, held = count(), -1, np.empty(0)

    def apply(value: Floats) -> Floats:
        nonlocal period, held
        if (now := int(next(ticks) * TIME_STEP * rate + 1e-9)) > period:
            period, held = now, value
        return held

    return apply


def _differences(time: float, first: Floats) -> Filter:
    """Return a filter of angles and speeds that takes the speeds from the angles."""
    last, smooth = first[:12], _low_pass(time, first[12:])

    def apply(joints: Floats) -> Floats:
        nonlocal last
        joints[12:], last = smooth((joints[:12] - last) / TIME_STEP), joints[:12]
        return joints

    return apply


def _complementary(time: float, first: Floats) -> Filter:
    """Return a filter of the IMU that takes the attitude from the gyro and the accelerometer.

    It is Mahony's, without the integral: R' = R [gyro + (accel / |accel|) x (R^T z) / time].
    """
    attitude = first[QUATERNION].copy()

    def apply(imu: Floats) -> Floats:
        w, x, y, z = attitude.tolist()
        ux, uy, uz = 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)
        ax, ay, az = imu[ACCEL].tolist()
        gain = 1.0 / (max(time, TIME_STEP) * (math.hypot(ax, ay, az) or 1.0))
        pull = gain * (ay * uz - az * uy), gain * (az * ux - ax * uz), gain * (ax * uy - ay * ux)
        mujoco.mju_quatIntegrate(attitude, imu[GYRO] + pull, TIME_STEP)
        imu[QUATERNION] = attitude
        return imu

    return apply


def _conventions(sensors: SensorSettings) -> tuple[NDArray[np.int64], Floats]:
    """Return the order and the signs that turn an engine's reading into the profile's sensors'."""
    imu, feet = sensors.imu, (sensors.left_foot, sensors.right_foot)
    order, signs = (
        ([1, 2, 3, 0], [1, 1, 1, 1]) if imu.world_sign > 0 else ([0, 3, 2, 1], [1, -1, 1, -1])
    )
    triples = [imu.gyro_sign, imu.accel_sign]
    triples += [-sign for foot in feet for sign in (foot.force_sign, foot.torque_sign)]
    return np.array([*order, *range(4, 46)]), np.array([*signs, *np.repeat(triples, 3), *[1] * 24])
