"""The DCM: measured from the centroidal state, then filtered by the pendulum's dynamics."""

import math

from balance_controller.adaptation.gains import gains_in_force
from balance_controller.interfaces import Measurement, Reference
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip_length
from biped_core.geometry.spatial import UP, Vec, cross, flat, vec
from biped_core.messages.setpoint import pivot_of
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot

_VIBRATION = 0.3  # [of the sole's half-length] of the measured DCM


class DcmFilter(Record):
    """The state of the DCM's observer."""

    dcm: complex  # [m] in the plan frame
    zmp: complex  # [m] likewise, as last measured
    bias: complex  # [m] the true pendulum minus the model's, in the heading frame


@kernel
def measure_dcm(robot: Robot, measurement: Measurement, trunk_velocity: Vec) -> complex:
    """Return the DCM [m] of the three-mass model's pendulum, in the axes of the measurement.

    Its mass lies where the three masses have the robot's CoM, and moves so that they have its
    angular momentum about the ground. Unlike the CoM's velocity, that changes little at a
    touchdown or when the trunk rocks.
    """
    masses, soles, support = robot.masses, measurement.soles, measurement.support
    moment, linear = vec(measurement.first_moment), vec(measurement.linear_momentum)
    angular = vec(measurement.angular_momentum)
    for side in range(2):
        position = vec(soles[side].position) + UP * masses.foot_height
        moment = moment - position * masses.foot_mass
        linear = linear - vec(soles[side].velocity) * masses.foot_mass
        angular = angular - cross(position, vec(soles[side].velocity)) * masses.foot_mass
    pendulum = moment * (1.0 / masses.pendulum_mass)
    ground = soles[LEFT].position[2] * support[LEFT] + soles[RIGHT].position[2] * support[RIGHT]
    angular = angular - cross(pendulum, linear)  # about the pendulum's mass
    momentum = flat(linear) - 1j * flat(angular) * (1.0 / max(pendulum.z - ground, 0.1))
    velocity = flat(trunk_velocity) + momentum * (1.0 / masses.pendulum_mass)
    return flat(pendulum) + velocity * (1.0 / masses.omega)


@kernel
def predict_dcm(
    robot: Robot, reference: Reference, lost_time: float, zmp: complex, observer: DcmFilter
) -> None:
    """Advance by dcm' = omega (dcm - pivot), with the pivot that the measured `zmp` [m] implies.

    Over the `lost_time` [s] of a gap the DCM has diverged from the last ZMP, while the plan waited.
    """
    omega, planned = robot.masses.omega, reference.now
    observer.dcm += omega * lost_time * (observer.dcm - observer.zmp)
    observer.dcm += reference.dcm_skip
    mu = robot.body.mass / robot.masses.pendulum_mass
    pivot = pivot_of(robot, planned) + mu * (zmp - planned.zmp)
    observer.dcm += omega * reference.dt * (observer.dcm - pivot)


@kernel
def correct_dcm(
    robot: Robot, measured: complex, forward: complex, reference: Reference, observer: DcmFilter
) -> None:
    """Correct the DCM toward `measured` [m], and learn the bias. `forward` is the feet's heading.

    If the CoM is off by b, the innovation settles at omega * dcm_filter * b. A push looks the
    same for a moment, so the bias is rate-limited. A late or soft robot needs a slower filter, but
    only on an innovation that may be vibration: one beyond that is a push, and is not held back.
    """
    settings, dt, innovation = robot.balance, reference.dt, measured - observer.dcm
    quick = -math.expm1(-dt / settings.dcm_filter)
    slow = -math.expm1(-dt / gains_in_force(robot, reference).dcm_filter)
    vibration = clip_length(innovation, _VIBRATION * robot.body.sole_corner.real)
    correction = innovation * quick - vibration * (quick - slow)
    observer.dcm += correction
    learnt = correction * (1.0 / (robot.masses.omega * settings.bias_time))
    observer.bias += clip_length(learnt, settings.bias_speed * dt) * forward.conjugate()
    observer.bias = clip_length(observer.bias, robot.body.sole_corner.real)
