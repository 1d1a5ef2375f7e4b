"""Screen the joints' angles: by their limits, their speed limits, and the ground under the feet."""

import math

from balance_controller.sensing.health import (
    ABSURD,
    CONFIRMATIONS,
    CONTRADICTED,
    JOINTS,
    MISSING,
    OUT_OF_RANGE,
    VALID,
    Sensing,
    check_jump,
    is_zero,
    update_channel,
)
from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip
from biped_core.geometry.spatial import (
    GRAVITY,
    UP,
    Mat,
    about,
    from_quaternion,
    inner,
    mat,
    norm,
    vec,
)
from biped_core.messages.readings import Readings
from biped_core.model.robot import Robot

_DIFFERENCE_TIME = 0.002  # [s] least low-pass on velocities that are taken from the angles
_FORGET_TIME = 0.1  # [s] in which a lost joint's angle goes over from the last seen to the expected
_HELD = 0.8  # [g] that the accelerometer reads at least, if the robot hangs and is not dropping


@kernel
def screen_joints(robot: Robot, raw: Readings, dt: float, gap: float, sensing: Sensing) -> None:
    """Let a lost joint move as it is told to, and take missing velocities from the angles."""
    good, blank = sensing.readings, is_zero(raw.joint_positions[:])
    odd = -1 if sensing.closed_loop or blank else _odd_joint(robot, raw, sensing)
    for joint in range(12):
        channel, move = sensing.joints[joint], sensing.moves[joint]
        angle, before = raw.joint_positions[joint : joint + 1], good.joint_positions[joint]
        error = sensing.expected[joint] - before
        if abs(error) > robot.safety.max_joint_error:
            move = 0.0  # this far off, it is the joint that does not follow, and not its encoder
        velocity, lag = raw.joint_velocities[joint], robot.sensors.joint_filter
        stuck = velocity == sensing.velocities[joint] and angle[0] != channel.last[0]
        sensing.velocities[joint] = velocity
        flaw = MISSING if blank else CONTRADICTED
        if not blank and joint != odd:
            flaw = _check_angle(robot, sensing, joint, angle[0], gap)
        update_channel(robot, sensing, JOINTS, channel, angle, flaw, move, dt)
        if channel.flaw == VALID:
            good.joint_positions[joint] = angle[0]
        elif math.isinf(channel.age):
            good.joint_positions[joint] = _mirrored(robot, raw, joint, blank)
        else:
            good.joint_positions[joint] += move + error * dt / _FORGET_TIME

        change, rate = velocity * dt, good.joint_velocities[joint]
        moved = good.joint_positions[joint] - before
        if stuck or channel.age > 0.0 or not _is_possible(robot, joint, velocity, moved, gap):
            change, lag = moved, max(lag, _DIFFERENCE_TIME)
            if gap > dt or channel.votes == 1:  # how long it took is unknown
                change = rate * dt
        if dt > 0.0:
            good.joint_velocities[joint] = (rate * lag + change) / (lag + dt)


def distrust(sensing: Sensing, joint: int) -> None:
    """Take a joint to be where it is expected, until its encoder agrees."""
    sensing.joints[joint].flaw = CONTRADICTED
    sensing.readings.joint_positions[joint] = sensing.expected[joint]


@kernel
def _check_angle(robot: Robot, sensing: Sensing, index: int, angle: float, gap: float) -> int:
    joint, channel = robot.body.legs[index // 6].joints[index % 6], sensing.joints[index]
    miss = abs(angle - sensing.readings.joint_positions[index])
    if channel.flaw == CONTRADICTED and sensing.closed_loop and miss > robot.safety.max_takeover:
        return CONTRADICTED
    if _is_in_range(robot, index, angle):
        return check_jump(sensing, channel, miss, robot.safety.max_angle_jump, joint.max_speed, gap)
    if miss < ABSURD and sensing.closed_loop:
        channel.jump = 2.0 * robot.safety.max_takeover  # it must come back to where it should be
    return OUT_OF_RANGE


@kernel
def _is_in_range(robot: Robot, index: int, angle: float) -> bool:
    joint = robot.body.legs[index // 6].joints[index % 6]
    return abs(angle - clip(angle, joint.lower, joint.upper)) <= robot.safety.max_overtravel


@kernel
def _is_possible(robot: Robot, index: int, velocity: float, moved: float, gap: float) -> bool:
    """Return whether a `velocity` [rad/s] is within half the speed limit of the angle's own."""
    limit = robot.body.legs[index // 6].joints[index % 6].max_speed
    return abs(velocity) < 0.5 * limit + (min(abs(moved) / gap, limit) if gap > 0.0 else 0.0)


@kernel
def _mirrored(robot: Robot, raw: Readings, index: int, blank: bool) -> float:
    """Return the angle [rad] of a joint that was never seen: the mirror image of its twin's."""
    twin, legs = (index + 6) % 12, robot.body.legs
    if blank or not _is_in_range(robot, twin, raw.joint_positions[twin]):
        return robot.stance_angles[index]
    left, right = legs[0].joints[index % 6].axis, legs[1].joints[index % 6].axis
    sign = math.copysign(1.0, left[1] * right[1] - left[0] * right[0] - left[2] * right[2])
    return robot.stance_angles[index] + sign * (
        raw.joint_positions[twin] - robot.stance_angles[twin]
    )


@kernel
def _odd_joint(robot: Robot, raw: Readings, sensing: Sensing) -> int:
    """Return the unconfirmed joint that keeps the soles from lying on one ground, or else -1.

    A first sample has no earlier one to be compared with. But unless the robot hangs, its soles are
    about parallel. If they are not, the joint is in the leg whose sole is further from level, and
    is the one that differs most from its twin.
    """
    confirmed, felt = True, 0.0
    for joint in range(12):
        confirmed &= sensing.joints[joint].votes == CONFIRMATIONS
    for side in range(2):
        felt += norm(vec(raw.wrenches[side].force)) / (robot.body.mass * GRAVITY)
    hangs = not felt > robot.safety.lift_load and not norm(vec(raw.imu_accel)) < _HELD * GRAVITY
    if confirmed or hangs:
        return -1
    left, right = _sole_axes(robot, raw, 0).z, _sole_axes(robot, raw, 1).z
    if not inner(left, right) < math.cos(robot.safety.max_slope):
        return -1
    x, y, z, w = raw.imu_quaternion
    up = mat(robot.body.imu.rotation) @ (from_quaternion(-x, -y, -z, w) @ UP)
    side = int(abs(inner(right, up)) < abs(inner(left, up)))
    odd, most = -1, 0.0
    for joint in range(6 * side, 6 * side + 6):
        difference = abs(raw.joint_positions[joint] - _mirrored(robot, raw, joint, False))
        if not _is_in_range(robot, joint, raw.joint_positions[joint]):
            return -1  # that is flaw enough
        if difference > most:
            odd, most = joint, difference
    return odd


@kernel
def _sole_axes(robot: Robot, raw: Readings, side: int) -> Mat:
    """Return R_trunk_sole."""
    rotation = about(UP, 0.0)
    for index in range(6):
        axis = vec(robot.body.legs[side].joints[index].axis)
        rotation = rotation @ about(axis, raw.joint_positions[6 * side + index])
    return rotation
