"""The trunk's attitude: the IMU's, less the turns that its own gyro did not make.

An IMU levels itself by its accelerometer, so it tilts by up to a / g while the robot accelerates.
That error is the integral of its turn minus the gyro's. A second-order high-pass on the integral
rejects the gyro's bias.
"""

from balance_controller.interfaces import Measurement
from balance_controller.sensing.flex import Legs
from balance_controller.sensing.health import IMU, Sensing
from balance_controller.sensing.measurement import measure, read_imu, soles_yaw
from biped_core.compute.jit import kernel
from biped_core.compute.record import Matrix, Record
from biped_core.geometry.planar import clip_length, wrap
from biped_core.geometry.spatial import (
    GRAVITY,
    UP,
    ZERO,
    Vec,
    flat,
    mat,
    norm,
    put,
    put_matrix,
    rotation_between,
    tilted,
    vec,
    yaw_of,
)
from biped_core.model.robot import Robot

_NEGLIGIBLE = 0.002  # [rad] of that error is left in, so that an exact IMU gains no noise
_LARGEST = 0.06  # [rad] that is taken out; a wrong gyro can do no more harm
_STANDING_TIME = 3.0  # [s] the longest `gyro_time` once the IMU has settled, to learn the bias
_STALE_TIME = 3.0  # [s] in which the error that was found with other zeros fades


class Attitude(Record):
    """How the IMU's attitude relates to the trunk's in `odom`."""

    imu_yaw: float  # [rad] of odom's x axis in the IMU's world
    last: Matrix  # R_odom_trunk by the IMU alone, in the last sample
    error: complex  # [rad] its tilt minus the true one
    drift: complex  # [rad/s] lasting rate of that, which is the gyro's bias
    stated: float  # the sum of the sizes of the zeros in `hardware`, to notice a change
    stale: complex  # [rad] what is left of the error from before that change


@kernel
def find_attitude(
    robot: Robot,
    sensing: Sensing,
    legs: Legs,
    has_odom: bool,
    dt: float,
    attitude: Attitude,
    measurement: Measurement,
) -> None:
    """Set the attitude, its rate and the specific force. With a dead IMU, the trunk is at rest.

    Until the robot `has_odom`, odom's x axis lies along the soles. From then on it never jumps.
    """
    readings, last, was_dead = sensing.readings, mat(measurement.rotation), measurement.imu_dead
    measurement.imu_dead = sensing.ages[IMU] > robot.safety.sensor_timeout
    if measurement.imu_dead:
        put(measurement.angular_velocity, ZERO)
        put(measurement.specific_force, UP * GRAVITY)
        return
    read_imu(robot, readings, attitude.imu_yaw, measurement)
    if was_dead or not has_odom:
        turn = yaw_of(mat(measurement.rotation)) - yaw_of(last)
        if not has_odom:
            measure(robot, readings, legs, measurement)
            turn = soles_yaw(measurement)
        attitude.imu_yaw, attitude.error = wrap(attitude.imu_yaw + turn), 0j
        read_imu(robot, readings, attitude.imu_yaw, measurement)
    elif sensing.closed_loop and sensing.ages[IMU] == 0.0 and not measurement.after_gap:
        _follow_error(robot, measurement, dt, attitude)
    put_matrix(attitude.last, mat(measurement.rotation))
    if not sensing.closed_loop:
        attitude.error = attitude.stale = 0j
    _forget_other_zeros(robot, dt, attitude)
    error = attitude.error + attitude.stale
    if abs(error) > _NEGLIGIBLE:
        R_true_imu = tilted(clip_length(error, _NEGLIGIBLE) - error, 0.0)
        put_matrix(measurement.rotation, R_true_imu @ mat(measurement.rotation))
        put(measurement.specific_force, R_true_imu @ vec(measurement.specific_force))


@kernel
def _follow_error(robot: Robot, measurement: Measurement, dt: float, attitude: Attitude) -> None:
    """With T = gyro_time: error' = turn - gyro - drift - 2 error / T, and drift' = error / T^2."""
    turn = rotation_between(mat(attitude.last), mat(measurement.rotation))
    excess, time = (
        -1j * flat(turn - vec(measurement.angular_velocity) * dt),
        robot.balance.gyro_time,
    )
    time = min(time, _STANDING_TIME) if measurement.unsettled == 0.0 else time
    error = attitude.error + excess - (attitude.drift + attitude.error * (2.0 / time)) * dt
    attitude.drift += attitude.error * (dt / time**2)
    attitude.error = clip_length(error, _LARGEST)


@kernel
def _forget_other_zeros(robot: Robot, dt: float, attitude: Attitude) -> None:
    """Begin anew when a calibration is applied, or else the bias would be taken off twice."""
    imu = robot.hardware
    zeros = norm(Vec(imu.gyro_bias_x, imu.gyro_bias_y, imu.gyro_bias_z))
    zeros += abs(complex(imu.tilt_x, imu.tilt_y))
    if zeros != attitude.stated:
        attitude.stale += attitude.error
        attitude.stated, attitude.error, attitude.drift = zeros, 0j, 0j
    attitude.stale *= 1.0 - dt / _STALE_TIME
