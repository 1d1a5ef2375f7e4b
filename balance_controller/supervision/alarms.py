"""Alarms: signs that the robot is no longer where feedback can help it."""

import math

from balance_controller.interfaces import Measurement
from balance_controller.sensing.health import JOINTS, MISSING, Sensing
from balance_controller.sensing.tare import offset_size
from balance_controller.supervision.targets import Targets
from balance_controller.supervision.tracking import Tracking
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import dot
from biped_core.geometry.spatial import GRAVITY, flat, mat, vec
from biped_core.messages.setpoint import Setpoint
from biped_core.model.robot import Robot

# The alarms, gravest first.
FALLEN, LIFTED, SWAPPED, TURNED, RUNAWAY, OFF, DEAD, OFFSET, STUCK = (1 << bit for bit in range(9))
NO_JOINTS = 1 << 9  # no fault by itself: this sample lacked the joints

_RUNAWAY = 0.3  # [of the sole's half-length] of DCM error that stable feedback never adds
_LEAN_TIME = 0.08  # [s] of the low-pass on it
_SHAKE = 0.15  # [g] peaks of the trunk's acceleration that reverse...
_HALF_PERIOD, _SHAKE_TIME = 0.12, 0.35  # [s] ...at most this far apart, and for this long
_IDLE = 0.3  # [of safety.max_joint_error] that a joint at rest and without load may be off
_SOFTEST, _LATEST = 20.0, 0.05  # times its deflection, and [s] of its motion, that may be added
_IMPACT = 2.5  # [weights] on one foot, or...
_IMPACT_SHEAR = 0.5  # ...across it, that can force a working joint off its target
_DISTURBED_TIME = 1.0  # [s] after an impact or a loss of balance, in which no joint is blamed


class Monitors(Record):
    """For how long each sign has lasted."""

    hanging: float  # [s]
    stuck: float  # [s]
    stuck_joint: int  # one that is unresponsive, or else the one furthest from where it should be
    excused: bool  # the joints' error began while the robot was disturbed
    disturbed: float  # [s] left of _DISTURBED_TIME
    first_error: float  # [m] of the DCM when feedback began
    lean: complex  # [m] that error, low-passed
    peak: complex  # [m/s^2] the trunk's last large acceleration
    reversals: int  # of that, in quick succession
    shaken: float  # [s] from the first of them to the last
    quiet: float  # [s] since


@kernel
def clear_monitors(monitors: Monitors) -> None:
    """Forget the signs that belong to one run of the feedback."""
    monitors.hanging = monitors.shaken = monitors.disturbed = 0.0
    monitors.first_error, monitors.reversals = math.nan, 0


@kernel
def find_alarms(
    robot: Robot,
    monitors: Monitors,
    sensing: Sensing,
    measurement: Measurement,
    planned: Setpoint,
    dt: float,
) -> int:
    """Return the sum of the alarms that hold.

    The robot has been lifted if something holds it up, as the accelerometer shows, and its feet do
    not. In a stumble both are gone together.
    """
    safety, weight = robot.safety, robot.body.mass * GRAVITY
    soles, feet = measurement.soles, planned.feet
    alarms = FALLEN * (mat(measurement.rotation).z.z < math.cos(robot.balance.fall_tilt))

    unloaded = soles[0].load + soles[1].load < safety.lift_load * weight
    if not unloaded or feet[0].max_load + feet[1].max_load == 0.0:
        monitors.hanging = 0.0
    else:
        monitors.hanging += dt * measurement.specific_force[2] / GRAVITY
    alarms += LIFTED * (monitors.hanging > safety.lift_time)

    for sensor in range(4):
        if sensing.ages[sensor] > safety.dead_time:
            alarms |= DEAD
    alarms |= NO_JOINTS * (sensing.joints[0].flaw == MISSING)
    if sensing.ages[JOINTS] > safety.sensor_timeout:
        for joint in range(12):  # lost samples may come back, but a slipped encoder does not
            channel = sensing.joints[joint]
            alarms |= DEAD * (channel.flaw > MISSING and channel.age > safety.sensor_timeout)
    for side in range(2):
        zero = sensing.offsets[side]
        offset = offset_size(robot, side, vec(zero.force), vec(zero.torque))
        alarms |= OFFSET * (offset > safety.max_foot_offset * weight)
    return alarms


