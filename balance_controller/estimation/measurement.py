"""What the sensors say by themselves: the body's posture and motion, and the load on each sole.

Everything here is in the axes of a level world, measured from the trunk's origin.
"""

from typing import NamedTuple

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip_to_box
from biped_core.geometry.spatial import (
    UP,
    ZERO,
    Mat,
    Vec,
    about,
    cross,
    flat,
    from_quaternion,
    mat,
    raised,
    transposed,
    vec,
)
from biped_core.messages.readings import Readings, Wrench
from biped_core.model.body import LEFT, RIGHT, Leg
from biped_core.model.kinematics import Chain, Frame, forward_kinematics
from biped_core.model.robot import Robot


class Sums(NamedTuple):
    """Sums over links, with velocities relative to the trunk's origin."""

    moment: Vec  # [kg m] of mass * position
    momentum: Vec  # [kg m/s]
    angular_momentum: Vec  # [kg m^2/s]


class Attitude(NamedTuple):
    """The trunk as the IMU finds it, in the axes of odom."""

    rotation: Mat  # R_odom_trunk
    spin: Vec  # [rad/s]
    support: Vec  # [m/s^2] specific force at the IMU: g upward at rest


class Sole(NamedTuple):
    """One sole as measured."""

    frame: Frame
    spin: Vec  # [rad/s]
    velocity: Vec  # [m/s] of its centre, relative to the trunk's origin
    contact_velocity: Vec  # [m/s] likewise, of the point that it presses on
    shear: complex  # [N] level part of the ground's force
    load: float  # [N] upward part
    pressure: complex  # [N m] the load times the centre of pressure, from the sole's centre


@kernel
def read_imu(robot: Robot, readings: Readings, imu_yaw: float) -> Attitude:
    """Return the attitude, if odom's x axis lies at `imu_yaw` [rad] in the IMU's world."""
    x, y, z, w = readings.imu_quaternion
    R_odom_imu = about(UP, -imu_yaw) @ from_quaternion(x, y, z, w)
    return Attitude(
        R_odom_imu @ transposed(mat(robot.body.imu.rotation)),
        R_odom_imu @ vec(readings.imu_gyro),
        R_odom_imu @ vec(readings.imu_accel),
    )


@kernel
def measure(
    robot: Robot, readings: Readings, chain: Chain, attitude: Attitude
) -> tuple[Sums, tuple[Sole, Sole]]:
    """Return the sums over the whole robot, and the left and the right sole."""
    rotation, spin, _ = attitude
    trunk = _measure_trunk(robot, rotation, spin)
    left_leg, left = _measure_leg(robot, readings, LEFT, chain, rotation, spin)
    right_leg, right = _measure_leg(robot, readings, RIGHT, chain, rotation, spin)
    sums = Sums(
        trunk.moment + left_leg.moment + right_leg.moment,
        trunk.momentum + left_leg.momentum + right_leg.momentum,
        trunk.angular_momentum + left_leg.angular_momentum + right_leg.angular_momentum,
    )
    return sums, (left, right)


@kernel
def _measure_trunk(robot: Robot, R_world_trunk: Mat, spin: Vec) -> Sums:
    """Return the trunk's part of the sums, as it turns at `spin` [rad/s]."""
    trunk = robot.body.trunk
    com = R_world_trunk @ vec(trunk.com)
    momentum = cross(spin, com) * trunk.mass
    own = R_world_trunk @ (mat(trunk.rotational) @ (transposed(R_world_trunk) @ spin))
    return Sums(com * trunk.mass, momentum, own + cross(com, momentum))


@kernel
def _measure_leg(
    robot: Robot, readings: Readings, side: int, chain: Chain, R_world_trunk: Mat, spin: Vec
) -> tuple[Sums, Sole]:
    """Return one leg's part of the sums, with its links as point masses, and its sole."""
    leg = robot.body.legs[side]
    for index in range(6):
        chain.links[index].angle = readings.joint_positions[6 * side + index]
    frame = forward_kinematics(leg, chain, Frame(ZERO, R_world_trunk))

    moment = momentum = angular_momentum = origin = velocity = ZERO
    for index in range(6):
        link, mass = chain.links[index], leg.joints[index].link.mass
        velocity = velocity + cross(spin, vec(link.origin) - origin)
        origin = vec(link.origin)
        spin = spin + vec(link.axis) * readings.joint_velocities[6 * side + index]
        carried = (velocity + cross(spin, vec(link.com) - origin)) * mass
        moment = moment + vec(link.com) * mass
        momentum = momentum + carried
        angular_momentum = angular_momentum + cross(vec(link.com), carried)
    velocity = velocity + cross(spin, frame.position - origin)

    force, torque = wrench_on_sole(leg, readings.wrenches[side])
    corner = robot.body.sole_corner
    point = clip_to_box(1j * flat(torque) * (1.0 / max(force.z, 1.0)), -corner, corner)
    contact_velocity = velocity + cross(spin, frame.rotation @ raised(point, 0.0))
    force, pressure = frame.rotation @ force, 1j * flat(frame.rotation @ torque)
    sole = Sole(frame, spin, velocity, contact_velocity, flat(force), force.z, pressure)
    return Sums(moment, momentum, angular_momentum), sole


@kernel
def wrench_on_sole(leg: Leg, wrench: Wrench) -> tuple[Vec, Vec]:
    """Return the force [N] and torque [N m] at the centre of the sole, in its axes."""
    R_sole_sensor = mat(leg.sensor.rotation)
    force = R_sole_sensor @ vec(wrench.force)
    return force, R_sole_sensor @ vec(wrench.torque) + cross(vec(leg.sensor.position), force)
