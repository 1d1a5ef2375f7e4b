"""From the screened readings to a `Measurement`: forward kinematics, momenta and wrenches."""

from balance_controller.interfaces import Measurement
from balance_controller.sensing.flex import Legs
from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip_to_box, heading, wrap
from biped_core.geometry.spatial import (
    UP,
    ZERO,
    Vec,
    about,
    cross,
    flat,
    from_quaternion,
    mat,
    put,
    put_matrix,
    raised,
    tilted,
    transposed,
    vec,
    yaw_of,
)
from biped_core.messages.readings import Readings, Wrench
from biped_core.messages.setpoint import Setpoint
from biped_core.model.body import LEFT, RIGHT, Leg
from biped_core.model.kinematics import Chain, Frame, forward_kinematics
from biped_core.model.robot import Robot


@kernel
def read_imu(robot: Robot, readings: Readings, imu_yaw: float, measurement: Measurement) -> None:
    """Set the trunk's attitude, if odom's x axis lies at `imu_yaw` [rad] in the IMU's world."""
    x, y, z, w = readings.imu_quaternion
    R_odom_imu = about(UP, -imu_yaw) @ from_quaternion(x, y, z, w)
    zeros, R_imu_trunk = robot.hardware, transposed(mat(robot.body.imu.rotation))
    tilt = complex(zeros.tilt_x, zeros.tilt_y) * heading(yaw_of(R_odom_imu @ R_imu_trunk))
    R_odom_imu = tilted(-tilt, 0.0) @ R_odom_imu
    bias = Vec(zeros.gyro_bias_x, zeros.gyro_bias_y, zeros.gyro_bias_z)
    put_matrix(measurement.rotation, R_odom_imu @ R_imu_trunk)
    put(measurement.angular_velocity, R_odom_imu @ (vec(readings.imu_gyro) - bias))
    put(measurement.specific_force, R_odom_imu @ vec(readings.imu_accel))


@kernel
def measure(robot: Robot, readings: Readings, legs: Legs, measurement: Measurement) -> None:
    """Set the joints, the soles and the momenta, for the attitude that `measurement` has."""
    trunk, R_odom_trunk = robot.body.trunk, mat(measurement.rotation)
    com, rate = R_odom_trunk @ vec(trunk.com), vec(measurement.angular_velocity)
    moment, linear = com * trunk.mass, cross(rate, com) * trunk.mass
    angular = R_odom_trunk @ (mat(trunk.rotational) @ (transposed(R_odom_trunk) @ rate))
    angular = angular + cross(com, linear)
    for index in range(12):
        speed = readings.joint_velocities[index] + legs.flex_rates[index]
        measurement.joint_positions[index] = readings.joint_positions[index] + legs.flex[index]
        measurement.joint_velocities[index] = speed
    for side in range(2):
        leg = _measure_leg(robot, readings, side, legs.chains[side], measurement)
        moment, linear, angular = moment + leg[0], linear + leg[1], angular + leg[2]
    put(measurement.first_moment, moment)
    put(measurement.linear_momentum, linear)
    put(measurement.angular_momentum, angular)


@kernel
def _measure_leg(
    robot: Robot, readings: Readings, side: int, chain: Chain, measurement: Measurement
) -> tuple[Vec, Vec, Vec]:
    """Set one sole. Return the leg's first moment and momenta, with its links as point masses."""
    leg, sole = robot.body.legs[side], measurement.soles[side]
    for index in range(6):
        chain.links[index].angle = measurement.joint_positions[6 * side + index]
    position, R_odom_sole = forward_kinematics(leg, chain, Frame(ZERO, mat(measurement.rotation)))

    moment = linear = angular = origin = velocity = ZERO
    rate = vec(measurement.angular_velocity)
    for index in range(6):
        link, mass = chain.links[index], leg.joints[index].link.mass
        velocity = velocity + cross(rate, vec(link.origin) - origin)
        origin = vec(link.origin)
        rate = rate + vec(link.axis) * measurement.joint_velocities[6 * side + index]
        momentum = (velocity + cross(rate, vec(link.com) - origin)) * mass
        moment = moment + vec(link.com) * mass
        linear = linear + momentum
        angular = angular + cross(vec(link.com), momentum)
    velocity = velocity + cross(rate, position - origin)

    force, torque = wrench_on_sole(leg, readings.wrenches[side])
    corner = robot.body.sole_corner
    cop = clip_to_box(1j * flat(torque) * (1.0 / max(force.z, 1.0)), -corner, corner)
    force, torque = R_odom_sole @ force, R_odom_sole @ torque
    put(sole.position, position)
    put_matrix(sole.rotation, R_odom_sole)
    put(sole.velocity, velocity)
    put(sole.cop_velocity, velocity + cross(rate, R_odom_sole @ raised(cop, 0.0)))
    put(sole.angular_velocity, rate)
    sole.load, sole.shear = force.z, flat(force)
    sole.cop_moment, sole.twist = 1j * flat(torque), torque.z
    return moment, linear, angular


@kernel
def wrench_on_sole(leg: Leg, wrench: Wrench) -> tuple[Vec, Vec]:
    """Return the force [N] and torque [N m] at the centre of the sole, in its axes."""
    R_sole_sensor = mat(leg.sensor.rotation)
    force = R_sole_sensor @ vec(wrench.force)
    return force, R_sole_sensor @ vec(wrench.torque) + cross(vec(leg.sensor.position), force)


@kernel
def soles_yaw(measurement: Measurement) -> float:
    """Return the mean yaw [rad] of the soles in `odom`."""
    left = yaw_of(mat(measurement.soles[LEFT].rotation))
    return left + 0.5 * wrap(yaw_of(mat(measurement.soles[RIGHT].rotation)) - left)


@kernel
def imu_velocity(robot: Robot, measurement: Measurement) -> Vec:
    """Return the velocity [m/s] of the IMU relative to the trunk's origin."""
    arm = mat(measurement.rotation) @ vec(robot.body.imu.position)
    return cross(vec(measurement.angular_velocity), arm)


@kernel
def locate_plan_frame(planned: Setpoint, measurement: Measurement) -> None:
    """Set `support`, `plan_yaw` and `p_plan_trunk`.

    A sole is taken to be on its foothold as far as it is both planned to bear weight, and does.
    """
    soles, feet, support = measurement.soles, planned.feet, measurement.support
    on_left = max(soles[LEFT].load, 1.0) * feet[LEFT].max_load
    on_right = max(soles[RIGHT].load, 1.0) * feet[RIGHT].max_load
    support[LEFT] = on_left / (on_left + on_right) if on_left + on_right > 0.0 else 0.5
    support[RIGHT] = 1.0 - support[LEFT]

    turn = 0.0
    for side in range(2):
        slip = yaw_of(mat(soles[side].rotation)) - feet[side].yaw - measurement.plan_yaw
        turn += support[side] * wrap(slip)
    measurement.plan_yaw += turn
    to_plan, p_plan_trunk = heading(-measurement.plan_yaw), ZERO
    for side in range(2):
        sole = vec(soles[side].position)
        offset = vec(feet[side].position) - raised(to_plan * flat(sole), sole.z)
        p_plan_trunk = p_plan_trunk + offset * support[side]
    put(measurement.p_plan_trunk, p_plan_trunk)
