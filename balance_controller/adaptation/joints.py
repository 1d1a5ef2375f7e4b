"""Measure in each step how late and how stiff the joints are, for a profile that does not say.

Both are least-squares fits of target - angle = lag * speed + compliance * torque: the lag on a
swinging knee, and the compliance on the hip that bears the robot. Each starts from the profile's
figure, and replaces it only where the two differ by more than the fit's own error.
"""

from balance_controller.adaptation.gains import gains_in_force
from balance_controller.adaptation.prediction import LONGEST_DELAY, History
from balance_controller.interfaces import Measurement, Reference
from balance_controller.sensing.health import JOINTS, Sensing
from balance_controller.supervision.targets import Targets
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip
from biped_core.geometry.spatial import GRAVITY
from biped_core.model.body import KNEE, LEFT, RIGHT
from biped_core.model.compliance import hip_axis
from biped_core.model.robot import Robot

_MEMORY = 2.0  # [s] of samples that a fit holds
_MOST_HELD = 0.05  # `hold_ratio`, past which lost samples would pass for lag
# For each fit: the weight of the profile's figure, about a tenth of a step's; its error; and the
# fastest change per second of what it gives.
_LAG_PRIOR, _LAG_ERROR, _LAG_RATE = 0.2, 0.003, 0.3  # [rad^2/s], [s], [s/s]
_SAG_PRIOR, _SAG_ERROR, _SAG_RATE = 0.02, 0.35, 5.0  # [s], [of the stated compliance], [1/s]
_MOST_STIFFENING = 0.95
_UNKNOWN_LAG, _SHAKING_LAG = 0.015, 0.07  # [s] before the first step; the latter if it shook


class Fit(Record):
    """The sums over time for y = slope * x."""

    xy: float
    xx: float


class JointFits(Record):
    """What the steps so far have shown."""

    lag: Fit  # [s]
    sag: Fit  # [of the compliance that `servos` states]


@kernel
def watch_joints(
    robot: Robot,
    fits: JointFits,
    shook: bool,
    sensing: Sensing,
    history: History,
    targets: Targets,
    measurement: Measurement,
    reference: Reference,
) -> None:
    """Take in a sample, and update `reference.delay` and `reference.stiffening`."""
    dt, feet, hardware = reference.dt, reference.now.feet, robot.hardware
    sound = sensing.ages[JOINTS] == 0.0 and reference.hold_ratio < _MOST_HELD
    if sound and not (measurement.after_gap or measurement.disturbed):
        for side in range(2):
            if feet[side].phase >= 0.0 > feet[1 - side].phase:
                knee, speed = 6 * side + KNEE, sensing.readings.joint_velocities[6 * side + KNEE]
                behind = _behind(sensing, history, reference.delay, knee)
                _add(fits.lag, speed, behind - targets.deflections[knee], dt)
                if 0.2 < feet[side].phase < 0.8:
                    _add_sag(robot, fits.sag, sensing, history, targets, reference)

    stated = hardware.delay + hardware.servo_lag
    measured = _slope(fits.lag, stated, _LAG_PRIOR)
    lag = clip(stated, measured - _LAG_ERROR, measured + _LAG_ERROR)
    lag += gains_in_force(robot, reference).smoothing
    delay = clip(lag - robot.balance.lead, 0.0, LONGEST_DELAY)
    step = _LAG_RATE * dt if dt > 0.0 else LONGEST_DELAY
    reference.delay = clip(delay, reference.delay - step, reference.delay + step)

    # Until steps show otherwise, a robot that shakes is taken to be stiffer than stated.
    missing = 1.0 - _slope(fits.sag, 1.0 - shook * reference.back_off, _SAG_PRIOR)
    stiffening = clip(min(missing, 3.0 * (missing - _SAG_ERROR)), 0.0, _MOST_STIFFENING)
    stiffening *= hardware.hip_servo == 1.0  # a calibration measures it better
    reference.stiffening += clip(stiffening - reference.stiffening, -_SAG_RATE * dt, _SAG_RATE * dt)


@kernel
def possible_lag(fits: JointFits, shook: bool) -> float:
    """Return by how much [s] more the joints may lag, for all that the steps so far show."""
    return (_SHAKING_LAG if shook else _UNKNOWN_LAG) * _LAG_PRIOR / (fits.lag.xx + _LAG_PRIOR)


@kernel
def _add_sag(
    robot: Robot,
    fit: Fit,
    sensing: Sensing,
    history: History,
    targets: Targets,
    reference: Reference,
) -> None:
    """Sum both hips' roll, so that the encoders' zeros cancel between a left step and a right."""
    roll, servo_torque, torque = hip_axis(robot.body.legs[LEFT], 0), 0.0, 0.0
    for side in (LEFT, RIGHT):
        index, joint = 6 * side + roll, robot.body.legs[side].joints[roll]
        behind = _behind(sensing, history, -robot.balance.lead, index)
        servo_torque += joint.axis[0] * joint.stiffness * behind
        torque += joint.axis[0] * targets.torques[index]
    usual = robot.body.mass * GRAVITY * 0.5 * robot.stance.width  # [N m]
    _add(fit, torque / usual, servo_torque / usual, reference.dt)


@kernel
def _behind(sensing: Sensing, history: History, time: float, joint: int) -> float:
    """Return by how much [rad] a joint is behind its target of `time` [s] after `Reference.now`.

    The target is carried along the joint's speed, so that only an error in the delay is linearised.
    """
    readings = sensing.readings
    target = history.targets[joint] + time * readings.joint_velocities[joint]
    return target - readings.joint_positions[joint]


@kernel
def _add(fit: Fit, x: float, y: float, dt: float) -> None:
    fit.xy += (x * y - fit.xy / _MEMORY) * dt
    fit.xx += (x * x - fit.xx / _MEMORY) * dt


@kernel
def _slope(fit: Fit, prior: float, weight: float) -> float:
    return (fit.xy + weight * prior) / (fit.xx + weight)
