"""Screen the raw readings: apply the profile's signs and filters, and notice a sensor that dies.

A reading is missing if it is not finite, or all zero. It is frozen if it stays the same, to the
last bit, while the robot moves; at rest, a good sensor may well repeat itself. Either way the last
value is kept, and the sensor's age runs until it is heard from again.
"""

import math
from typing import Annotated, Any

from biped_core.body import LEFT
from biped_core.jit import kernel
from biped_core.record import Record
from biped_core.records import Readings
from biped_core.robot import Robot
from biped_core.spatial import inner, put, vec

JOINTS, IMU, LEFT_FOOT, RIGHT_FOOT = range(4)
UNKNOWN, NOISY, SILENT = range(3)  # how a foot sensor reads in the air

_ABSURD = 1e6  # no sensor reads this much in SI units; NaN fails the same test
_GYRO_BIAS = 0.015  # [rad/s] a slower turn is no proof that the orientation should change
_DIFFERENCE_TIME = 0.002  # [s] least low-pass on velocities that are taken from the angles
_FORGET_TIME = 0.1  # [s] in which a lost joint's angle goes over from the last seen to the expected


class Channel(Record):
    """Numbers that live and die together."""

    last: Annotated[list[float], 4]  # the latest that were usable, as received
    travel: float  # [rad] of motion since they changed
    age: float  # [s] for which they have been missing or frozen


class Sensing(Record):
    """The readings that the balancer works with, and the health of their sensors."""

    readings: Readings
    expected: Annotated[list[float], 12]  # [rad] where the joints should be, by their targets
    moves: Annotated[list[float], 12]  # [rad] by which that changed in the last tick
    velocities: Annotated[list[float], 12]  # [rad/s] as last received
    in_air: Annotated[list[int], 2]  # UNKNOWN, NOISY, or SILENT with exact zeros
    joints: Annotated[list[Channel], 12]
    imu: Annotated[list[Channel], 3]  # orientation, gyro, accelerometer
    feet: Annotated[list[Channel], 4]  # left force and torque, then right
    ages: Annotated[list[float], 4]  # [s] the greatest of each sensor's channels: JOINTS, IMU...
    missing: Annotated[list[bool], 4]  # one of them is


def start_sensing(robot: Robot, sensing: Sensing) -> None:
    """Count every sensor as dead until it is first heard from."""
    sensing.readings.joint_positions = robot.stance_angles
    sensing.ages, sensing.missing = [math.inf] * 4, [True] * 4
    for channel in (*sensing.joints, *sensing.imu, *sensing.feet):
        channel.age = math.inf


@kernel
def screen(robot: Robot, raw: Readings, dt: float, sensing: Sensing) -> None:
    """Take a sample that comes `dt` [s] after the last."""
    motion = 0.0
    for index in range(4):
        sensing.ages[index], sensing.missing[index] = 0.0, False
    for joint in range(12):
        motion = max(motion, abs(sensing.moves[joint]))
    _screen_joints(robot, raw, dt, sensing)

    good, imu = sensing.readings, robot.sensors.imu
    x, y, z, w = raw.imu_quaternion
    turn = max(math.sqrt(inner(vec(good.imu_gyro), vec(good.imu_gyro))) - _GYRO_BIAS, 0.0) * dt
    unit = x * x + y * y + z * z + w * w > 0.25
    if _watch(robot, sensing, IMU, sensing.imu[0], raw.imu_quaternion[:], unit, turn, dt):
        if imu.world_sign < 0.0:
            x, y, z, w = w, -z, y, -x  # after half a turn about the world's x axis
        quaternion = good.imu_quaternion
        quaternion[0], quaternion[1], quaternion[2], quaternion[3] = x, y, z, w
    if _watch(robot, sensing, IMU, sensing.imu[1], raw.imu_gyro[:], True, motion, dt):
        _filter(raw.imu_gyro, imu.gyro_sign, imu.filter, dt, good.imu_gyro)
    alive = not _is_zero(raw.imu_accel[:])
    if _watch(robot, sensing, IMU, sensing.imu[2], raw.imu_accel[:], alive, motion, dt):
        _filter(raw.imu_accel, imu.accel_sign, imu.filter, dt, good.imu_accel)

    for side in range(2):
        foot = robot.sensors.left_foot if side == LEFT else robot.sensors.right_foot
        given, kept, sensor = raw.wrenches[side], good.wrenches[side], LEFT_FOOT + side
        force, torque = sensing.feet[2 * side], sensing.feet[2 * side + 1]
        blank = _is_zero(given.force[:]) and _is_zero(given.torque[:])
        alive, moved = not blank or sensing.in_air[side] == SILENT, 0.0 if blank else motion
        if _watch(robot, sensing, sensor, force, given.force[:], alive, moved, dt):
            _filter(given.force, foot.force_sign, foot.filter, dt, kept.force)
        if _watch(robot, sensing, sensor, torque, given.torque[:], alive, moved, dt):
            _filter(given.torque, foot.torque_sign, foot.filter, dt, kept.torque)


