"""Where the trunk is in `odom`, by the loaded sole, and its velocity, with the accelerometer."""

import math

from balance_controller.estimation.measurement import Attitude, Sole
from balance_controller.estimation.observer import Observer
from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip, wrap
from biped_core.geometry.spatial import GRAVITY, UP, ZERO, Vec, cross, flat, norm, put, vec, yaw_of
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot


@kernel
def observe_at_rest(observer: Observer, soles: tuple[Sole, Sole]) -> None:
    """Keep the midpoint of the soles where it is in odom, and take their tilt for the ground's."""
    left, right = soles[LEFT].frame, soles[RIGHT].frame
    middle = (vec(observer.anchors[LEFT]) + vec(observer.anchors[RIGHT])) * 0.5
    put(observer.anchors[LEFT], middle + (left.position - right.position) * 0.5)
    track_trunk(observer, soles, LEFT)
    observer.upset = 0.0
    put(observer.imu_velocity, ZERO)
    put(observer.inertial_velocity, ZERO)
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
def watch_skid(
    robot: Robot, observer: Observer, attitude: Attitude, sole: Sole, dt: float
) -> tuple[bool, Vec]:
    """Return whether the support `sole` skids or bounces, and the trunk's inertial velocity.

    Only a robot that is upset is taken to skid: else a biased accelerometer would move odom.
    """
    settings = robot.balance
    swept = cross(attitude.spin, attitude.rotation @ vec(robot.body.imu.position))
    velocity = vec(observer.inertial_velocity) + (attitude.support - UP * GRAVITY) * dt
    if observer.after_gap or observer.blind:  # the accelerometer has missed something
        velocity, observer.skid_time = swept - sole.contact_velocity, settings.longest_skid
    slip = velocity - swept + sole.contact_velocity
    loaded = sole.load > settings.contact_load * robot.body.mass * GRAVITY
    firm = loaded and norm(slip) < settings.skid_speed and not observer.after_gap
    observer.skid_time = 0.0 if firm else observer.skid_time + dt
    skids = not firm and observer.skid_time < settings.longest_skid
    if not skids:
        velocity = velocity - slip * (2.0 * dt / settings.longest_skid)
    put(observer.inertial_velocity, velocity)
    return skids and observer.upset > 0.0, velocity - swept


@kernel
def coast(observer: Observer, soles: tuple[Sole, Sole], velocity: Vec, dt: float) -> None:
    """Without a firm sole the trunk goes on at `velocity` [m/s], and places both soles."""
    position = vec(observer.trunk_position) + velocity * dt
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
