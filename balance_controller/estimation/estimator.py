"""From the measured posture to the `Estimate`: the CoM, the DCM and the ZMP in the plan frame."""

from typing import NamedTuple

from balance_controller.estimation.base import coast, fuse_velocity, track_trunk, watch_skid
from balance_controller.estimation.dcm import filter_dcm, measure_dcm
from balance_controller.estimation.measurement import Attitude, Sole, Sums
from balance_controller.estimation.observer import Observer
from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip_length, heading, wrap
from biped_core.geometry.spatial import GRAVITY, ZERO, Vec, flat, raised, vec, yaw_of
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Foot, Plan, height_at, in_flight, zmp_at
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot


class Seen(NamedTuple):
    """What the feedback needs beside the `Estimate`, in the axes of the plan frame."""

    lean: complex  # tilt of the trunk's z axis
    spin: Vec  # [rad/s] of the trunk, about level axes
    slope: complex  # tilt of the ground's normal
    bias: complex  # [m]
    loads: tuple[float, float]  # [N]
    pressures: tuple[complex, complex]  # [N m] load times centre of pressure, from the centre
    held: float  # as in `Observer`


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
    support = LEFT if share > 0.5 else RIGHT
    skids, inertial = watch_skid(robot, observer, attitude, soles[support], dt)
    if light or in_flight(feet):  # next to a flight, a sole slides and rolls
        coast(observer, soles, vec(observer.trunk_velocity), dt)
    elif skids:
        coast(observer, soles, inertial, dt)
    else:
        track_trunk(observer, soles, support)
    fuse_velocity(robot, observer, attitude, soles, shares, dt)
    to_plan, p_plan_trunk = _locate_plan(observer, soles, feet, shares, estimate)

    ground = left.frame.position.z * shares[LEFT] + right.frame.position.z * shares[RIGHT]
    dcm = measure_dcm(robot, sums, soles, vec(observer.trunk_velocity), ground)
    facing = heading(0.5 * (feet[LEFT].yaw + feet[RIGHT].yaw))
    bias = facing * observer.bias
    if plan.momentum_arm:  # what the plan has left to the knees is not the pendulum's
        stretch = 2.0 * height_at(plan, estimate.time)[1] - (feet[0].velocity + feet[1].velocity).z
        momentum = robot.body.mass * plan.momentum_arm * stretch * facing * to_plan.conjugate()
        dcm -= momentum * (robot.masses.omega / (robot.masses.pendulum_mass * GRAVITY))
    estimate.com = p_plan_trunk + to_plan * flat(sums.moment) * (1.0 / robot.body.mass) + bias
    estimate.zmp = zmp_at(plan, estimate.time)
    if left.load + right.load > robot.balance.contact_load * robot.body.mass * GRAVITY:
        moment = flat(left.frame.position * left.load + right.frame.position * right.load)
        zmp = (moment + left.pressure + right.pressure) * (1.0 / (left.load + right.load))
        estimate.zmp = p_plan_trunk + to_plan * zmp
    filter_dcm(robot, observer, plan, p_plan_trunk + to_plan * dcm + bias, facing, dt, estimate)
    if not in_flight(feet):
        _learn_slope(robot, observer, soles, shares, dt)

    return Seen(
        to_plan * flat(attitude.rotation.z),
        raised(to_plan * flat(attitude.spin), 0.0),
        to_plan * observer.slope,
        bias,
        (left.load, right.load),
        (to_plan * left.pressure, to_plan * right.pressure),
        observer.held,
    )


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
    p_plan_trunk = ZERO
    for side in range(2):
        sole = soles[side].frame.position
        offset = feet[side].position - raised(to_plan * flat(sole), sole.z)
        p_plan_trunk = p_plan_trunk + offset * shares[side]
    p_odom_trunk = vec(observer.trunk_position)
    T_odom_plan.xy = flat(p_odom_trunk) - flat(p_plan_trunk) * to_plan.conjugate()
    T_odom_plan.z = p_odom_trunk.z - p_plan_trunk.z
    return to_plan, flat(p_plan_trunk)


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
