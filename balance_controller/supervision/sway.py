"""The opt-in check in motion: lean a little each way, without feedback, and compare the sensors.

At rest, swapped foot sensors and an IMU or a foot sensor that is yawed read just like good ones.
"""

import cmath
import copy
import math

import numpy as np

from balance_controller.supervision.checks import StaticSample
from balance_controller.supervision.reasons import SWAP_CURE, describe_yaw
from balance_controller.supervision.wiring import YAWED
from biped_core.compute.record import Floats
from biped_core.geometry.spatial import GRAVITY, UP, Vec, about, tilted, vec
from biped_core.model.body import LEFT, RIGHT, SIDES
from biped_core.model.kinematics import Chain, Frame, forward_kinematics, ik_step
from biped_core.model.robot import Robot
from biped_core.motion.reach import outward

_WAYS = (1j, 1.0 + 0j)  # sideways first, because a robot rocks on for longer forward and back
_GAINS = (0.2, 12.0)  # measured over commanded lean; on soft servos the robot leans further
_LEAN, _RATE, _LEFT_PRESSURE, _RIGHT_PRESSURE, _LEFT_SURPLUS = range(5)


class Sway:
    """Leans the whole robot about its ankles, and relates each sensor to that lean."""

    def __init__(self, robot: Robot) -> None:
        self._angle, self._time = float(robot.safety.sway_angle), float(robot.safety.sway_time)
        self.duration = len(_WAYS) * self._time  # [s]
        self._leans = [_lean_angles(robot, way * self._angle) for way in _WAYS]
        # Pressure [N m] per lean [rad] on each foot, were the robot rigid.
        self._moment = 0.5 * robot.body.mass * GRAVITY * robot.masses.height
        self._sums = np.zeros((len(_WAYS), 5), complex)
        self._stance = copy.copy(robot.stance)

    def suits(self, robot: Robot) -> bool:
        """Return whether the settings that it was made from are still those of `robot`."""
        same = (self._angle, self._time) == (robot.safety.sway_angle, robot.safety.sway_time)
        return same and bool(self._stance == robot.stance)

    def advance(self, time: float, dt: float, sample: StaticSample) -> Floats:
        """Take the sample at `time` [s] into the sway, and return the joints' offsets [rad]."""
        index = min(int(time / self._time), len(_WAYS) - 1)
        lean, rate = _wave(min(time / self._time - index, 1.0))
        if time == 0.0:
            self._sums[:] = 0.0
        left, right = sample.loads
        signals = [sample.tilt, 0j, *sample.cop_moments, left - right]
        # Each sum is a least-squares gain: the mean square of the wave is 5/16, its rate's 2 pi^2.
        self._sums[index] += np.multiply(signals, lean * dt / (5 / 16 * self._time * self._angle))
        self._sums[index, _RATE] += sample.tilt_rate * rate * dt / (2 * math.pi**2 * self._angle)
        return self._leans[index] * lean

    def verdict(self) -> str:
        """Return what the whole sway has shown to be wrong, or ""."""
        aside, ahead = self._sums[0] / 1j, self._sums[1]
        if max(abs(ahead[_LEAN]), abs(aside[_LEAN]), abs(ahead[_RATE])) < _GAINS[0]:
            return "the robot did not sway; activate the joints' controller, and free the robot"
        for gain in (ahead[_LEAN], aside[_LEAN]):
            if abs(cmath.phase(gain)) > YAWED:
                return _yawed("the IMU", gain, "sensors.imu.rotation")
        for gain in (ahead[_RATE] / ahead[_LEAN], aside[_RATE] / aside[_LEAN]):
            if abs(cmath.phase(gain)) > YAWED or not _GAINS[0] < abs(gain) < _GAINS[1]:
                return (
                    f"the gyro reads {gain.real:.2g} times the turn of the IMU's orientation; it "
                    "must be in rad/s and in the same frame, or flip sensors.imu.gyro_sign"
                )
        if self._sums[0, _LEFT_SURPLUS].real < 0.0:
            return f"the foot sensors are swapped: leaning left loads the right one; {SWAP_CURE}"
        for side, gain in zip(SIDES, ahead[_LEFT_PRESSURE:_LEFT_SURPLUS], strict=True):
            key = f"sensors.{side}_foot"
            if abs(cmath.phase(gain)) > YAWED:
                cure = f"{key}.rotation, or at 180 degrees flip {key}.torque_sign"
                return _yawed(f"the {side} foot sensor", gain, cure)
            if not _GAINS[0] < abs(gain) / self._moment < _GAINS[1]:
                return (
                    f"the {side} foot sensor reads {abs(gain) / self._moment:.2g} times the "
                    "torque of the lean; its driver must give N m"
                )
        return ""


def _yawed(sensor: str, gain: complex, cure: str) -> str:
    return describe_yaw(sensor, -cmath.phase(gain), cure)


def _wave(phase: float) -> tuple[float, float]:
    """Return sin(u) - sin(2 u) / 2 over sqrt(2), for u = 2 pi phase, and its rate by phase.

    It goes each way once, and starts and ends with neither speed nor acceleration.
    """
    u = math.tau * phase
    value, rate = math.sin(u) - 0.5 * math.sin(2 * u), math.tau * (math.cos(u) - math.cos(2 * u))
    return value / math.sqrt(2), rate / math.sqrt(2)


def _lean_angles(robot: Robot, tilt: complex) -> Floats:
    """Return the change [rad] of the stance that tips the trunk by `tilt` about the ground."""
    turn, angles = tilted(tilt, 0.0), np.array(robot.stance_angles)
    trunk = Frame(turn @ vec(robot.stance_trunk), turn)
    for side in (LEFT, RIGHT):
        leg, chain = robot.body.legs[side], Chain.zeros()
        target = Frame(Vec(0.0, 0.5 * outward(side) * robot.stance.width, 0.0), about(UP, 0.0))
        for link, angle in zip(chain.links, angles[6 * side :], strict=False):
            link.angle = angle
        for _ in range(5):
            ik_step(
                leg,
                chain,
                forward_kinematics(leg, chain, trunk),
                target,
                robot.stance.max_extension,
            )
        angles[6 * side : 6 * side + 6] = [link.angle for link in chain.links]
    change: Floats = angles - robot.stance_angles
    return change
