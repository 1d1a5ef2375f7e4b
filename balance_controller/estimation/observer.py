"""The memory of the estimator, which its parts share."""

from typing import Annotated

from biped_core.compute.record import Matrix, Record, Triple


class Observer(Record):
    """What the estimator remembers."""

    placed: bool  # the robot has begun to balance once, which settles odom's heading
    blind: bool  # the last attitude was not the IMU's
    after_gap: bool  # samples were lost before this one
    held: float  # from 0 to 1, by how long the targets were held in recent gaps
    upset: float  # [s] left in which a blow or a loss of balance counts as recent
    imu_yaw: float  # [rad] of odom's x axis in the IMU's world
    imu_velocity: Triple  # [m/s] in odom
    inertial_velocity: Triple  # [m/s] the same, but never corrected by a sole that skids
    skid_time: float  # [s] for which the legs have disagreed with it
    anchors: Annotated[list[float], 2, 3]  # [m] of the soles in odom; a loaded one stays put
    trunk_position: Triple  # [m] in odom
    trunk_rotation: Matrix  # R_odom_trunk
    trunk_spin: Triple  # [rad/s] in odom
    trunk_velocity: Triple  # [m/s] in odom
    bias: complex  # [m] true pendulum minus the model's, in the heading frame
    slope: complex  # tilt of the ground's normal, in odom
