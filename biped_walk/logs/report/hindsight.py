"""What the sensors alone say of each sample. It needs no plan, so it works on any bag."""

import math
from typing import Annotated

from balance_controller.estimation.base import (
    coast,
    fuse_velocity,
    heading_of,
    observe_at_rest,
    track_trunk,
)
from balance_controller.estimation.dcm import measure_dcm
from balance_controller.estimation.measurement import Attitude, Sole, measure, read_imu
from balance_controller.estimation.observer import Observer
from balance_controller.sensing import IMU, JOINTS, Sensing, note_free_foot, screen
from balance_controller.whole_body.torques import joint_torque
from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.spatial import (
    GRAVITY,
    UP,
    ZERO,
    Vec,
    cross,
    flat,
    put,
    raised,
    vec,
    yaw_of,
)
from biped_core.messages.readings import Readings
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.kinematics import Chain, Frame, forward_kinematics
from biped_core.model.robot import Robot
from biped_walk.logs.bag.table import BLOCK

Angles = Annotated[list[float], 12]

_BORNE = 0.3  # [of the weight] under which the ZMP is mostly noise
_LONGEST_FLIGHT = 0.4  # [s] after which the robot is rather taken to hang, or to lie
_HALF_SWING = 0.12  # [s] unloaded, after which a foot is surely in the air
_LONGEST_STEP = 0.02  # [s] over which a velocity is integrated
_LEAST_LOAD = 1.0  # [N] that a foot is taken to bear where its load divides


class Footing(Record):
    """One sole, in odom."""

    xy: complex  # [m]
    z: float  # [m]
    yaw: float  # [rad]
    load: float  # [N] upward
    shear: complex  # [N] level
    velocity: complex  # [m/s] of the point that it presses on, relative to the IMU


class Facts(Record):
    """One sample, in odom. Until the joints and the IMU have been heard, most are NaN."""

    trunk: Triple  # [m]
    angles: Triple  # [rad] roll, pitch and yaw of the trunk
    lean: complex  # [rad] tilt of the trunk's z axis, and toward where
    com: Triple  # [m]
    com_velocity: complex  # [m/s] relative to the IMU
    support: Triple  # [m/s^2] specific force at the IMU
    dcm: complex  # [m]
    zmp: complex  # [m] NaN in the air
    soles: Annotated[list[Footing], 2]
    joints: Angles  # [rad]
    torques: Angles  # [N m] that the load on the soles asks of the joints
    ages: Annotated[list[float], 4]  # [s] for which each sensor has been missing or frozen
    # The rest is the controller's own, and NaN where the bag does not hold it.
    targets: Angles  # [rad]
    planned_dcm: complex  # [m]
    planned_zmp: complex  # [m]
    planned_load: float  # [of the weight]
    plan_age: float  # [s]
    latency: float  # [s]


class Batch(Record):
    """Samples on their way through `look_back`, and what it remembers."""

    count: int
    readings: Annotated[list[Readings], BLOCK]
    steps: Annotated[list[float], BLOCK]  # [s] since the sample before
    facts: Annotated[list[Facts], BLOCK]
    sensing: Sensing
    unloaded: Annotated[list[float], 2]  # [s] for which each foot has borne next to nothing
    airborne: float  # [s] for which both have
    observer: Observer
    chain: Chain


@compiled
def look_back(robot: Robot, batch: Batch) -> None:
    """Fill in the `facts`, which come with their `targets`."""
    sensing, observer = batch.sensing, batch.observer
    for index in range(batch.count):
        facts, dt = batch.facts[index], batch.steps[index]
        _screen(robot, batch.readings[index], facts, dt, batch)
        if math.isinf(sensing.ages[JOINTS] + sensing.ages[IMU]):
            continue
        attitude = read_imu(robot, sensing.readings, observer.imu_yaw)
        sums, soles = measure(robot, sensing.readings, batch.chain, attitude)
        if not observer.placed:  # odom lies along the soles, and begins between them
            observer.imu_yaw, observer.placed = heading_of(soles), True
            attitude = read_imu(robot, sensing.readings, observer.imu_yaw)
            sums, soles = measure(robot, sensing.readings, batch.chain, attitude)
            observe_at_rest(observer, soles)

        on_left, on_right = max(soles[LEFT].load, _LEAST_LOAD), max(soles[RIGHT].load, _LEAST_LOAD)
        share = on_left / (on_left + on_right)  # of the left foot
        light = on_left + on_right < robot.balance.contact_load * robot.body.mass * GRAVITY
        batch.airborne = batch.airborne + dt if light else 0.0
        if 0.0 < batch.airborne < _LONGEST_FLIGHT:
            coast(observer, soles, vec(observer.trunk_velocity), min(dt, _LONGEST_STEP))
        else:
            track_trunk(observer, soles, LEFT if share > 0.5 else RIGHT)
        fuse_velocity(robot, observer, attitude, soles, (share, 1 - share), min(dt, _LONGEST_STEP))
        trunk = vec(observer.trunk_position)
        ground = soles[LEFT].frame.position.z * share + soles[RIGHT].frame.position.z * (1 - share)
        dcm = measure_dcm(robot, sums, soles, vec(observer.trunk_velocity), ground)
        # [m/s] of the IMU, relative to the trunk's origin
        swept = cross(attitude.spin, attitude.rotation @ vec(robot.body.imu.position))
        facts.dcm = flat(trunk) + dcm
        facts.com_velocity = flat(sums.momentum * (1.0 / robot.body.mass) - swept)
        put(facts.com, trunk + sums.moment * (1.0 / robot.body.mass))
        _note_trunk(trunk, attitude, facts)
        _note_soles(robot, trunk, swept, soles, facts)
        for side in range(2):
            _note_leg(robot, sensing.readings, side, batch.chain, attitude, soles[side], facts)


