"""Screen a foot's wrench: the ground only pushes, under the sole, and the trunk feels it."""

import math

from balance_controller.sensing.health import (
    JUMPED,
    LEFT_FOOT,
    MISSING,
    OUT_OF_RANGE,
    SHOCK,
    VALID,
    Sensing,
    is_zero,
    latest_size,
    low_pass,
    update_channel,
)
from biped_core.compute.jit import kernel
from biped_core.geometry.spatial import GRAVITY, Vec, mat, norm, transposed, vec
from biped_core.messages.readings import Readings
from biped_core.model.body import LEFT
from biped_core.model.robot import Robot

UNKNOWN, NOISY, SILENT = range(3)  # how a foot sensor reads in the air

_AIRBORNE = 0.25  # [of a swing] before which a foot may still touch the ground
_IMPACT = 8.0  # [weights] that a landing foot may feel before the trunk does
_DROP = 0.55  # [weights] in one sample, or below zero


@kernel
def screen_foot(
    robot: Robot, raw: Readings, side: int, motion: float, dt: float, gap: float, sensing: Sensing
) -> None:
    """Take one foot's part of a sample. `motion` [rad] is that of the fastest joint."""
    foot = robot.sensors.left_foot if side == LEFT else robot.sensors.right_foot
    given, kept, zero = raw.wrenches[side], sensing.readings.wrenches[side], sensing.offsets[side]
    shear = Vec(robot.hardware.shear_x, robot.hardware.shear_y, 0.0)
    shear = transposed(mat(robot.body.legs[side].sensor.rotation)) @ shear
    force = vec(given.force) * foot.force_sign - vec(zero.force) - shear
    torque = vec(given.torque) * foot.torque_sign - vec(zero.torque)
    flaw, sensor = VALID, LEFT_FOOT + side
    if is_zero(given.force[:]) and is_zero(given.torque[:]):
        flaw, motion = VALID if sensing.in_air[side] == SILENT else MISSING, 0.0
    elif sensing.closed_loop and _is_impossible(robot, raw, side, force, torque, sensing):
        flaw = OUT_OF_RANGE
    if sensing.closed_loop and _has_dropped(robot, side, force, gap, sensing) and flaw == VALID:
        flaw = JUMPED
    # Most drops are bounces, so one is believed until it has lasted for `sensor_timeout`.
    bounce = flaw == JUMPED and _load(robot, side, force) > -_DROP * robot.body.mass * GRAVITY
    of_force, of_torque = sensing.feet[2 * side], sensing.feet[2 * side + 1]
    if update_channel(robot, sensing, sensor, of_force, given.force[:], flaw, motion, dt) or bounce:
        low_pass(force, foot.filter, dt, kept.force)
    usable = update_channel(robot, sensing, sensor, of_torque, given.torque[:], flaw, motion, dt)
    if usable or (bounce and of_torque.flaw == JUMPED):
        low_pass(torque, foot.filter, dt, kept.torque)


@kernel
def _load(robot: Robot, side: int, force: Vec) -> float:
    """Return the part [N] of a sensor's force that is normal to its sole."""
    on_sole: Vec = mat(robot.body.legs[side].sensor.rotation) @ force
    return on_sole.z


@kernel
def _is_impossible(
    robot: Robot, raw: Readings, side: int, force: Vec, torque: Vec, sensing: Sensing
) -> bool:
    """Allow for twice the offset that a sensor may have; the rest is the foot's own inertia."""
    body, mount = robot.body, robot.body.legs[side].sensor
    slack = 2.0 * robot.safety.max_foot_offset * body.mass * GRAVITY
    arm = norm(vec(mount.position)) + abs(body.sole_corner)
    felt = latest_size(raw.imu_accel, sensing.readings.imu_accel)
    shock = body.mass * (_IMPACT * GRAVITY + SHOCK * felt)
    return norm(force) > shock or norm(torque) > arm * norm(force) + slack * body.sole_corner.real


@kernel
def _has_dropped(robot: Robot, side: int, force: Vec, gap: float, sensing: Sensing) -> bool:
    """Return whether the load fell in one sample, and the trunk is held up as if it had not.

    A harness takes the weight more slowly, and in a bounce the trunk drops too.
    """
    channel, kept = sensing.feet[2 * side], sensing.readings.wrenches
    load, weight = _load(robot, side, force), robot.body.mass * GRAVITY
    drop = -load  # a pull is a drop too, however it came about
    if channel.flaw == VALID and gap * robot.safety.min_rate < 1.0:
        drop += max(_load(robot, side, vec(kept[side].force)), 0.0)
    if drop > _DROP * weight:
        channel.jump = min(drop, weight)
    load += _load(robot, 1 - side, vec(kept[1 - side].force))
    specific_force = (
        mat(robot.body.imu.rotation) @ vec(sensing.readings.imu_accel)
    ).z * robot.body.mass
    bounces = specific_force < _DROP * weight and channel.age < robot.safety.dead_time
    if bounces or load > max(specific_force, _DROP * weight) - 0.4 * channel.jump:
        channel.jump = 0.0
    return channel.jump > 0.0


@kernel
def note_free_foot(robot: Robot, raw: Readings, side: int, phase: float, sensing: Sensing) -> None:
    """Learn from a foot that is to bear nothing whether its exact zeros are real readings.

    They are in a simulator that gives zeros without a contact. They are not if they began under
    load, or if the sensor has felt the foot's weight in the air. `phase` is that of the swing.
    """
    if sensing.in_air[side] == UNKNOWN:
        load = _load(robot, side, vec(sensing.readings.wrenches[side].force))
        pulls = load < 0.0 and phase > _AIRBORNE
        if pulls or robot.safety.dead_time < sensing.ages[LEFT_FOOT + side] < math.inf:
            sensing.in_air[side] = NOISY
        elif is_zero(raw.wrenches[side].force[:]):
            sensing.in_air[side] = SILENT
        elif 0.4 < phase < 0.6:
            sensing.in_air[side] = NOISY
