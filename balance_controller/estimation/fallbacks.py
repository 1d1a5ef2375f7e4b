"""Guesses that stand in for a dead IMU or foot sensor, good enough to stop the walk with."""

from typing import Annotated

from balance_controller.estimation.base import heading_of
from balance_controller.estimation.measurement import Attitude, Sole, measure, read_imu
from balance_controller.estimation.observer import Observer
from balance_controller.sensing import IMU, LEFT_FOOT, Sensing
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading, wrap
from biped_core.geometry.spatial import (
    GRAVITY,
    UP,
    ZERO,
    Vec,
    from_quaternion,
    mat,
    put,
    put_matrix,
    raised,
    rotation_between,
    tilted,
    yaw_of,
)
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Foot, Plan, pendulum_at
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.kinematics import Chain
from biped_core.model.robot import Robot

_TURN_TIME = 0.02  # [s] in which the guessed attitude follows the soles


class Asked(Record):
    """What the feedback last asked of the feet."""

    load: float  # [N] on both
    shares: Annotated[list[float], 2]  # of it
    centres: Annotated[list[complex], 2]  # [m] of pressure, from each sole's centre


@kernel
def find_attitude(
    robot: Robot,
    observer: Observer,
    sensing: Sensing,
    chain: Chain,
    plan: Plan,
    feet: tuple[Foot, Foot],
    balancing: bool,
    estimate: Estimate,
    dt: float,
) -> Attitude:
    """Return the IMU's attitude, or while it is dead a guess. Odom's heading never jumps."""
    last = Attitude(mat(observer.trunk_rotation), ZERO, UP * GRAVITY)
    blind = sensing.ages[IMU] > robot.safety.sensor_timeout
    attitude = last if blind else read_imu(robot, sensing.readings, observer.imu_yaw)
    if (blind and balancing) or not (blind or observer.placed):
        soles = measure(robot, sensing.readings, chain, attitude)[1]
        if blind:
            acceleration = pendulum_at(plan, robot.masses.omega, estimate.time)[2]
            attitude = _by_legs(
                observer, last, soles, feet, acceleration, estimate.T_odom_plan.yaw, dt
            )
        else:
            attitude = _turn_odom(robot, observer, sensing, heading_of(soles))
    elif observer.blind and not blind:
        attitude = _turn_odom(
            robot, observer, sensing, yaw_of(attitude.rotation) - yaw_of(last.rotation)
        )
    observer.blind = blind
    put_matrix(observer.trunk_rotation, attitude.rotation)
    put(observer.trunk_spin, attitude.spin)
    return attitude


@kernel
def _turn_odom(robot: Robot, observer: Observer, sensing: Sensing, angle: float) -> Attitude:
    observer.imu_yaw = wrap(observer.imu_yaw + angle)
    return read_imu(robot, sensing.readings, observer.imu_yaw)


@kernel
def _by_legs(
    observer: Observer,
    last: Attitude,
    soles: tuple[Sole, Sole],
    feet: tuple[Foot, Foot],
    acceleration: complex,
    plan_yaw: float,
    dt: float,
) -> Attitude:
    """Return the attitude at which the loaded soles lie flat on the ground, and still.

    `soles` are as measured from a trunk at rest in the attitude `last`. The trunk is taken to have
    the planned `acceleration` [m/s^2], in the plan frame, which lies at `plan_yaw` [rad] in odom.
    """
    miss, spin, total = ZERO, ZERO, 1e-9
    for side in range(2):
        share = max(soles[side].load, 1.0) * feet[side].max_load
        lying = tilted(observer.slope, feet[side].yaw + plan_yaw)
        miss = miss + rotation_between(soles[side].frame.rotation, lying) * share
        spin, total = spin - soles[side].spin * share, total + share
    spin = spin * (1.0 / total)
    half: Vec = (spin * dt + miss * (dt / ((_TURN_TIME + dt) * total))) * 0.5
    rotation = from_quaternion(half.x, half.y, half.z, 1.0) @ last.rotation
    return Attitude(rotation, spin, raised(heading(plan_yaw) * acceleration, GRAVITY))


@kernel
def felt_soles(
    robot: Robot,
    sensing: Sensing,
    soles: tuple[Sole, Sole],
    feet: tuple[Foot, Foot],
    asked: Asked,
    estimate: Estimate,
) -> tuple[Sole, Sole]:
    """Return the soles as measured, but one whose sensor is dead as bearing what was asked."""
    left, right = soles
    to_odom = heading(estimate.T_odom_plan.yaw)
    if sensing.ages[LEFT_FOOT + LEFT] > robot.safety.sensor_timeout:
        left = _as_asked(robot, left, feet[LEFT], asked, LEFT, to_odom)
    if sensing.ages[LEFT_FOOT + RIGHT] > robot.safety.sensor_timeout:
        right = _as_asked(robot, right, feet[RIGHT], asked, RIGHT, to_odom)
    return left, right


@kernel
def _as_asked(
    robot: Robot, sole: Sole, foot: Foot, asked: Asked, side: int, to_odom: complex
) -> Sole:
    """Return `sole` with the load asked, and enough for a contact if the plan has it down."""
    least = 1.01 * robot.balance.contact_load if foot.phase < 0.0 else 0.0
    load = max(asked.shares[side] * asked.load, least * robot.body.mass * GRAVITY)
    centre = asked.centres[side] * to_odom
    return Sole(sole.frame, sole.spin, sole.velocity, sole.velocity, 0j, load, centre * load)
