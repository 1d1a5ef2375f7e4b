"""The signs of trouble from outside: a push, a slip and a trip.

Lengths and speeds are counted in the robot's own: its leg's length L, and sqrt(g L).
"""

import numpy as np

from biped_core.model.body import LEFT, RIGHT, SIDES
from biped_core.profile.scaling import froude_speed
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import (
    Series,
    between,
    change,
    flat_part,
    integral,
    recent_integral,
    running_median,
    spans,
)
from biped_walk.logs.report.sign import Explanation, Sign, direction, in_words

_PUSH, _PUSH_WINDOW = 0.04, 0.2  # [of m sqrt(g L)] of impulse; [s]
_SLIP, _SLIP_WINDOW = 0.02, 0.3  # [of L] of way on ice; [s]
_TRIP, _TRIP_WINDOW = 0.0045, 0.1  # [of m sqrt(g L)] of impulse; [s]
_PLAIN = 2.0  # times those, from which a sign counts though it did not upset the balance

_FRESH = 0.02  # [s] a reading's greatest age, for physics to be done with it
_DYING = 0.2  # [s] before it is older, in which it may already be wrong
_BIAS_WINDOW, _DRIFT_WINDOW = 5.0, 1.5  # [s] over which the sensors' offsets are found
_WEIGHED = 0.7, 1.5  # [of the URDF's mass] between which the foot sensors' word on it is taken
_STANDING = 0.25  # [of the weight] on a foot
_GRIP = 0.65  # shear over load: a floor that gives less is slippery, and a stub gives more
_SLICK = 0.75  # [of that] less, from which a sole's way counts in full
_SWINGING = 0.07  # [of sqrt(g L)] a foot's speed
_SLOWED, _SLOWING_TIME = 0.8, 0.03  # [of its speed] that a stopped foot has left after so long [s]


class Contact:
    """What all three signs stand on. Each array has one entry for each sample."""

    def __init__(self, motion: Motion) -> None:
        acceleration = flat_part(motion.facts["support"])
        # [m/s] in odom, but for a drift
        self.imu_velocity = integral(motion.time, acceleration).astype(np.complex64)
        self.sole_velocities = _sole_velocities(motion, self.imu_velocity)  # [m/s] in odom
        self.heard = _heard(motion)  # every sensor has worked for a while, and will


def push(motion: Motion, contact: Contact) -> Sign:
    """Return the momentum that did not come through the feet."""
    time = motion.time
    limit = _PUSH * float(motion.robot.body.mass) * froude_speed(motion.leg_length)
    impulse = _outside_impulse(motion, contact)
    heading = np.exp(1j * np.nan_to_num(motion.yaw))
    bias = running_median(time, impulse / heading * contact.heard, _BIAS_WINDOW)  # the sensors'
    impulse -= heading * bias * (np.abs(bias) < limit)

    def explain(span: slice) -> Explanation:
        first = impulse[span][time[span] < time[span.start] + _PUSH_WINDOW]
        peak = first[np.abs(first).argmax()]
        toward = direction(peak, motion.yaw[span.start])
        return (
            toward,
            f"about {abs(peak):.0f} N s {in_words(toward)} came, but not through the feet",
        )

    level = np.abs(impulse) / limit * contact.heard
    return Sign("push", "momentum from outside", time, level, explain, _PUSH_WINDOW, _PLAIN)


def slip(motion: Motion, contact: Contact) -> Sign:
    """Return a loaded sole's way over the ground. It counts less the better the ground grips."""
    time, soles = motion.time, motion.facts["soles"]
    friction = np.abs(soles["shear"]) / np.maximum(soles["load"], 1.0)
    slickness = np.clip((_GRIP - friction) / (_SLICK * _GRIP), 0.0, 1.0)
    sliding = contact.sole_velocities * (motion.loads > _STANDING)
    counted = (sliding * slickness).T
    ways = np.abs([recent_integral(time, each, _SLIP_WINDOW) for each in counted])

    def explain(span: slice) -> Explanation:
        side, seen = int(ways[:, span.start].argmax()), time[span.start]
        near = between(time, seen - _SLIP_WINDOW, seen + _SLIP_WINDOW / 2)
        sole, weights = soles[near, side], np.abs(counted[side, near]) ** 2
        grip = np.nansum(np.abs(sole["shear"]) * weights) / np.nansum(sole["load"] * weights)
        way = np.abs(integral(time[near], sliding[near, side])).max()
        return SIDES[side], (
            f"the {SIDES[side]} sole slid {100 * way:.1f} cm under load, at a friction of "
            f"{grip:.2f}"
        )

    level = ways.max(axis=0) / (_SLIP * motion.leg_length) * contact.heard
    return Sign("slip", "a loaded sole's way", time, level, explain, _SLIP_WINDOW, _PLAIN)


