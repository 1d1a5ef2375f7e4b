"""The floating base in `odom`: position by leg odometry, velocity fused with the accelerometer."""

import math

from balance_controller.interfaces import Measurement, Odometry
from balance_controller.sensing.measurement import imu_velocity
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.planar import clip, clip_length
from biped_core.geometry.spatial import GRAVITY, UP, ZERO, Vec, flat, mat, norm, put, vec
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.compliance import relative_flex
from biped_core.model.robot import Robot

_RESTED = 0.6  # [s] of standing, after which the legs have...
_LEAST_WEIGHT = 0.25  # ...only this weight


class BaseFilter(Record):
    """The state of the base's estimator."""

    odom: Odometry
    fused_velocity: Triple  # [m/s] of the IMU
    inertial_velocity: Triple  # [m/s] the same, but never corrected by a sole that skids
    standing: float  # [s] for which the robot has been settled
    skid_time: float  # [s] for which the legs have disagreed with it


@kernel
def place_at_rest(measurement: Measurement, odom: Odometry) -> None:
    """Keep the midpoint of the soles where it is, and take their tilt for the ground's."""
    left, right = measurement.soles[LEFT], measurement.soles[RIGHT]
    middle = (vec(odom.soles[LEFT]) + vec(odom.soles[RIGHT])) * 0.5
    put(odom.soles[LEFT], middle + (vec(left.position) - vec(right.position)) * 0.5)
    place_by_sole(measurement, LEFT, odom)
    put(odom.trunk_velocity, ZERO)
    odom.ground_tilt = flat(mat(left.rotation).z + mat(right.rotation).z) * 0.5


@kernel
def place_by_sole(measurement: Measurement, side: int, odom: Odometry) -> None:
    """Leg odometry: the sole on `side` stays put and places the trunk, which places the other."""
    position = vec(odom.soles[side]) - vec(measurement.soles[side].position)
    put(odom.trunk_position, position)
    put(odom.soles[1 - side], position + vec(measurement.soles[1 - side].position))


@kernel
def dead_reckon(measurement: Measurement, velocity: Vec, dt: float, odom: Odometry) -> None:
    """Move the trunk at `velocity` [m/s] for `dt` [s], and place both soles from it."""
    position = vec(odom.trunk_position) + velocity * dt
    put(odom.trunk_position, position)
    for side in range(2):
        put(odom.soles[side], position + vec(measurement.soles[side].position))


@kernel
def detect_skid(
    robot: Robot, measurement: Measurement, side: int, dt: float, base: BaseFilter
) -> tuple[bool, Vec]:
    """Return whether the sole on `side` skids or bounces, and the trunk's inertial velocity [m/s].

    Only a disturbed robot is taken to skid: else a biased accelerometer would move odom.
    """
    settings, sole, after_gap = robot.balance, measurement.soles[side], measurement.after_gap
    relative, of_cop = imu_velocity(robot, measurement), vec(sole.cop_velocity)
    velocity = vec(base.inertial_velocity) + (vec(measurement.specific_force) - UP * GRAVITY) * dt
    if after_gap or measurement.imu_dead:  # the accelerometer has missed something
        velocity, base.skid_time = relative - of_cop, settings.longest_skid
    slip = velocity - relative + of_cop
    loaded = sole.load > settings.contact_load * robot.body.mass * GRAVITY
    firm = loaded and norm(slip) < settings.skid_speed and not after_gap
    base.skid_time = 0.0 if firm else base.skid_time + dt
    skids = not firm and base.skid_time < settings.longest_skid
    if not skids:
        velocity = velocity - slip * (2.0 * dt / settings.longest_skid)
    put(base.inertial_velocity, velocity)
    return skids and measurement.disturbed != 0, velocity - relative


@kernel
def fuse_velocity(robot: Robot, measurement: Measurement, dt: float, base: BaseFilter) -> None:
    """Complementary filter: v' = specific force - g + (v by the legs - v) / velocity_filter.

    The legs count for less under a light load, with which a sole may slip or lift. So they do in
    a stand: the trunk can then rock in the hips' backlash, unseen by the encoders, and feedback on
    that false speed would keep it rocking. And on hips that flex, whose rate is only estimated.
    """
    soles, support = measurement.soles, measurement.support
    by_legs = relative = imu_velocity(robot, measurement)
    for side in range(2):
        by_legs = by_legs - vec(soles[side].cop_velocity) * support[side]
    velocity = vec(base.fused_velocity) + (vec(measurement.specific_force) - UP * GRAVITY) * dt
    load = (soles[0].load * support[0] + soles[1].load * support[1]) / (robot.body.mass * GRAVITY)
    gain = clip(load / robot.balance.firm_load, 0.0, 1.0) / robot.balance.velocity_filter
    weight = _LEAST_WEIGHT if base.standing > _RESTED else 1.0 / (1.0 + 2.0 * relative_flex(robot))
    gain *= max(weight, _LEAST_WEIGHT)
    velocity = velocity + (by_legs - velocity) * -math.expm1(-dt * gain)
    put(base.fused_velocity, velocity)
    put(base.odom.trunk_velocity, velocity - relative)


@kernel
def filter_ground_tilt(robot: Robot, measurement: Measurement, dt: float, odom: Odometry) -> None:
    """Follow the tilt of the loaded soles, too slowly for one step on an edge to mislead."""
    tilt = 0j
    for side in range(2):
        sole = measurement.soles[side]
        flex = robot.hardware.mount_compliance * sole.cop_moment
        tilt += (flat(mat(sole.rotation).z) - flex) * measurement.support[side]
    rate = (tilt - odom.ground_tilt) * (1.0 / robot.balance.slope_time)
    odom.ground_tilt += clip_length(rate, robot.balance.slope_speed) * dt
