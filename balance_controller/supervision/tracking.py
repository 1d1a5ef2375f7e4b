"""Whether the joints follow their targets."""

from typing import Annotated

from balance_controller.sensing.health import FROZEN, VALID, Sensing
from balance_controller.supervision.targets import Targets
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip
from biped_core.geometry.spatial import norm, vec
from biped_core.model.robot import Robot

_MOVED = 0.3  # [of the unanswered travel that is allowed] by which a joint is seen to move
_ALONE = 4.0  # times that travel for one joint: its load may hold it back while the others move
_ANSWER_TIME = 0.02  # [s] beyond its lag, in which a joint begins to follow
_RESTED = 0.3  # [s] for which a trunk has been still, if the joints are and not just their readings
_AT_REST = 0.05  # [rad/s] of that trunk


class Checkpoint(Record):
    """Where a joint last moved to."""

    angle: float  # [rad]
    expected: float  # [rad] then


class JointCheckpoint(Checkpoint):
    """The same for a joint by itself."""

    still: float  # [s] since then
    waited: float  # [s] of that in which its target has been away


class Tracking(Record):
    """How the joints have answered their targets."""

    legs: Annotated[list[Checkpoint], 12]  # as of when any of them last moved
    waited: float  # [s] since then in which a target has been away
    own: Annotated[list[JointCheckpoint], 12]  # as of when each did
    unresponsive: Annotated[list[bool], 12]  # its target has moved on without it
    rested: float  # [s] for which the trunk has not turned


@kernel
def joints_are_off(
    robot: Robot, tracking: Tracking, sensing: Sensing, after_gap: bool, lag: float, dt: float
) -> bool:
    """Return whether targets have moved on while no joint has, as when their controller is off.

    That needs no large error, which a working joint also has when it is late, soft or struck.
    A gap in the samples hides how the joints answered, so the watch begins anew after it.
    """
    limit, patience = robot.safety.max_unanswered, lag + _ANSWER_TIME
    resting = norm(vec(sensing.readings.imu_gyro)) < _AT_REST
    tracking.rested = tracking.rested + dt if resting else 0.0
    worst_flaw = FROZEN if tracking.rested > _RESTED else VALID
    moved, unanswered = False, 0.0
    for joint in range(12):
        channel, expected = sensing.joints[joint], sensing.expected[joint]
        angle, seen = channel.last[0], channel.flaw <= worst_flaw and not after_gap
        mark, own = tracking.legs[joint], tracking.own[joint]
        moved |= not seen or abs(angle - mark.angle) > _MOVED * limit
        unanswered = max(unanswered, abs(expected - mark.expected))
        if not seen or abs(angle - own.angle) > _MOVED * _ALONE * limit:
            own.angle, own.expected, own.still, own.waited = angle, expected, 0.0, 0.0
        travel = abs(expected - own.expected) / (_ALONE * limit)
        own.still, own.waited = own.still + dt, own.waited + dt if travel > _MOVED else 0.0
        tracking.unresponsive[joint] = own.waited > patience and travel > 1.0
    tracking.waited = tracking.waited + dt if unanswered > _MOVED * limit and not moved else 0.0
    if moved:
        for joint in range(12):
            mark = tracking.legs[joint]
            mark.angle, mark.expected = sensing.joints[joint].last[0], sensing.expected[joint]
    return tracking.waited > patience and unanswered > limit


@kernel
def hold_back(robot: Robot, tracking: Tracking, targets: Targets) -> None:
    """Keep the target of an unresponsive joint near it, or it would leap when it follows again."""
    reach = _ALONE * robot.safety.max_unanswered
    for joint in range(12):
        if tracking.unresponsive[joint]:
            angle = tracking.own[joint].angle
            targets.desired[joint] = clip(targets.desired[joint], angle - reach, angle + reach)
