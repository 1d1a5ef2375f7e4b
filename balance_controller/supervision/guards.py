"""Signs that the robot is no longer where feedback can help it."""

import math

from balance_controller.estimation.measurement import Attitude, Sole
from balance_controller.estimation.observer import Observer
from balance_controller.sensing.health import JOINTS, MISSING, Sensing
from balance_controller.sensing.tare import offset_size
from balance_controller.supervision.tracking import Tracking
from balance_controller.whole_body.targets import Targets
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import dot
from biped_core.geometry.spatial import GRAVITY, flat, vec
from biped_core.messages.plan import Foot
from biped_core.model.robot import Robot

# The alarms, gravest first.
FALLEN, LIFTED, SWAPPED, TURNED, RUNAWAY, OFF, DEAD, OFFSET, STUCK = (1 << bit for bit in range(9))
UNHEARD = 1 << 9  # no fault by itself: this sample lacked the joints

_RUNAWAY = 0.3  # [of the sole's half-length] of DCM error that sound feedback never adds
_SHAKE = 0.15  # [g] of the trunk, to and fro...
_HALF_PERIOD, _SHAKE_TIME = 0.12, 0.35  # [s] ...at most this far apart, and for this long
_IDLE = 0.3  # [of safety.max_joint_error] that a joint at rest and without load may be off
_SOFTEST, _LATEST = 20.0, 0.05  # times its sag, and [s] of its motion, that it may be off as well
_BLOW = 2.5  # [weights] on one foot, or...
_BLOW_ASIDE = 0.5  # ...across it, that can force a sound joint off its target
_UPSET_TIME = 1.0  # [s] after a blow or a loss of balance, in which no joint is blamed


class Guards(Record):
    """For how long each sign has lasted."""

    hanging: float  # [s]
    stuck: float  # [s]
    stuck_joint: int  # one that is deaf, or else the one furthest from where it should be
    excused: bool  # the joints began to stray while the robot was upset
    first_error: float  # [m] of the DCM when feedback began
    shove: complex  # [m/s^2] the trunk's last large acceleration
    reversals: int  # of that, in quick succession
    shaken: float  # [s] from the first of them to the last
    unshaken: float  # [s] since


@kernel
def clear_guards(guards: Guards) -> None:
    """Forget the signs that belong to one run of the feedback."""
    guards.hanging = guards.shaken = 0.0
    guards.first_error, guards.reversals = math.nan, 0


@kernel
def find_alarms(
    robot: Robot,
    guards: Guards,
    sensing: Sensing,
    attitude: Attitude,
    soles: tuple[Sole, Sole],
    feet: tuple[Foot, Foot],
    dt: float,
) -> int:
    """Return the sum of the alarms that hold.

    The robot has been lifted if something holds it up, as the accelerometer shows, and its feet do
    not. In a stumble both are gone together.
    """
    safety, weight = robot.safety, robot.body.mass * GRAVITY
    alarms = FALLEN * (attitude.rotation.z.z < math.cos(robot.balance.fall_tilt))

    unloaded = soles[0].load + soles[1].load < safety.lift_load * weight
    if not unloaded or feet[0].max_load + feet[1].max_load == 0.0:
        guards.hanging = 0.0
    else:
        guards.hanging += dt * attitude.support.z / GRAVITY
    alarms += LIFTED * (guards.hanging > safety.lift_time)

    for sensor in range(4):
        if sensing.ages[sensor] > safety.dead_time:
            alarms |= DEAD
    alarms |= UNHEARD * (sensing.joints[0].flaw == MISSING)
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
def note_upset(
    robot: Robot, observer: Observer, soles: tuple[Sole, Sole], error: float, dt: float
) -> None:
    """Remember a blow on a foot, and a DCM `error` [m] that no sole can hold."""
    weight, upset = robot.body.mass * GRAVITY, error > robot.body.sole_corner.real
    for sole in soles:
        upset |= sole.load > _BLOW * weight or abs(sole.shear) > _BLOW_ASIDE * weight
    observer.upset = _UPSET_TIME if upset else max(observer.upset - dt, 0.0)


@kernel
def is_stuck(
    robot: Robot,
    guards: Guards,
    tracking: Tracking,
    sensing: Sensing,
    targets: Targets,
    upset: bool,
    dt: float,
) -> bool:
    """Return whether a joint is not where it was told to go, and no upset explains that.

    A joint that is slow and bears little has no cause to be far off, so less is allowed of it.
    """
    worst, limit = 0.0, robot.safety.max_joint_error
    knows_loads = sensing.strict and robot.balance.sag_compensation > 0.0
    for joint in range(12):
        speed = abs(sensing.moves[joint]) / dt if dt > 0.0 else 0.0
        allowed = _IDLE * limit + _SOFTEST * abs(targets.sag[joint]) + _LATEST * speed
        error = abs(sensing.readings.joint_positions[joint] - sensing.expected[joint])
        error = error / (min(allowed, limit) if knows_loads else limit) + tracking.deaf[joint]
        if error > worst:
            worst, guards.stuck_joint = error, joint
    if worst < 0.5 or not upset:
        guards.excused = upset
    guards.stuck = guards.stuck + dt if worst > 1.0 else 0.0
    deaf = tracking.deaf[guards.stuck_joint]
    return (deaf or guards.stuck > robot.safety.dead_time) and not guards.excused


@kernel
def runs_away(robot: Robot, guards: Guards, error: float) -> bool:
    """Return whether feedback, just switched on, drives the DCM `error` [m] up instead of down.

    A robot that began far off, as on a slope, may be tipping by itself.
    """
    if math.isnan(guards.first_error):
        guards.first_error = error
    margin = _RUNAWAY * robot.body.sole_corner.real
    return guards.first_error < margin < error - guards.first_error


@kernel
def shakes(guards: Guards, attitude: Attitude, dt: float) -> bool:
    """Return whether the trunk is thrown to and fro more often than a push would do it."""
    level, guards.unshaken = flat(attitude.support), guards.unshaken + dt
    if guards.unshaken > _HALF_PERIOD:
        guards.reversals, guards.shaken, guards.unshaken = 0, 0.0, 0.0
    if abs(level) > _SHAKE * GRAVITY and (guards.reversals == 0 or dot(level, guards.shove) < 0.0):
        guards.shaken += guards.unshaken * (guards.reversals > 0)
        guards.shove, guards.reversals, guards.unshaken = level, guards.reversals + 1, 0.0
    return guards.shaken > _SHAKE_TIME