def trip(motion: Motion, contact: Contact) -> Sign:
    """Return the impulse that stops a swinging foot, beyond what friction could."""
    time = motion.time
    limit = _TRIP * float(motion.robot.body.mass) * froude_speed(motion.leg_length)
    blows = [_blow(motion, contact, side) for side in (LEFT, RIGHT)]

    def explain(span: slice) -> Explanation:
        side = RIGHT if blows[RIGHT][span.start] > blows[LEFT][span.start] else LEFT
        seen = time[span.start]
        near = between(time, seen - _TRIP_WINDOW / 2, seen + _TRIP_WINDOW / 2)
        force = np.nanmax(np.abs(motion.facts["soles"]["shear"][near, side]))
        evidence = f"the swinging {SIDES[side]} foot ran into something, with {force:.0f} N"
        return SIDES[side], evidence

    level = np.max(blows, axis=0) / limit * contact.heard
    return Sign("trip", "a blow to a swinging foot", time, level, explain, _TRIP_WINDOW, _PLAIN)


def _outside_impulse(motion: Motion, contact: Contact) -> Series:
    """Return m dv_com - integral(shear) dt - m_foot dv_feet [N s], over the last _PUSH_WINDOW.

    A sensor above the foot's own mass misses that mass's momentum, so m_foot is fitted.
    """
    time, facts, soles = motion.time, motion.facts, motion.facts["soles"]
    mass = float(motion.robot.body.mass) * np.clip(np.median(motion.loads.sum(axis=1)), *_WEIGHED)
    momentum = mass * (contact.imu_velocity + np.nan_to_num(facts["com_velocity"]))
    missed = change(time, momentum - integral(time, soles["shear"].sum(axis=1)), _PUSH_WINDOW)
    v_feet = 2 * contact.imu_velocity + np.nan_to_num(soles["velocity"]).sum(axis=1)
    dv_feet = change(time, v_feet, _PUSH_WINDOW)
    guesses = np.linspace(0.0, 0.5 * motion.robot.masses.foot_mass, 8)
    foot_mass = min(guesses, key=lambda guess: np.abs(missed - guess * dv_feet).mean())
    return missed - dv_feet * foot_mass


def _blow(motion: Motion, contact: Contact, side: int) -> Series:
    """Return the impulse [N s] against a foot that it slows, over the last _TRIP_WINDOW."""
    time, sole = motion.time, motion.facts["soles"][:, side]
    velocity = contact.sole_velocities[:, side]
    before = np.interp(time - _SLOWING_TIME, time, velocity)
    speed = np.abs(before)
    to_way = (before / np.maximum(speed, 1e-9)).conj()  # turns the foot's way onto +x
    swinging = speed > _SWINGING * froude_speed(motion.leg_length)
    stopped = swinging & ((velocity * to_way).real < _SLOWED * speed)
    against = -(sole["shear"] * to_way).real - _GRIP * np.maximum(sole["load"], 0.0)
    return recent_integral(time, np.maximum(against, 0) * stopped, _TRIP_WINDOW)


def _sole_velocities(motion: Motion, imu_velocity: Series) -> Series:
    """The IMU's drift is what the loaded soles seem to do most of the time."""
    time, loads = motion.time, motion.loads
    velocities = imu_velocity[:, None] + np.nan_to_num(motion.facts["soles"]["velocity"])
    loaded = velocities[np.arange(len(time)), loads.argmax(axis=1)]
    if (standing := loads.max(axis=1) > _STANDING).any():
        loaded = np.interp(time, time[standing], loaded[standing])
    velocities -= running_median(time, loaded, _DRIFT_WINDOW)[:, None]
    return velocities


def _heard(motion: Motion) -> Series:
    time = motion.time
    fresh = motion.facts["ages"].max(axis=1) < _FRESH
    heard = np.ones(len(time), bool)
    for span in spans(time, ~fresh, _DRIFT_WINDOW):
        start, end = time[span.start], time[span.stop - 1]
        heard[between(time, start - _DYING, end + _DRIFT_WINDOW / 2)] = False
    return heard
