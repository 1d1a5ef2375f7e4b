"""Signs that the robot is no longer where feedback can help it."""

import math

from balance_controller.posture import Attitude, Sole
from balance_controller.sensing import Sensing
from biped_core.jit import kernel
from biped_core.plan import Foot
from biped_core.record import Record
from biped_core.robot import Robot
from biped_core.spatial import GRAVITY

FALLEN, LIFTED, RUNAWAY, STUCK, LOOSE, DEAD = (1 << bit for bit in range(6))  # alarms

_LOOSE_TIME = 0.5  # [s] stuck, after which the joints are taken not to be ours to command
_RUNAWAY = 0.3  # [of the sole's half-length] of DCM error that sound feedback never adds


class Guards(Record):
    """For how long each sign has lasted."""

    hanging: float  # [s]
    stuck: float  # [s]
    stuck_joint: int  # the one furthest from where it should be
    first_error: float  # [m] of the DCM when feedback began


@kernel
def clear_guards(guards: Guards) -> None:
    """Forget the signs that belong to one run of the feedback."""
    guards.hanging = 0.0
    guards.first_error = math.nan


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
    safety = robot.safety
    alarms = FALLEN * (attitude.rotation.z.z < math.cos(robot.balance.fall_tilt))

    unloaded = soles[0].load + soles[1].load < safety.lift_load * robot.body.mass * GRAVITY
    if not unloaded or feet[0].max_load + feet[1].max_load == 0.0:
        guards.hanging = 0.0
    else:
        guards.hanging += dt * attitude.support.z / GRAVITY
    alarms += LIFTED * (guards.hanging > safety.lift_time)

    for sensor in range(4):
        if sensing.ages[sensor] > safety.dead_time:
            alarms |= DEAD
    return alarms


@kernel
def watch_joints(robot: Robot, guards: Guards, sensing: Sensing, dt: float) -> int:
    """Return the alarms for a joint that is not where it was told to go."""
    worst = 0.0
    for joint in range(12):
        error = abs(sensing.readings.joint_positions[joint] - sensing.expected[joint])
        if error > worst:
            worst, guards.stuck_joint = error, joint
    guards.stuck = guards.stuck + dt if worst > robot.safety.max_joint_error else 0.0
    stuck, loose = guards.stuck > robot.safety.sensor_timeout, guards.stuck > _LOOSE_TIME
    return STUCK * stuck + LOOSE * loose


@kernel
def runs_away(robot: Robot, guards: Guards, error: float) -> bool:
    """Return whether feedback, just switched on, drives the DCM `error` [m] up instead of down.

    A robot that began far off, as on a slope, may be tipping by itself.
    """
    if math.isnan(guards.first_error):
        guards.first_error = error
    margin = _RUNAWAY * robot.body.sole_corner.real
    return guards.first_error < margin < error - guards.first_error