@kernel
def _screen(robot: Robot, raw: Readings, facts: Facts, dt: float, batch: Batch) -> None:
    """Judge the sensors as the balancer does, with the joints expected at their targets."""
    sensing = batch.sensing
    for joint in range(12):
        wanted = facts.targets[joint]
        wanted = wanted if math.isfinite(wanted) else sensing.readings.joint_positions[joint]
        sensing.moves[joint], sensing.expected[joint] = wanted - sensing.expected[joint], wanted
    for side in range(2):  # a zero is honest only from a sensor that fades to it in the air
        force = vec(sensing.readings.wrenches[side].force)
        light = 0.0 < abs(force.z) < robot.balance.contact_load * robot.body.mass * GRAVITY
        batch.unloaded[side] = batch.unloaded[side] + dt if light else 0.0
        if 0.0 < abs(force.z) < _BORNE * robot.body.mass * GRAVITY:
            note_free_foot(raw, side, 0.5 * (batch.unloaded[side] > _HALF_SWING), sensing)
    screen(robot, raw, dt, dt, sensing)
    for sensor in range(4):
        facts.ages[sensor] = sensing.ages[sensor]


@kernel
def _note_trunk(trunk: Vec, attitude: Attitude, facts: Facts) -> None:
    x, y, z = attitude.rotation
    pitch = math.atan2(-x.z, math.hypot(y.z, z.z))
    put(facts.trunk, trunk)
    put(facts.angles, Vec(math.atan2(y.z, z.z), pitch, yaw_of(attitude.rotation)))
    put(facts.support, attitude.support)
    facts.lean = flat(z) * (math.atan2(abs(flat(z)), z.z) / max(abs(flat(z)), 1e-12))


@kernel
def _note_soles(
    robot: Robot, trunk: Vec, swept: Vec, soles: tuple[Sole, Sole], facts: Facts
) -> None:
    moment, load = 0j, 0.0
    for side in range(2):
        sole, into = soles[side], facts.soles[side]
        into.xy, into.z = flat(trunk + sole.frame.position), trunk.z + sole.frame.position.z
        into.yaw, into.load, into.shear = yaw_of(sole.frame.rotation), sole.load, sole.shear
        into.velocity = flat(sole.contact_velocity - swept)
        moment, load = moment + into.xy * sole.load + sole.pressure, load + sole.load
    if load > _BORNE * robot.body.mass * GRAVITY:
        facts.zmp = moment * (1.0 / load)


@kernel
def _note_leg(
    robot: Robot,
    readings: Readings,
    side: int,
    chain: Chain,
    attitude: Attitude,
    sole: Sole,
    facts: Facts,
) -> None:
    for index in range(6):
        chain.links[index].angle = readings.joint_positions[6 * side + index]
    forward_kinematics(robot.body.legs[side], chain, Frame(ZERO, attitude.rotation))
    point = sole.frame.position + raised(sole.pressure * (1.0 / max(sole.load, _LEAST_LOAD)), 0.0)
    contact = point, raised(sole.shear, sole.load)
    accelerations = attitude.support - UP * GRAVITY, ZERO
    for index in range(6):
        facts.joints[6 * side + index] = chain.links[index].angle
        facts.torques[6 * side + index] = joint_torque(
            robot, chain, side, index, contact, accelerations
        )
