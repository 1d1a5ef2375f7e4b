"""The DCM: measured from the whole body's motion, then filtered by the pendulum's own law."""

import math

from balance_controller.estimation.measurement import Sole, Sums
from balance_controller.estimation.observer import Observer
from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip_length, heading
from biped_core.geometry.spatial import UP, Vec, cross, flat, put, raised, vec
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan, dcm_at, pendulum_at, zmp_at
from biped_core.model.robot import Robot

_HELD_TIME = 0.5  # [s] in which a gap is forgotten
_MOSTLY_HELD = 0.04  # [s] of gaps in that time, from which on more make no difference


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
def bridge_gap(
    robot: Robot,
    observer: Observer,
    plan: Plan,
    now: float,
    dt: float,
    gap: float,
    estimate: Estimate,
) -> None:
    """Carry the DCM over the time that a sample's `dt` [s] does not cover.

    In a gap it goes on diverging from the ZMP, while the plan waits. Past the sensors' timeout the
    frozen legs have moved that ZMP, so no more is assumed. It moves with a plan that catches up.
    """
    omega, covered = robot.masses.omega, estimate.time + dt
    lost = min(gap - dt, robot.safety.sensor_timeout)
    observer.after_gap = gap > dt
    observer.held = min(observer.held * (1.0 - gap / _HELD_TIME) + lost / _MOSTLY_HELD, 1.0)
    estimate.dcm += omega * lost * (estimate.dcm - estimate.zmp)
    if now > covered + 1e-9:
        estimate.dcm += dcm_at(plan, omega, now) - dcm_at(plan, omega, covered)


@kernel
def filter_dcm(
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

    In a gap the servos jerk the trunk, unseen by the accelerometer, but hardly move the DCM. So
    after one it is the trunk's velocity that is corrected, to the one that gives the predicted DCM.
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
    if observer.after_gap:
        change = (estimate.dcm - measured) * omega * heading(estimate.T_odom_plan.yaw)
        put(observer.imu_velocity, vec(observer.imu_velocity) + raised(change, 0.0))
        return
    correction = (measured - estimate.dcm) * -math.expm1(-dt / settings.dcm_filter)
    estimate.dcm += correction
    learnt = correction * (1.0 / (omega * settings.bias_time))
    observer.bias += clip_length(learnt, settings.bias_speed * dt) * facing.conjugate()
    observer.bias = clip_length(observer.bias, robot.body.sole_corner.real)
