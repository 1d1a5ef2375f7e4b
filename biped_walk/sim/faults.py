"""Faults of the sensors and their timing, for the soak and the tests.

A sensor's fault is an `Injector`, which is given every sample from the fault's beginning on.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from biped_walk.sensors import Sensors
from biped_walk.sim.conditions import TIME_STEP
from biped_walk.walker import Walker

Injector = Callable[[Sensors], Sensors | None]  # None is a sample that is lost


def offset(field: str, index: int, size: float, ramp: float = 0.0) -> Injector:
    """Add `size` to one number of a field, at once or evenly over `ramp` [s]."""
    elapsed = _stopwatch()

    def inject(sensors: Sensors) -> Sensors:
        values = np.array(getattr(sensors, field))
        values[index] += size * (min(elapsed(sensors) / ramp, 1.0) if ramp else 1.0)
        return replace(sensors, **{field: values})  # type: ignore[arg-type]

    return inject


def dead(field: str, value: float | None = math.nan) -> Injector:
    """Fill a field with `value`, or with None freeze it."""
    kept: dict[str, ArrayLike] = {}

    def inject(sensors: Sensors) -> Sensors:
        values = getattr(sensors, field)
        kept.setdefault(field, values if value is None else np.full(len(values), value))
        return replace(sensors, **kept)  # type: ignore[arg-type]

    return inject


def turned(rotation: ArrayLike) -> Injector:
    """Turn the IMU's orientation by a rotation vector [rad] in the world's axes."""
    turn = Rotation.from_rotvec(rotation)
    return lambda s: replace(s, imu_quaternion=(turn * Rotation(s.imu_quaternion)).as_quat())


def yawed(angle: float) -> Injector:
    """Give the readings of an IMU that is mounted with that yaw [rad]."""
    mount = Rotation.from_rotvec((0.0, 0.0, angle))
    R_imu_link = mount.inv().as_matrix()
    return lambda s: replace(
        s,
        imu_quaternion=(Rotation(s.imu_quaternion) * mount).as_quat(),
        imu_gyro=R_imu_link @ s.imu_gyro,
        imu_accel=R_imu_link @ s.imu_accel,
    )


def swapped() -> Injector:
    """Give each foot's wrench as the other's."""
    return lambda s: replace(s, left_wrench=s.right_wrench, right_wrench=s.left_wrench)


def stamped(shift: float) -> Injector:
    """Shift the stamps by that much [s]."""
    return lambda sensors: replace(sensors, time=sensors.time + shift)


def stalled() -> Injector:
    """Lose every sample."""
    return lambda _: None


def bursts(share: float, longest: float, random: np.random.Generator) -> Injector:
    """Lose that `share` of the samples, in bursts of any length up to `longest` [s]."""
    left, losing = 1, False  # samples of this run, and whether it is a burst

    def inject(sensors: Sensors) -> Sensors | None:
        nonlocal left, losing
        if left == 0:
            losing = not losing
            most = longest / TIME_STEP * (1.0 if losing else (1.0 - share) / share)
            left = math.ceil(random.uniform(0.0, most))
        left -= 1
        return None if losing else sensors

    return inject


def during(start: float, duration: float, injector: Injector) -> Injector:
    """Apply `injector` only from `start` [s] for `duration` [s], by the simulator's clock."""
    begin = start - 0.5 * TIME_STEP
    return lambda s: injector(s) if begin <= s.time < begin + duration else s


def stall_planner(walker: Walker, stalled: bool) -> None:
    """Have the gait planner make no plans, or make them again. A bag does not replay this."""
    if stalled:
        vars(walker._gait)["update"] = lambda *_: False
    else:
        vars(walker._gait).pop("update", None)


def _stopwatch() -> Callable[[Sensors], float]:
    """Return a function that gives the time [s] since the first sample that it was given."""
    first: dict[str, float] = {}
    return lambda sensors: sensors.time - first.setdefault("time", sensors.time)
