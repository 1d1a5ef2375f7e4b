"""One sample of the sensors, as the balancer takes it."""

from typing import Annotated

from biped_core.compute.record import Record, Triple


class Wrench(Record):
    """What the ground does to a foot, in the frame of its sensor."""

    force: Triple  # [N]
    torque: Triple  # [N m]


class Readings(Record):
    """The robot to balance_controller: one sample of every sensor. NaN marks a missing one."""

    time: float  # [s] from any origin
    joint_positions: Annotated[list[float], 12]  # [rad]
    joint_velocities: Annotated[list[float], 12]  # [rad/s]
    imu_quaternion: Annotated[list[float], 4]  # x, y, z, w
    imu_gyro: Triple  # [rad/s]
    imu_accel: Triple  # [m/s^2]
    wrenches: Annotated[list[Wrench], 2]
