"""Screen the IMU: orientation and gyro by each other, and the accelerometer by the feet."""

from typing import Any

from balance_controller.sensing.health import (
    CONTRADICTED,
    IMU,
    JUMPED,
    MISSING,
    OUT_OF_RANGE,
    SHOCK,
    VALID,
    Sensing,
    check_jump,
    is_zero,
    latest_size,
    low_pass,
    update_channel,
)
from biped_core.compute.jit import kernel
from biped_core.geometry.spatial import (
    GRAVITY,
    UP,
    ZERO,
    Vec,
    cross,
    from_quaternion,
    inner,
    norm,
    put,
    vec,
)
from biped_core.messages.readings import Readings
from biped_core.model.robot import Robot

_GYRO_BIAS = 0.015  # [rad/s] a slower turn is no proof that the orientation should change
_FASTEST_TURN = 3.0  # [rad/s] by which a trunk outruns its last known rate while it is unseen
_MAX_ANGULAR_ACCELERATION = 100.0  # [rad/s^2] of a trunk in a hard landing
_RATE_TIME = 0.005  # [s] low-pass on the differences of the orientation
_DISCORD_TIME = 0.3  # [s] in which a turn that the gyro did not show is forgotten
_SKEW = 0.02  # [s] by which the orientation may lag the gyro
_LEVELLING_TIME = 2.0  # [s] in which an orientation that is carried forward turns to gravity


@kernel
def screen_imu(
    robot: Robot, raw: Readings, motion: float, dt: float, gap: float, sensing: Sensing
) -> None:
    """Take the IMU's part of a sample. `motion` [rad] is that of the fastest joint."""
    good, imu = sensing.readings, robot.sensors.imu
    _screen_orientation(robot, raw, dt, gap, sensing)

    rate, channel = vec(raw.imu_gyro) * imu.gyro_sign, sensing.imu[1]
    flaw = _check_gyro(robot, rate, gap, sensing)
    if update_channel(robot, sensing, IMU, channel, raw.imu_gyro[:], flaw, motion, dt):
        low_pass(rate, imu.filter, dt, good.imu_gyro)
    elif channel.flaw == JUMPED:
        put(good.imu_gyro, vec(sensing.turn_rate))

    specific_force, felt = vec(raw.imu_accel) * imu.accel_sign, 0.0
    for side in range(2):
        felt += latest_size(raw.wrenches[side].force, good.wrenches[side].force) / robot.body.mass
    flaw = MISSING if is_zero(raw.imu_accel[:]) else VALID
    if sensing.closed_loop and norm(specific_force) > SHOCK * (GRAVITY + felt):
        flaw = OUT_OF_RANGE
    if update_channel(robot, sensing, IMU, sensing.imu[2], raw.imu_accel[:], flaw, motion, dt):
        low_pass(specific_force, imu.filter, dt, good.imu_accel)


@kernel
def _check_gyro(robot: Robot, rate: Vec, gap: float, sensing: Sensing) -> int:
    """A jump that the orientation shows too is real. Discord lasts while feedback does."""
    channel, last_rate = sensing.imu[1], vec(sensing.readings.imu_gyro)
    if not sensing.closed_loop:
        put(sensing.discord, ZERO)
    elif channel.flaw == CONTRADICTED or (
        norm(vec(sensing.discord)) > robot.safety.max_imu_discord + _SKEW * norm(last_rate)
    ):
        return CONTRADICTED
    miss = min(norm(rate - last_rate), norm(rate - vec(sensing.turn_rate)))
    channel.jump = min(channel.jump, 2.0 * robot.safety.max_gyro_jump)
    return check_jump(
        sensing, channel, miss, robot.safety.max_gyro_jump, _MAX_ANGULAR_ACCELERATION, gap
    )


@kernel
def _screen_orientation(
    robot: Robot, raw: Readings, dt: float, gap: float, sensing: Sensing
) -> None:
    """While the orientation is not valid, the gyro carries the last good one forward."""
    good, channel, kept = sensing.readings, sensing.imu[0], sensing.readings.imu_quaternion
    x, y, z, w = raw.imu_quaternion
    if robot.sensors.imu.world_sign < 0.0:
        x, y, z, w = w, -z, y, -x  # after half a turn about the world's x axis
    size = (x * x + y * y + z * z + w * w) ** 0.5
    last_rate, turn = vec(good.imu_gyro), _turn_to(kept, Vec(x, y, z), w) * (1.0 / size)
    up = from_quaternion(-kept[0], -kept[1], -kept[2], kept[3]) @ UP  # in the IMU's axes
    miss, was_sound = turn - last_rate * gap, channel.flaw == VALID
    if channel.age > robot.safety.sensor_timeout:  # odom takes up a new heading from here on
        miss = from_quaternion(-x, -y, -z, w) @ UP - up
        last_rate = last_rate + cross(vec(good.imu_accel), up) * (1.0 / (GRAVITY * _LEVELLING_TIME))
    flaw = MISSING
    if size > 0.5:
        slack = robot.safety.max_angle_jump
        channel.jump = min(channel.jump, 2.0 * robot.safety.max_imu_discord)
        flaw = check_jump(sensing, channel, norm(miss), slack, _FASTEST_TURN, gap)
    motion = max(norm(last_rate) - _GYRO_BIAS, 0.0) * dt
    update_channel(robot, sensing, IMU, channel, raw.imu_quaternion[:], flaw, motion, dt)
    if channel.flaw != VALID:
        _turn_by(kept, last_rate * dt)
        return
    kept[0], kept[1], kept[2], kept[3] = x / size, y / size, z / size, w / size
    if was_sound and 0.0 < gap <= dt:
        low_pass(turn * (1.0 / dt), _RATE_TIME, dt, sensing.turn_rate)
        put(sensing.discord, vec(sensing.discord) * (1.0 - dt / _DISCORD_TIME) + miss)


@kernel
def _turn_to(quaternion: Any, axis: Vec, w: float) -> Vec:
    """Return 2 sin(angle / 2) times the axis of the turn to (axis, w), in the turning frame."""
    own = vec(quaternion)
    turn: Vec = axis * quaternion[3] - own * w - cross(own, axis)
    return turn * (2.0 if inner(own, axis) + quaternion[3] * w >= 0.0 else -2.0)


@kernel
def _turn_by(quaternion: Any, turn: Vec) -> None:
    """Turn a unit quaternion by a small rotation vector [rad] in its own frame."""
    own, half = vec(quaternion), turn * 0.5
    shrink = (1.0 + inner(half, half)) ** -0.5
    put(quaternion, (own + half * quaternion[3] + cross(own, half)) * shrink)
    quaternion[3] = (quaternion[3] - inner(own, half)) * shrink
