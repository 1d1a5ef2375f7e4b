"""Take out of the IMU's attitude the turns that its own gyro did not make.

An IMU levels itself by its accelerometer, so it tilts by up to a / g while the robot accelerates.
That error, the integral of turn - gyro, is estimated through a second-order high-pass, which
rejects the gyro's bias.
"""

from balance_controller.interfaces import Measurement
from biped_core.compute.jit import kernel
from biped_core.compute.record import Matrix, Record
from biped_core.geometry.planar import clip_length
from biped_core.geometry.spatial import flat, mat, put, put_matrix, rotation_between, tilted, vec
from biped_core.model.robot import Robot

_NEGLIGIBLE = 0.002  # [rad] of that error is left in, so that an exact IMU gains no noise
_LARGEST = 0.06  # [rad] that is taken out; a wrong gyro can do no more harm


class Attitude(Record):
    """The state of that filter, in the axes of `odom`."""

    last: Matrix  # R_odom_trunk by the IMU, in the last sample
    error: complex  # [rad] its tilt minus the true one
    drift: complex  # [rad/s] lasting rate of that, which is the gyro's bias


@kernel
def level_attitude(
    robot: Robot, sound: bool, dt: float, attitude: Attitude, measurement: Measurement
) -> None:
    """Correct `measurement`. It is `sound` if this sample and the last one can be compared."""
    R_odom_trunk, time = mat(measurement.rotation), robot.balance.gyro_time
    if sound:
        turn = rotation_between(mat(attitude.last), R_odom_trunk)
        excess = -1j * flat(turn - vec(measurement.angular_velocity) * dt)
        error = attitude.error + excess - (attitude.drift + attitude.error * (2.0 / time)) * dt
        attitude.drift += attitude.error * (dt / time**2)
        attitude.error = clip_length(error, _LARGEST)
    put_matrix(attitude.last, R_odom_trunk)
    if abs(attitude.error) > _NEGLIGIBLE:
        R_true_imu = tilted(clip_length(attitude.error, _NEGLIGIBLE) - attitude.error, 0.0)
        put_matrix(measurement.rotation, R_true_imu @ R_odom_trunk)
        put(measurement.specific_force, R_true_imu @ vec(measurement.specific_force))
