"""The checks that need no motion. Each answer names the cause, and the setting that cures it."""

import math
from typing import Annotated

import numpy as np

from balance_controller.interfaces import Measurement
from balance_controller.sensing.measurement import soles_yaw
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record, Triple, as_words
from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import GRAVITY, flat, mat, norm, put, raised, vec
from biped_core.model.body import SIDES
from biped_core.model.robot import Robot

_MEAN_TIME = 0.03  # [s] over which the sample is averaged
_GRAVITY_RANGE = (0.6, 1.4)  # [g] that an accelerometer may read while the robot is set down
_MISALIGNED = 0.5  # [rad] between the vertical and a force that should be along it
_AT_REST = 0.2  # [rad/s] of the trunk
_LEAST_SHARE = 0.02  # [of the weight] on a foot that stands on the ground


class StaticSample(Record):
    """What the checks read of one sample, in level axes with x along the soles."""

    tilt: complex  # of the trunk's z axis
    upright: float  # upward part of that axis
    tilt_rate: complex  # [rad/s] by the gyro
    angular_speed: float  # [rad/s] by the gyro, about any axis
    slope: complex  # tilt of the soles' normal
    specific_force: Triple  # [m/s^2]
    loads: Annotated[list[float], 2]  # [N]
    shears: Annotated[list[complex], 2]  # [N]
    cop_moments: Annotated[list[complex], 2]  # [N m]


@kernel
def take_static_sample(measurement: Measurement, sample: StaticSample) -> None:
    """Fill `sample`."""
    to_feet, soles = heading(-soles_yaw(measurement)), measurement.soles
    up, rate = mat(measurement.rotation).z, vec(measurement.angular_velocity)
    sample.tilt, sample.upright = to_feet * flat(up), up.z
    sample.tilt_rate, sample.angular_speed = to_feet * flat(rate) * -1j, norm(rate)
    sample.slope = to_feet * flat(mat(soles[0].rotation).z + mat(soles[1].rotation).z) * 0.5
    force = vec(measurement.specific_force)
    put(sample.specific_force, raised(to_feet * flat(force), force.z))
    for side in range(2):
        sample.loads[side], sample.shears[side] = soles[side].load, to_feet * soles[side].shear
        sample.cop_moments[side] = to_feet * soles[side].cop_moment


