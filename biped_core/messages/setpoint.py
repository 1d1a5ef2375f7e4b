"""The plan, evaluated at one time."""

from typing import Annotated

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.spatial import GRAVITY, UP, flat, put, raised, vec
from biped_core.messages.plan import Foot, Plan, feet_at, height_at, pendulum_at, with_feet, zmp_at
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot


class FootSetpoint(Record):
    """The planned state of the centre of one sole, which is level."""

    position: Triple  # [m]
    velocity: Triple  # [m/s]
    acceleration: Triple  # [m/s^2]
    yaw: float  # [rad]
    phase: float  # of its swing, from 0 to 1; -1 on the ground
    max_load: float  # share of the weight that it may bear: 0 in the air, rising to 1


class Setpoint(Record):
    """The planned state of the robot, in the plan frame."""

    time: float  # [s]
    pendulum: Triple  # [m] the point mass that stands for the robot without its feet
    acceleration: Triple  # [m/s^2] of that mass
    dcm: complex  # [m] of that mass
    zmp: complex  # [m]
    force: Triple  # [N] of the ground on both feet
    pitch_momentum: float  # [kg m^2/s] about the CoM, beyond that of the three masses
    feet: Annotated[list[FootSetpoint], 2]  # left, right


@kernel
def evaluate_plan(robot: Robot, plan: Plan, time: float, setpoint: Setpoint) -> None:
    """Set `setpoint` to the plan at `time` [s]."""
    feet, omega = feet_at(robot, plan, time), robot.masses.omega
    left, right = feet
    xy, xy_rate, xy_acceleration = pendulum_at(plan, omega, time)
    z, z_rate, z_acceleration = height_at(plan, time)
    acceleration = raised(xy_acceleration, z_acceleration)
    com_acceleration = with_feet(robot, acceleration, left.acceleration, right.acceleration)
    leg_extension_rate = 2.0 * z_rate - (left.velocity + right.velocity).z  # [m/s] sum of both

    setpoint.time, setpoint.zmp = time, zmp_at(plan, time)
    setpoint.dcm = xy + xy_rate * (1.0 / omega)
    setpoint.pitch_momentum = robot.body.mass * plan.momentum_arm * leg_extension_rate
    put(setpoint.pendulum, raised(xy, z))
    put(setpoint.acceleration, acceleration)
    put(setpoint.force, (com_acceleration + UP * GRAVITY) * robot.body.mass)
    for side in range(2):
        foot, stored = feet[side], setpoint.feet[side]
        put(stored.position, foot.position)
        put(stored.velocity, foot.velocity)
        put(stored.acceleration, foot.acceleration)
        stored.yaw, stored.phase, stored.max_load = foot.yaw, foot.phase, foot.max_load


@kernel
def as_foot(foot: FootSetpoint, max_load: float) -> Foot:
    """Return the foot as `feet_at` gives it, but with that `max_load`."""
    position, velocity = vec(foot.position), vec(foot.velocity)
    return Foot(position, velocity, vec(foot.acceleration), foot.yaw, foot.phase, max_load)


@kernel
def pivot_of(robot: Robot, setpoint: Setpoint) -> complex:
    """Return the point [m] from which the pendulum's DCM diverges: x - x'' / omega^2."""
    acceleration = flat(vec(setpoint.acceleration))
    return flat(vec(setpoint.pendulum)) - acceleration * (1.0 / robot.masses.omega**2)


@kernel
def mean_yaw(setpoint: Setpoint) -> float:
    """Return the mean yaw [rad] of the planned soles."""
    return 0.5 * (setpoint.feet[LEFT].yaw + setpoint.feet[RIGHT].yaw)


@kernel
def is_flight(setpoint: Setpoint) -> bool:
    """Return whether the plan has neither foot on the ground."""
    return setpoint.feet[LEFT].phase >= 0.0 and setpoint.feet[RIGHT].phase >= 0.0
