"""Screen the raw readings, so that the rest of the balancer sees only usable numbers."""

from typing import Any

from biped_core.jit import kernel
from biped_core.records import Readings

_ABSURD = 1e6  # no sensor reads this much in SI units; NaN fails the same test


@kernel
def screen(raw: Readings, dt: float, good: Readings) -> bool:
    """Copy each usable sensor from `raw` to `good`, and return whether all were.

    An unusable one keeps its last value. Missing joint velocities are no fault: they are taken
    from the change of the angles in the `dt` [s] since the last call.
    """
    if not _keep(raw.joint_velocities, good.joint_velocities) and _usable(raw.joint_positions):
        for joint in range(12):
            change = raw.joint_positions[joint] - good.joint_positions[joint]
            good.joint_velocities[joint] = change / dt if dt > 0.0 else 0.0
    complete = _keep(raw.joint_positions, good.joint_positions)
    x, y, z, w = raw.imu_quaternion
    complete &= x * x + y * y + z * z + w * w > 0.25 and _keep(
        raw.imu_quaternion, good.imu_quaternion
    )
    complete &= _keep(raw.imu_gyro, good.imu_gyro)
    complete &= _keep(raw.imu_accel, good.imu_accel)
    for side in range(2):
        complete &= _keep(raw.wrenches[side].force, good.wrenches[side].force)
        complete &= _keep(raw.wrenches[side].torque, good.wrenches[side].torque)
    return complete


@kernel
def _usable(values: Any) -> bool:
    usable = True
    for index in range(len(values)):
        usable &= abs(values[index]) < _ABSURD
    return usable


@kernel
def _keep(values: Any, into: Any) -> bool:
    if not _usable(values):
        return False
    for index in range(len(values)):
        into[index] = values[index]
    return True
