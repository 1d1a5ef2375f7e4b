"""What the sensors alone say of each sample. It needs no plan, so it works on any bag."""

import math
from typing import Annotated

from balance_controller.estimation.base import (
    BaseFilter,
    dead_reckon,
    fuse_velocity,
    place_at_rest,
    place_by_sole,
)
from balance_controller.estimation.dcm import measure_dcm
from balance_controller.interfaces import Measurement
from balance_controller.sensing.feet import note_free_foot
from balance_controller.sensing.flex import Legs
from balance_controller.sensing.health import IMU, JOINTS, Sensing
from balance_controller.sensing.measurement import imu_velocity, measure, read_imu, soles_yaw
from balance_controller.sensing.screen import screen
from balance_controller.whole_body.torques import joint_torque
from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.spatial import (
    GRAVITY,
    UP,
    ZERO,
    Vec,
    flat,
    mat,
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
    placed: bool  # odom has been placed
    imu_yaw: float  # [rad] of its x axis in the IMU's world
    measurement: Measurement
    base: BaseFilter
    legs: Legs


@compiled
def look_back(robot: Robot, batch: Batch) -> None:
    """Fill in the `facts`, which come with their `targets`."""
    sensing, measurement, odom = batch.sensing, batch.measurement, batch.base.odom
    for index in range(batch.count):
        facts, dt = batch.facts[index], batch.steps[index]
        _screen(robot, batch.readings[index], facts, dt, batch)
        if math.isinf(sensing.ages[JOINTS] + sensing.ages[IMU]):
            continue
        read_imu(robot, sensing.readings, batch.imu_yaw, measurement)
        measure(robot, sensing.readings, batch.legs, measurement)
        if not batch.placed:  # odom lies along the soles, and begins between them
            batch.imu_yaw, batch.placed = soles_yaw(measurement), True
            read_imu(robot, sensing.readings, batch.imu_yaw, measurement)
            measure(robot, sensing.readings, batch.legs, measurement)
            place_at_rest(measurement, odom)

        on_left = max(measurement.soles[LEFT].load, _LEAST_LOAD)
        load = on_left + max(measurement.soles[RIGHT].load, _LEAST_LOAD)
        measurement.support[LEFT], measurement.support[RIGHT] = on_left / load, 1.0 - on_left / load
        light = load < robot.balance.contact_load * robot.body.mass * GRAVITY
        batch.airborne, dt = batch.airborne + dt if light else 0.0, min(dt, _LONGEST_STEP)
        if 0.0 < batch.airborne < _LONGEST_FLIGHT:
            dead_reckon(measurement, vec(odom.trunk_velocity), dt, odom)
        else:
            place_by_sole(measurement, LEFT if on_left / load > 0.5 else RIGHT, odom)
        fuse_velocity(robot, measurement, dt, batch.base)

        trunk, per_mass = vec(odom.trunk_position), 1.0 / robot.body.mass
        of_imu = imu_velocity(robot, measurement)
        facts.dcm = flat(trunk) + measure_dcm(robot, measurement, vec(odom.trunk_velocity))
        facts.com_velocity = flat(vec(measurement.linear_momentum) * per_mass - of_imu)
        put(facts.com, trunk + vec(measurement.first_moment) * per_mass)
        _note_trunk(trunk, measurement, facts)
        _note_soles(robot, trunk, of_imu, measurement, facts)
        for side in range(2):
            _note_leg(robot, measurement, side, batch.legs.chains[side], facts)


@kernel
def _screen(robot: Robot, raw: Readings, facts: Facts, dt: float, batch: Batch) -> None:
    """Judge the sensors as the balancer does, with the joints expected at their targets."""
    sensing = batch.sensing
    for joint in range(12):
        wanted = facts.targets[joint]
        wanted = wanted if math.isfinite(wanted) else sensing.readings.joint_positions[joint]
        sensing.moves[joint], sensing.expected[joint] = wanted - sensing.expected[joint], wanted
    for side in range(2):  # a zero is a real reading only from a sensor that fades to it in the air
        force = vec(sensing.readings.wrenches[side].force)
        light = 0.0 < abs(force.z) < robot.balance.contact_load * robot.body.mass * GRAVITY
        batch.unloaded[side] = batch.unloaded[side] + dt if light else 0.0
        if 0.0 < abs(force.z) < _BORNE * robot.body.mass * GRAVITY:
            note_free_foot(robot, raw, side, 0.5 * (batch.unloaded[side] > _HALF_SWING), sensing)
    screen(robot, raw, dt, dt, sensing)
    for sensor in range(4):
        facts.ages[sensor] = sensing.ages[sensor]


@kernel
def _note_trunk(trunk: Vec, measurement: Measurement, facts: Facts) -> None:
    x, y, z = R_odom_trunk = mat(measurement.rotation)
    pitch = math.atan2(-x.z, math.hypot(y.z, z.z))
    put(facts.trunk, trunk)
    put(facts.angles, Vec(math.atan2(y.z, z.z), pitch, yaw_of(R_odom_trunk)))
    put(facts.support, vec(measurement.specific_force))
    facts.lean = flat(z) * (math.atan2(abs(flat(z)), z.z) / max(abs(flat(z)), 1e-12))


@kernel
def _note_soles(
    robot: Robot, trunk: Vec, of_imu: Vec, measurement: Measurement, facts: Facts
) -> None:
    moment, load = 0j, 0.0
    for side in range(2):
        sole, into = measurement.soles[side], facts.soles[side]
        into.xy, into.z = flat(trunk + vec(sole.position)), trunk.z + sole.position[2]
        into.yaw, into.load, into.shear = yaw_of(mat(sole.rotation)), sole.load, sole.shear
        into.velocity = flat(vec(sole.cop_velocity) - of_imu)
        moment, load = moment + into.xy * sole.load + sole.cop_moment, load + sole.load
    if load > _BORNE * robot.body.mass * GRAVITY:
        facts.zmp = moment * (1.0 / load)


@kernel
def _note_leg(
    robot: Robot, measurement: Measurement, side: int, chain: Chain, facts: Facts
) -> None:
    for index in range(6):
        chain.links[index].angle = measurement.joint_positions[6 * side + index]
    forward_kinematics(robot.body.legs[side], chain, Frame(ZERO, mat(measurement.rotation)))
    sole = measurement.soles[side]
    cop = vec(sole.position) + raised(sole.cop_moment * (1.0 / max(sole.load, _LEAST_LOAD)), 0.0)
    contact = cop, raised(sole.shear, sole.load)
    accelerations = vec(measurement.specific_force) - UP * GRAVITY, ZERO
    for index in range(6):
        facts.joints[6 * side + index] = chain.links[index].angle
        facts.torques[6 * side + index] = joint_torque(
            robot, chain, side, index, contact, accelerations
        )
