"""The readings that passed, and what is wrong with those that did not.

A reading is missing if it is not finite, or all zero. It is frozen if it stays the same, to the
last bit, while the robot moves; at rest, a good sensor may well repeat itself. It is impossible if
it is out of range, has jumped, or contradicts another sensor. A channel's age runs until it is
valid again.
"""

import math
from typing import Annotated, Any

import numpy as np

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.spatial import norm, put, vec
from biped_core.messages.readings import Readings, Wrench
from biped_core.model.robot import Robot

JOINTS, IMU, LEFT_FOOT, RIGHT_FOOT = range(4)
VALID, FROZEN, MISSING, OUT_OF_RANGE, JUMPED, CONTRADICTED = range(6)  # a channel's flaw

ABSURD = 1e6  # no sensor reads this much in SI units; NaN fails the same test
SHOCK = 3.0  # by which the trunk's acceleration and the feet's force over the mass may differ
CONFIRMATIONS = 4  # samples in a row that confirm a reading


class Channel(Record):
    """Numbers that are valid or invalid together, such as a gyro's three."""

    last: Annotated[list[float], 4]  # the latest that were usable, as received
    travel: float  # [rad] of motion since they changed
    age: float  # [s] for which they have had a flaw
    flaw: int
    jump: float  # size of the jump that they have yet to come back from, or 0
    votes: (
        int  # samples that confirm them, less those that have since jumped; CONFIRMATIONS at most
    )


class Sensing(Record):
    """The readings that the balancer works with, and the health of their sensors."""

    closed_loop: bool  # feedback is on, so a reading that has jumped is rejected however long
    readings: Readings
    expected: Annotated[list[float], 12]  # [rad] where the joints should be, by their targets
    moves: Annotated[list[float], 12]  # [rad] by which that changed in the last tick
    velocities: Annotated[list[float], 12]  # [rad/s] as last received
    turn_rate: Triple  # [rad/s] of the orientation, by its differences
    discord: Triple  # [rad] of its recent turns that the gyro did not show
    in_air: Annotated[list[int], 2]  # how each foot sensor reads there
    offsets: Annotated[list[Wrench], 2]  # what each reads with no load, which is taken off
    joints: Annotated[list[Channel], 12]
    imu: Annotated[list[Channel], 3]  # orientation, gyro, accelerometer
    feet: Annotated[list[Channel], 4]  # left force and torque, then right
    ages: Annotated[list[float], 4]  # [s] the greatest of each sensor's channels: JOINTS, IMU...


def start_sensing(robot: Robot, sensing: Sensing) -> None:
    """Count every sensor as dead until it is first heard from."""
    sensing.readings.joint_positions, sensing.ages = robot.stance_angles, [math.inf] * 4
    sensing.readings.imu_quaternion = [0.0, 0.0, 0.0, 1.0]
    for channel in (*sensing.joints, *sensing.imu, *sensing.feet):
        channel.age, channel.flaw = math.inf, MISSING


def is_confirmed(sensing: Sensing) -> bool:
    """Return whether the latest samples agree on the angle of every joint."""
    votes = np.asarray(sensing.joints)["votes"]
    return bool(sensing.ages[JOINTS] == 0.0 and votes.min() == CONFIRMATIONS)


@kernel
def check_jump(
    sensing: Sensing, channel: Channel, miss: float, slack: float, rate: float, gap: float
) -> int:
    """Return JUMPED or VALID for a reading that is `miss` off the last good one, carried forward.

    In the `gap` [s] since the last sample, and while it was missing, it may have changed by `slack`
    plus `rate` times that time. After a jump it must come at least halfway back. Without feedback,
    the majority of the latest samples decides instead, since the first may have been the wrong one.
    """
    if not miss < ABSURD:
        return VALID  # it is missing, which `update_channel` finds
    limit = max(slack, 0.5 * channel.jump) if channel.jump else slack + rate * (gap + channel.age)
    if miss <= limit:
        channel.jump, channel.votes = 0.0, min(channel.votes + 1, CONFIRMATIONS)
        return VALID
    if not sensing.closed_loop:
        channel.votes -= 1
        if channel.votes < 0:
            channel.jump, channel.votes = 0.0, 1
            return VALID
    channel.jump = min(channel.jump, miss * 2.0) if channel.jump else miss
    return JUMPED


@kernel
def update_channel(
    robot: Robot,
    sensing: Sensing,
    sensor: int,
    channel: Channel,
    values: Any,
    flaw: int,
    motion: float,
    dt: float,
) -> bool:
    """Update a channel's health by the `flaw` found so far, and the `motion` [rad] it should show.

    Returns whether the `values` are usable, as frozen ones still are.
    """
    changed = False
    for index in range(len(values)):
        flaw = flaw if abs(values[index]) < ABSURD else MISSING
        changed |= values[index] != channel.last[index]
    if flaw == VALID and changed:
        channel.travel = 0.0
        for index in range(len(values)):
            channel.last[index] = values[index]
    elif abs(channel.travel) <= robot.safety.frozen_travel:
        channel.travel += motion
    if flaw == VALID and abs(channel.travel) > robot.safety.frozen_travel:
        flaw = FROZEN
    channel.flaw, channel.age = flaw, 0.0 if flaw == VALID else channel.age + dt
    sensing.ages[sensor] = max(sensing.ages[sensor], channel.age)
    return flaw <= FROZEN


@kernel
def latest_size(raw: Any, good: Any) -> float:
    """Return the length of a vector as read, or if that is missing, of the last good one.

    In a hard landing two sensors leap together, so each is checked against the other as read.
    """
    size = norm(vec(raw))
    return size if size < ABSURD else norm(vec(good))


@kernel
def low_pass(values: Any, lag: float, dt: float, into: Any) -> None:
    """Filter a vector: lag * into' = values - into."""
    share = dt / (lag + dt) if dt > 0.0 else 1.0
    put(into, values * share + vec(into) * (1.0 - share))


@kernel
def is_zero(values: Any) -> bool:
    """Return whether every value is exactly zero."""
    zero = True
    for index in range(len(values)):
        zero &= values[index] == 0.0
    return zero