@kernel
def note_free_foot(raw: Readings, side: int, phase: float, sensing: Sensing) -> None:
    """Learn from a foot that is to bear nothing whether its exact zeros are honest.

    They are in a simulator that sums contact forces without noise. `phase` is that of its swing.
    """
    if sensing.in_air[side] == UNKNOWN:
        if _is_zero(raw.wrenches[side].force[:]):
            sensing.in_air[side] = SILENT
        elif 0.4 < phase < 0.6:
            sensing.in_air[side] = NOISY


@kernel
def _screen_joints(robot: Robot, raw: Readings, dt: float, sensing: Sensing) -> None:
    """Let a lost joint move as it is told to, and take missing velocities from the angles."""
    good, alive = sensing.readings, not _is_zero(raw.joint_positions[:])
    for joint in range(12):
        channel, move = sensing.joints[joint], sensing.moves[joint]
        angle, before = raw.joint_positions[joint : joint + 1], good.joint_positions[joint]
        astray = sensing.expected[joint] - before
        if abs(astray) > robot.safety.max_joint_error:
            move = 0.0  # this far off, it is the joint that does not follow, and not its encoder
        velocity, lag = raw.joint_velocities[joint], robot.sensors.joint_filter
        stuck = velocity == sensing.velocities[joint] and angle[0] != channel.last[0]
        sensing.velocities[joint] = velocity
        if _watch(robot, sensing, JOINTS, channel, angle, alive, move, dt) and channel.age == 0.0:
            good.joint_positions[joint] = angle[0]
        else:
            good.joint_positions[joint] += move + astray * dt / _FORGET_TIME
        change = velocity * dt
        if stuck or channel.age > 0.0 or not abs(velocity) < _ABSURD:
            change, lag = good.joint_positions[joint] - before, max(lag, _DIFFERENCE_TIME)
        if dt > 0.0:
            remembered = good.joint_velocities[joint] * lag
            good.joint_velocities[joint] = (remembered + change) / (lag + dt)


@kernel
def _watch(
    robot: Robot,
    sensing: Sensing,
    sensor: int,
    channel: Channel,
    values: Any,
    alive: bool,
    motion: float,
    dt: float,
) -> bool:
    """Update a channel's health by the `motion` [rad] it should show; return if it is usable."""
    usable, changed = alive, False
    for index in range(len(values)):
        usable &= abs(values[index]) < _ABSURD
        changed |= values[index] != channel.last[index]
    if usable and changed:
        channel.travel = 0.0
        for index in range(len(values)):
            channel.last[index] = values[index]
    elif abs(channel.travel) <= robot.safety.frozen_travel:
        channel.travel += motion
    well = usable and abs(channel.travel) <= robot.safety.frozen_travel
    channel.age = 0.0 if well else channel.age + dt
    sensing.ages[sensor] = max(sensing.ages[sensor], channel.age)
    sensing.missing[sensor] |= not usable
    return usable


@kernel
def _filter(values: Any, sign: float, lag: float, dt: float, into: Any) -> None:
    """Low-pass three values: lag * into' = sign * values - into."""
    share = dt / (lag + dt) if dt > 0.0 else 1.0
    put(into, vec(values) * (sign * share) + vec(into) * (1.0 - share))


@kernel
def _is_zero(values: Any) -> bool:
    """Return whether every value is exactly zero."""
    zero = True
    for index in range(len(values)):
        zero &= values[index] == 0.0
    return zero
