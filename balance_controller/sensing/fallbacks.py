"""Fallbacks for a dead IMU or foot sensor, good enough to stop the walk with."""

from balance_controller.interfaces import FootWrench, MeasuredSole, Measurement
from biped_core.compute.jit import kernel
from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import (
    GRAVITY,
    ZERO,
    Vec,
    flat,
    from_quaternion,
    mat,
    put,
    put_matrix,
    raised,
    rotation_between,
    tilted,
    vec,
)
from biped_core.messages.setpoint import FootSetpoint, Setpoint
from biped_core.model.robot import Robot

_ATTITUDE_TIME = 0.02  # [s] time constant with which the attitude follows the soles


@kernel
def attitude_from_legs(
    planned: Setpoint, ground_tilt: complex, dt: float, measurement: Measurement
) -> None:
    """Set the attitude at which the loaded soles lie flat on the ground, and still.

    `measurement` comes in as made for a trunk at rest in its last attitude. The trunk is taken to
    have the planned acceleration.
    """
    error, rate, total = ZERO, ZERO, 1e-9
    for side in range(2):
        sole, foot = measurement.soles[side], planned.feet[side]
        weight = max(sole.load, 1.0) * foot.max_load
        R_odom_ground = tilted(ground_tilt, foot.yaw + measurement.plan_yaw)
        error = error + rotation_between(mat(sole.rotation), R_odom_ground) * weight
        rate, total = rate - vec(sole.angular_velocity) * weight, total + weight
    rate = rate * (1.0 / total)
    half: Vec = (rate * dt + error * (dt / ((_ATTITUDE_TIME + dt) * total))) * 0.5
    turn = from_quaternion(half.x, half.y, half.z, 1.0)
    acceleration = heading(measurement.plan_yaw) * flat(vec(planned.acceleration))
    put_matrix(measurement.rotation, turn @ mat(measurement.rotation))
    put(measurement.angular_velocity, rate)
    put(measurement.specific_force, raised(acceleration, GRAVITY))


@kernel
def assume_desired_wrench(
    robot: Robot,
    foot: FootSetpoint,
    desired: FootWrench,
    total: Vec,
    plan_yaw: float,
    sole: MeasuredSole,
) -> None:
    """Give `sole` its `desired` part of the `total` force [N], and contact if planned."""
    least = 1.01 * robot.balance.contact_load if foot.phase < 0.0 else 0.0
    sole.load = max(desired.share * total.z, least * robot.body.mass * GRAVITY)
    sole.shear = desired.share * flat(total) * heading(plan_yaw)
    sole.twist, sole.cop_moment = 0.0, desired.cop * heading(plan_yaw) * sole.load
    put(sole.cop_velocity, vec(sole.velocity))