@kernel
def note_disturbance(
    robot: Robot, monitors: Monitors, measurement: Measurement, error: float, dt: float
) -> None:
    """Remember an impact on a foot, and a DCM `error` [m] of more than half a sole's length."""
    weight, found = robot.body.mass * GRAVITY, error > robot.body.sole_corner.real
    for side in range(2):
        sole = measurement.soles[side]
        found |= sole.load > _IMPACT * weight or abs(sole.shear) > _IMPACT_SHEAR * weight
    monitors.disturbed = _DISTURBED_TIME if found else max(monitors.disturbed - dt, 0.0)


@kernel
def is_stuck(
    robot: Robot,
    monitors: Monitors,
    tracking: Tracking,
    sensing: Sensing,
    targets: Targets,
    dt: float,
) -> bool:
    """Return whether a joint is not where it was told to go, and no disturbance explains that.

    A joint that is slow and bears little has no cause to be far off, so less is allowed of it.
    """
    worst, limit, disturbed = 0.0, robot.safety.max_joint_error, monitors.disturbed > 0.0
    knows_loads = sensing.closed_loop and robot.balance.sag_compensation > 0.0
    for joint in range(12):
        speed = abs(sensing.moves[joint]) / dt if dt > 0.0 else 0.0
        allowed = _IDLE * limit + _SOFTEST * abs(targets.deflections[joint]) + _LATEST * speed
        error = abs(sensing.readings.joint_positions[joint] - sensing.expected[joint])
        error = (
            error / (min(allowed, limit) if knows_loads else limit) + tracking.unresponsive[joint]
        )
        if error > worst:
            worst, monitors.stuck_joint = error, joint
    if worst < 0.5 or not disturbed:
        monitors.excused = disturbed
    monitors.stuck = monitors.stuck + dt if worst > 1.0 else 0.0
    unresponsive = tracking.unresponsive[monitors.stuck_joint]
    return (unresponsive or monitors.stuck > robot.safety.dead_time) and not monitors.excused


@kernel
def diverges(robot: Robot, monitors: Monitors, error: complex, dt: float) -> bool:
    """Return whether feedback, just switched on, drives the DCM `error` [m] up instead of down.

    A robot that began far off, as on a slope, may be tipping by itself. One that shakes is left
    to the back-off, so the error is low-passed.
    """
    if math.isnan(monitors.first_error):
        monitors.first_error, monitors.lean = abs(error), error
    monitors.lean += (error - monitors.lean) * (dt / (_LEAN_TIME + dt))
    margin = _RUNAWAY * robot.body.sole_corner.real
    return monitors.first_error < margin < abs(monitors.lean) - monitors.first_error


@kernel
def oscillates(monitors: Monitors, measurement: Measurement, dt: float) -> bool:
    """Return whether the trunk's acceleration reverses more often than a push would make it."""
    level, monitors.quiet = flat(vec(measurement.specific_force)), monitors.quiet + dt
    if monitors.quiet > _HALF_PERIOD:
        monitors.reversals, monitors.shaken, monitors.quiet = 0, 0.0, 0.0
    if abs(level) > _SHAKE * GRAVITY and (
        monitors.reversals == 0 or dot(level, monitors.peak) < 0.0
    ):
        monitors.shaken += monitors.quiet * (monitors.reversals > 0)
        monitors.peak, monitors.reversals, monitors.quiet = level, monitors.reversals + 1, 0.0
    return monitors.shaken > _SHAKE_TIME
