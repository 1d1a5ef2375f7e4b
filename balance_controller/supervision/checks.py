"""The checks that need no motion. Each answer names the cause, and the setting that cures it."""

import math

import numpy as np

from balance_controller.supervision.survey import Survey
from biped_core.compute.record import as_words
from biped_core.geometry.spatial import GRAVITY
from biped_core.model.body import SIDES
from biped_core.model.robot import Robot

_MEAN_TIME = 0.03  # [s] over which the survey is averaged
_GRAVITY_RANGE = (0.6, 1.4)  # [g] that an accelerometer may read while the robot is set down
_ASKEW = 0.5  # [rad] between the vertical and a force that should be along it
_AT_REST = 0.2  # [rad/s] of the trunk
_LEAST_SHARE = 0.02  # [of the weight] on a foot that stands on the ground


class Checks:
    """Judges the mean of the surveys. An answer of "" is a pass."""

    def __init__(self, robot: Robot, survey: Survey) -> None:
        self._mean = Survey.zeros()
        self._new, self._words = as_words(survey), as_words(self._mean)
        self._time = 0.0  # [s] that the mean covers
        self._robot, self._weight = robot, float(robot.body.mass) * GRAVITY

    def add(self, dt: float) -> None:
        """Take in the survey as it now is, `dt` [s] after the last."""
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
        size = float(np.linalg.norm(mean.support))
        if not _GRAVITY_RANGE[0] < size / GRAVITY < _GRAVITY_RANGE[1]:
            return (
                f"the accelerometer reads {size:.0f} m/s^2 at rest; its driver must give "
                f"{GRAVITY} m/s^2, with gravity left in"
            )
        askew = math.atan2(math.hypot(*mean.support[:2]), mean.support[2])
        if askew > math.pi - _ASKEW and mean.upright > 0.0:
            return "the accelerometer reads gravity downward; flip sensors.imu.accel_sign"
        if askew > _ASKEW:
            return _misoriented(askew)
        if mean.upright < math.cos(self._robot.balance.fall_tilt):
            return self._turned("the trunk", math.atan2(abs(mean.lean), mean.upright), mean.lean)
        return ""

    def stand(self) -> str:
        """Return what keeps the robot from being taken to stand on both feet."""
        mean, weight = self._mean, self._weight
        for side, load, shear in zip(SIDES, mean.loads, mean.shears, strict=True):
            key = f"sensors.{side}_foot"
            if math.hypot(load, abs(shear)) < 0.15 * weight:
                continue  # too little to tell its direction
            askew = math.atan2(abs(shear), load)
            if askew > math.pi - _ASKEW:
                return (
                    f"the {side} foot sensor reads the weight downward; flip {key}.force_sign and "
                    f"torque_sign, or if it is mounted upside down, set {key}.rotation"
                )
            if askew > 2.0 * _ASKEW:
                return (
                    f"the {side} foot sensor reads the weight {_degrees(askew)} from the vertical; "
                    f"set {key}.rotation to its mounting, and check imu_frame"
                )
        if problem := self.weight():
            return problem
        if mean.turn_speed > _AT_REST:
            return (
                f"the gyro reads {mean.turn_speed:.1f} rad/s; steady the robot, and if it is "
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


def _misoriented(askew: float) -> str:
    """At rest, a quaternion in another order may look just like one in a z-down world."""
    seen = (
        f"the IMU's orientation and its accelerometer disagree by {_degrees(askew)} on which way "
        "is up"
    )
    if askew > math.pi - _ASKEW:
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
