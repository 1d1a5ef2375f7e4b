"""Base, CoM, DCM and ZMP from the encoders, the IMU and the foot wrenches."""

import math
from typing import Annotated, NamedTuple

from balance_controller.posture import Attitude, Sole, Sums
from biped_core.body import LEFT, RIGHT, Matrix, Triple
from biped_core.jit import kernel
from biped_core.plan import Foot, Plan, height_at, in_flight, pendulum_at, zmp_at
from biped_core.planar import clip, clip_length, heading, wrap
from biped_core.record import Record
from biped_core.records import Estimate
from biped_core.robot import Robot
from biped_core.spatial import (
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


class Observer(Record):
    """What the estimator remembers."""

    placed: bool  # the robot has begun to balance once, which settles odom's heading
    blind: bool  # the last attitude was not the IMU's
    imu_yaw: float  # [rad] of odom's x axis in the IMU's world
    imu_velocity: Triple  # [m/s] in odom
    anchors: Annotated[list[float], 2, 3]  # [m] of the soles in odom; a loaded one stays put
    trunk_position: Triple  # [m] in odom
    trunk_rotation: Matrix  # R_odom_trunk
    trunk_spin: Triple  # [rad/s] in odom
    trunk_velocity: Triple  # [m/s] in odom
    bias: complex  # [m] true pendulum minus the model's, in the heading frame
    slope: complex  # tilt of the ground's normal, in odom


class Seen(NamedTuple):
    """What the feedback needs beside the `Estimate`, in the axes of the plan frame."""

    lean: complex  # tilt of the trunk's z axis
    spin: Vec  # [rad/s] of the trunk, about level axes
    slope: complex  # tilt of the ground's normal
    bias: complex  # [m]
    loads: tuple[float, float]  # [N]
    pressures: tuple[complex, complex]  # [N m] load times centre of pressure, from the centre


@kernel
def observe(
    robot: Robot,
    observer: Observer,
    attitude: Attitude,
    body: tuple[Sums, tuple[Sole, Sole]],
    plan: Plan,
    feet: tuple[Foot, Foot],
    planned_load: float,
    dt: float,
    estimate: Estimate,
) -> Seen:
    """Update `estimate` to its `time`, which is `dt` [s] after the last call, or 0 at the first."""
    sums, soles = body
    left, right = soles

    # Each foot is trusted to stand still as far as it is both meant to bear weight, and does.
    on_left = max(left.load, 1.0) * feet[LEFT].max_load
    on_right = max(right.load, 1.0) * feet[RIGHT].max_load
    share = on_left / (on_left + on_right) if on_left + on_right > 0.0 else 0.5
    shares = (share, 1.0 - share)
    firm = robot.balance.firm_load * robot.body.mass * GRAVITY
    light = max(planned_load, left.load + right.load) < firm
    if light or in_flight(feet):  # next to a flight, a sole slides and rolls
        coast(observer, soles, dt)
    else:
        track_trunk(observer, soles, LEFT if share > 0.5 else RIGHT)
    fuse_velocity(robot, observer, attitude, soles, shares, dt)
    to_plan, p_plan_trunk = _locate_plan(observer, soles, feet, shares, estimate)

    ground = left.frame.position.z * shares[LEFT] + right.frame.position.z * shares[RIGHT]
    dcm = measure_dcm(robot, sums, soles, vec(observer.trunk_velocity), ground)
    facing = heading(0.5 * (feet[LEFT].yaw + feet[RIGHT].yaw))
    bias = facing * observer.bias
    if plan.knee_arm:  # what the plan has left to the knees is not the pendulum's
        stretch = 2.0 * height_at(plan, estimate.time)[1] - (feet[0].velocity + feet[1].velocity).z
        momentum = robot.body.mass * plan.knee_arm * stretch * facing * to_plan.conjugate()
        dcm -= momentum * (robot.masses.omega / (robot.masses.pendulum_mass * GRAVITY))
    estimate.com = p_plan_trunk + to_plan * flat(sums.moment) * (1.0 / robot.body.mass) + bias
    estimate.zmp = zmp_at(plan, estimate.time)
    if left.load + right.load > robot.balance.contact_load * robot.body.mass * GRAVITY:
        moment = flat(left.frame.position * left.load + right.frame.position * right.load)
        zmp = (moment + left.pressure + right.pressure) * (1.0 / (left.load + right.load))
        estimate.zmp = p_plan_trunk + to_plan * zmp
    _filter_dcm(robot, observer, plan, p_plan_trunk + to_plan * dcm + bias, facing, dt, estimate)
    if not in_flight(feet):
        _learn_slope(robot, observer, soles, shares, dt)

    return Seen(
        to_plan * flat(attitude.rotation.z),
        raised(to_plan * flat(attitude.spin), 0.0),
        to_plan * observer.slope,
        bias,
        (left.load, right.load),
        (to_plan * left.pressure, to_plan * right.pressure),
    )


@kernel
def observe_at_rest(observer: Observer, soles: tuple[Sole, Sole]) -> None:
    """Keep the midpoint of the soles where it is in odom, and take their tilt for the ground's."""
    left, right = soles[LEFT].frame, soles[RIGHT].frame
    middle = (vec(observer.anchors[LEFT]) + vec(observer.anchors[RIGHT])) * 0.5
    put(observer.anchors[LEFT], middle + (left.position - right.position) * 0.5)
    track_trunk(observer, soles, LEFT)
    put(observer.imu_velocity, ZERO)
    put(observer.trunk_velocity, ZERO)
    observer.slope, observer.bias = flat(left.rotation.z + right.rotation.z) * 0.5, 0j


@kernel
def heading_of(soles: tuple[Sole, Sole]) -> float:
    """Return the mean yaw [rad] of the soles."""
    left = yaw_of(soles[LEFT].frame.rotation)
    return left + 0.5 * wrap(yaw_of(soles[RIGHT].frame.rotation) - left)


@kernel
def track_trunk(observer: Observer, soles: tuple[Sole, Sole], support: int) -> None:
    """Leg odometry: the `support` sole places the trunk, and the trunk places the other sole."""
    position = vec(observer.anchors[support]) - soles[support].frame.position
    put(observer.trunk_position, position)
    put(observer.anchors[1 - support], position + soles[1 - support].frame.position)


@kernel
def coast(observer: Observer, soles: tuple[Sole, Sole], dt: float) -> None:
    """In flight the trunk goes on at its velocity, and places both soles."""
    position = vec(observer.trunk_position) + vec(observer.trunk_velocity) * dt
    put(observer.trunk_position, position)
    for side in range(2):
        put(observer.anchors[side], position + soles[side].frame.position)


@kernel
def fuse_velocity(
    robot: Robot,
    observer: Observer,
    attitude: Attitude,
    soles: tuple[Sole, Sole],
    shares: tuple[float, float],
    dt: float,
) -> None:
    """Take the trunk's velocity from the accelerometer at first, and from the legs in the end."""
    swept = cross(attitude.spin, attitude.rotation @ vec(robot.body.imu.position))
    by_legs = swept
    for side in range(2):
        by_legs = by_legs - soles[side].contact_velocity * shares[side]
    velocity = vec(observer.imu_velocity) + (attitude.support - UP * GRAVITY) * dt
    # A sole with little load on it may slip or lift.
    load = (soles[0].load * shares[0] + soles[1].load * shares[1]) / (robot.body.mass * GRAVITY)
    trust = clip(load / robot.balance.firm_load, 0.0, 1.0) / robot.balance.velocity_filter
    velocity = velocity + (by_legs - velocity) * -math.expm1(-dt * trust)
    put(observer.imu_velocity, velocity)
    put(observer.trunk_velocity, velocity - swept)


@kernel
def _locate_plan(
    observer: Observer,
    soles: tuple[Sole, Sole],
    feet: tuple[Foot, Foot],
    shares: tuple[float, float],
    estimate: Estimate,
) -> tuple[complex, complex]:
    """Set T_odom_plan so that the loaded soles are where the plan has them.

    Returns the turn from odom's axes to the plan's, and the trunk's place [m] in the plan frame.
    """
    T_odom_plan = estimate.T_odom_plan
    turn = 0.0
    for side in range(2):
        slip = yaw_of(soles[side].frame.rotation) - feet[side].yaw - T_odom_plan.yaw
        turn += shares[side] * wrap(slip)
    T_odom_plan.yaw += turn
    to_plan = heading(-T_odom_plan.yaw)
    p_plan_trunk = Vec(0.0, 0.0, 0.0)
    for side in range(2):
        sole = soles[side].frame.position
        offset = feet[side].position - raised(to_plan * flat(sole), sole.z)
        p_plan_trunk = p_plan_trunk + offset * shares[side]
    p_odom_trunk = vec(observer.trunk_position)
    T_odom_plan.xy = flat(p_odom_trunk) - flat(p_plan_trunk) * to_plan.conjugate()
    T_odom_plan.z = p_odom_trunk.z - p_plan_trunk.z
    return to_plan, flat(p_plan_trunk)


@kernel
def measure_dcm(
    robot: Robot, sums: Sums, soles: tuple[Sole, Sole], trunk_velocity: Vec, ground: float
) -> complex:
    """Return the DCM [m] of the pendulum that, with the two foot masses, stands for the robot.

    Its mass lies where the three masses have the robot's CoM, and moves so that they have its
    angular momentum about the ground. Unlike the CoM's velocity, that hardly notices a touchdown
    or a rocking trunk.
    """
    masses = robot.masses
    moment, momentum, spin = sums
    for sole in soles:
        position = sole.frame.position + UP * masses.foot_height
        moment = moment - position * masses.foot_mass
        momentum = momentum - sole.velocity * masses.foot_mass
        spin = spin - cross(position, sole.velocity) * masses.foot_mass
    pendulum = moment * (1.0 / masses.pendulum_mass)
    own_spin = spin - cross(pendulum, momentum)
    drift = flat(momentum) - 1j * flat(own_spin) * (1.0 / max(pendulum.z - ground, 0.1))
    velocity = flat(trunk_velocity) + drift * (1.0 / masses.pendulum_mass)
    return flat(pendulum) + velocity * (1.0 / masses.omega)


@kernel
def _filter_dcm(
    robot: Robot,
    observer: Observer,
    plan: Plan,
    measured: complex,
    facing: complex,
    dt: float,
    estimate: Estimate,
) -> None:
    """Predict the DCM from the measured ZMP, correct it toward `measured`, and learn the bias.

    If the CoM is off by b, the correction settles at omega * dcm_filter * b. A push looks the
    same for a moment, so the bias may only change slowly.
    """
    if dt == 0.0:
        estimate.dcm = measured
        return
    settings, omega = robot.balance, robot.masses.omega
    position, _, acceleration = pendulum_at(plan, omega, estimate.time)
    zmp_error = estimate.zmp - zmp_at(plan, estimate.time)
    mu = robot.body.mass / robot.masses.pendulum_mass
    pivot = position - acceleration * (1.0 / omega**2) + mu * zmp_error
    estimate.dcm += omega * dt * (estimate.dcm - pivot)
    correction = (measured - estimate.dcm) * -math.expm1(-dt / settings.dcm_filter)
    estimate.dcm += correction
    learnt = correction * (1.0 / (omega * settings.bias_time))
    observer.bias += clip_length(learnt, settings.bias_speed * dt) * facing.conjugate()
    observer.bias = clip_length(observer.bias, robot.body.sole_corner.real)


@kernel
def _learn_slope(
    robot: Robot,
    observer: Observer,
    soles: tuple[Sole, Sole],
    shares: tuple[float, float],
    dt: float,
) -> None:
    """Follow the tilt of the loaded soles, too slowly for one step on an edge to mislead."""
    tilt = 0j
    for side in range(2):
        tilt += flat(soles[side].frame.rotation.z) * shares[side]
    rate = (tilt - observer.slope) * (1.0 / robot.balance.slope_time)
    observer.slope += clip_length(rate, robot.balance.slope_speed) * dt