class Checks:
    """Judges the mean of the samples. An answer of "" is a pass."""

    def __init__(self, robot: Robot, sample: StaticSample) -> None:
        self._mean = StaticSample.zeros()
        self._new, self._words = as_words(sample), as_words(self._mean)
        self._time = 0.0  # [s] that the mean covers
        self._robot, self._weight = robot, float(robot.body.mass) * GRAVITY

    def add(self, dt: float) -> None:
        """Take in the sample as it now is, `dt` [s] after the last."""
        self._time = min(self._time + dt, _MEAN_TIME)
        if dt < self._time:
            self._words += (self._new - self._words) * (dt / self._time)
        else:
            self._words[:] = self._new

    def forget(self) -> None:
        """Start the mean anew."""
        self._time = 0.0

    @property
    def hanging(self) -> bool:
        """Whether neither foot feels the ground."""
        feet = zip(self._mean.loads, self._mean.shears, strict=True)
        felt = sum(math.hypot(load, abs(shear)) for load, shear in feet)
        return bool(felt < self._robot.safety.lift_load * self._weight)

    def imu(self) -> str:
        """Return what is wrong with the IMU, by itself."""
        mean = self._mean
        size = float(np.linalg.norm(mean.specific_force))
        if not _GRAVITY_RANGE[0] < size / GRAVITY < _GRAVITY_RANGE[1]:
            return (
                f"the accelerometer reads {size:.0f} m/s^2 at rest; its driver must give "
                f"{GRAVITY} m/s^2, with gravity left in"
            )
        angle = math.atan2(math.hypot(*mean.specific_force[:2]), mean.specific_force[2])
        if angle > math.pi - _MISALIGNED and mean.upright > 0.0:
            return "the accelerometer reads gravity downward; flip sensors.imu.accel_sign"
        if angle > _MISALIGNED:
            return _misoriented(angle)
        if mean.upright < math.cos(self._robot.balance.fall_tilt):
            return self._turned("the trunk", math.atan2(abs(mean.tilt), mean.upright), mean.tilt)
        return ""

    def stand(self) -> str:
        """Return what keeps the robot from being taken to stand on both feet."""
        mean, weight = self._mean, self._weight
        for side, load, shear in zip(SIDES, mean.loads, mean.shears, strict=True):
            key = f"sensors.{side}_foot"
            if math.hypot(load, abs(shear)) < 0.15 * weight:
                continue  # too little to tell its direction
            angle = math.atan2(abs(shear), load)
            if angle > math.pi - _MISALIGNED:
                return (
                    f"the {side} foot sensor reads the weight downward; flip {key}.force_sign and "
                    f"torque_sign, or if it is mounted upside down, set {key}.rotation"
                )
            if angle > 2.0 * _MISALIGNED:
                return (
                    f"the {side} foot sensor reads the weight {_degrees(angle)} from the vertical; "
                    f"set {key}.rotation to its mounting, and check imu_frame"
                )
        if problem := self.weight():
            return problem
        if mean.angular_speed > _AT_REST:
            return (
                f"the gyro reads {mean.angular_speed:.1f} rad/s; steady the robot, and if it is "
                "at rest, have the gyro's driver give rad/s"
            )
        if (slope := math.asin(min(abs(mean.slope), 1.0))) > self._robot.safety.max_slope:
            return self._turned("the ground, past safety.max_slope,", slope, mean.slope)
        if min(mean.loads) < _LEAST_SHARE * weight:
            side = SIDES[int(np.argmin(mean.loads))]
            return (
                f"the {side} foot bears no weight; stand the robot on both feet, and check "
                f"that sensor's zero and sensors.{side}_foot"
            )
        return ""

    def weight(self) -> str:
        """Return how the feet's load disagrees with the URDF's mass."""
        load = float(sum(self._mean.loads))
        if abs(load / self._weight - 1.0) <= self._robot.safety.weight_tolerance:
            return ""
        if self.hanging:
            return (
                "the feet bear no weight; set the robot down, or if it stands, have the foot "
                "sensors read newtons, zeroed in the air"
            )
        return (
            f"the feet bear a weight of {load / GRAVITY:.0f} kg, but the URDF's is "
            f"{self._weight / GRAVITY:.0f} kg; slacken the harness, correct the URDF's masses or "
            "the foot sensors' zero or scale, or raise safety.weight_tolerance"
        )

    def _turned(self, what: str, angle: float, toward: complex) -> str:
        axis = "pitch" if abs(toward.real) > abs(toward.imag) else "roll"
        return (
            f"by the IMU, {what} is tilted {_degrees(angle)} in {axis}; if it is not, the IMU is "
            "turned: correct imu_frame or sensors.imu.rotation"
        )


def _misoriented(angle: float) -> str:
    """At rest, a quaternion in another order may look just like one in a z-down world."""
    seen = (
        f"the IMU's orientation and its accelerometer disagree by {_degrees(angle)} on which way "
        "is up"
    )
    if angle > math.pi - _MISALIGNED:
        return (
            f"{seen}; first check that the quaternion's order is x, y, z, w, and not w, x, y, z. "
            "Only if it is, and the IMU's world is z-down, flip sensors.imu.world_sign"
        )
    return (
        f"{seen}; its driver must give both in the same frame, as REP 145 says, and the quaternion "
        "in the order x, y, z, w"
    )


def _degrees(angle: float) -> str:
    return f"{math.degrees(angle):.0f} degrees"
