"""One sample of a robot's sensors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from biped_core.compute.record import Floats
from biped_core.errors import SensorError


@dataclass(slots=True, kw_only=True)
class Sensors:
    """All that the controller knows of the robot, in SI units."""

    time: float  # [s] from any origin
    joint_positions: ArrayLike  # in the order of `Walker.joint_names`
    joint_velocities: ArrayLike | None = None
    imu_quaternion: ArrayLike  # x, y, z, w of `imu_frame`, in a z-up world of any heading
    imu_gyro: ArrayLike  # in `imu_frame`
    imu_accel: ArrayLike  # in `imu_frame`; +g upward at rest
    left_wrench: ArrayLike  # force, then torque, of the ground on the foot, in its wrench frame
    right_wrench: ArrayLike


# The fields in the order of `Readings`, after its time.
_SIZES = {
    "joint_positions": 12,
    "joint_velocities": 12,
    "imu_quaternion": 4,
    "imu_gyro": 3,
    "imu_accel": 3,
    "left_wrench": 6,
    "right_wrench": 6,
}
_NO_VELOCITIES = np.full(12, np.nan)
_NUMBERS = "biufO"  # NumPy's kinds of real numbers, and of objects such as a Fraction


class SensorWriter:
    """Copies `Sensors` into the words of a `Readings` record."""

    def __init__(self, words: Floats) -> None:
        parts = np.split(words[1:], np.cumsum(list(_SIZES.values()))[:-1])
        self._fields = list(zip(_SIZES, _SIZES.values(), parts, strict=True))
        self._views: list[Any] = [part.data for part in (words, *parts)]

    def write(self, sensors: Sensors) -> None:
        """Copy one sample, or raise `SensorError` if a field is not the numbers that it needs."""
        words, angles, speeds, quaternion, gyro, accel, left, right = self._views
        time, velocities = sensors.time, sensors.joint_velocities
        words[0] = time if isinstance(time, float) else _seconds(time)
        try:  # a memoryview takes only an array of doubles of its own length, but takes it quickly
            angles[:] = sensors.joint_positions
            speeds[:] = _NO_VELOCITIES if velocities is None else velocities
            quaternion[:] = sensors.imu_quaternion
            gyro[:], accel[:] = sensors.imu_gyro, sensors.imu_accel
            left[:], right[:] = sensors.left_wrench, sensors.right_wrench
        except (TypeError, ValueError):
            self._convert(sensors)

    def _convert(self, sensors: Sensors) -> None:
        for name, size, part in self._fields:
            values = getattr(sensors, name)
            try:
                if values is None and name == "joint_velocities":
                    values = _NO_VELOCITIES
                part[:] = _numbers(values, (size,))
            except (TypeError, ValueError, OverflowError):
                raise SensorError(
                    f"Sensors.{name} is {values!r}; it needs {size} numbers"
                ) from None


def _seconds(time: Any) -> float:
    try:
        return float(_numbers(time, ()).item())
    except (TypeError, ValueError, OverflowError):
        raise SensorError(f"Sensors.time is {time!r}; it needs a number of seconds") from None


def _numbers(values: Any, shape: tuple[int, ...]) -> Any:
    """Return an array of that shape. NumPy alone would also take text that spells a number."""
    array = np.asarray(values)
    if array.shape != shape or array.dtype.kind not in _NUMBERS:
        raise ValueError
    return array
