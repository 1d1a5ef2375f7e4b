"""The residuals of external disturbances: a push, a slip and a trip.

Thresholds scale with the robot: lengths with its leg's length L, and speeds with sqrt(g L).
"""

import numpy as np

from biped_core.model.body import LEFT, RIGHT, SIDES
from biped_core.profile.scaling import froude_speed
from biped_walk.logs.report.causes import Explanation, Residual, direction, in_words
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

_PUSH, _PUSH_WINDOW = 0.04, 0.2  # threshold [m sqrt(g L)] on the impulse in a window [s]
_SLIP, _SLIP_WINDOW = 0.02, 0.3  # threshold [L] on the distance slid
_TRIP, _TRIP_WINDOW = 0.0045, 0.1  # threshold [m sqrt(g L)] on the impulse
_SEVERE = 2.0  # see `Residual.severe`

_MAX_AGE = 0.02  # [s] an older reading invalidates its sample
_SUSPECT_TIME = 0.2  # [s] and also the samples of this long before it
_BIAS_WINDOW, _DRIFT_WINDOW = 5.0, 1.5  # [s] of the medians that remove force bias and IMU drift
_MASS_RANGE = 0.7, 1.5  # [of the URDF's mass] to which the mass on the foot sensors is clipped
_LOADED = 0.25  # [of the weight] a foot with more is a support foot
_FRICTION = 0.65  # tangential over normal force: a slip shows less, and a trip more
_FRICTION_RAMP = 0.75  # [of _FRICTION] below it, a slip's weight has risen from 0 to 1
_SWING_SPEED = 0.07  # [sqrt(g L)] a faster foot is swinging
_SLOWED, _SLOWING_TIME = 0.8, 0.03  # a foot is stopped if its speed falls to this in this time [s]


class Contact:
    """Signals that the three residuals share. Each array has one entry for each sample."""

    def __init__(self, motion: Motion) -> None:
        acceleration = flat_part(motion.facts["support"])
        # [m/s] in odom, but for a drift
        self.imu_velocity = integral(motion.time, acceleration).astype(np.complex64)
        self.sole_velocities = _sole_velocities(motion, self.imu_velocity)  # [m/s] in odom
        self.valid = _valid(motion)  # no sensor fails at or near the sample


def push(motion: Motion, contact: Contact) -> Residual:
    """Return the change of linear momentum that the contact forces do not account for."""
    time = motion.time
    limit = _PUSH * float(motion.robot.body.mass) * froude_speed(motion.leg_length)
    impulse = _external_impulse(motion, contact)
    heading = np.exp(1j * np.nan_to_num(motion.yaw))
    bias = running_median(time, impulse / heading * contact.valid, _BIAS_WINDOW)  # the sensors'
    impulse -= heading * bias * (np.abs(bias) < limit)

    def explain(span: slice) -> Explanation:
        first = impulse[span][time[span] < time[span.start] + _PUSH_WINDOW]
        peak = first[np.abs(first).argmax()]
        toward = direction(peak, motion.yaw[span.start])
        return toward, f"an external impulse of about {abs(peak):.0f} N s acted {in_words(toward)}"

    level = np.abs(impulse) / limit * contact.valid
    return Residual("push", "external impulse", time, level, explain, _PUSH_WINDOW, _SEVERE)


def slip(motion: Motion, contact: Contact) -> Residual:
    """Return the distance that a loaded sole slides, weighted down as the friction rises."""
    time, soles = motion.time, motion.facts["soles"]
    friction = np.abs(soles["shear"]) / np.maximum(soles["load"], 1.0)
    weight = np.clip((_FRICTION - friction) / (_FRICTION_RAMP * _FRICTION), 0.0, 1.0)
    sliding = contact.sole_velocities * (motion.loads > _LOADED)
    counted = (sliding * weight).T
    distances = np.abs([recent_integral(time, each, _SLIP_WINDOW) for each in counted])

    def explain(span: slice) -> Explanation:
        side, seen = int(distances[:, span.start].argmax()), time[span.start]
        near = between(time, seen - _SLIP_WINDOW, seen + _SLIP_WINDOW / 2)
        sole, weights = soles[near, side], np.abs(counted[side, near]) ** 2
        measured = np.nansum(np.abs(sole["shear"]) * weights) / np.nansum(sole["load"] * weights)
        distance = np.abs(integral(time[near], sliding[near, side])).max()
        return SIDES[side], (
            f"the {SIDES[side]} sole slid {100 * distance:.1f} cm under load, at a friction of "
            f"{measured:.2f}"
        )

    level = distances.max(axis=0) / (_SLIP * motion.leg_length) * contact.valid
    return Residual("slip", "slip of a loaded sole", time, level, explain, _SLIP_WINDOW, _SEVERE)


def trip(motion: Motion, contact: Contact) -> Residual:
    """Return the impulse that stops a swinging foot, beyond what friction could."""
    time = motion.time
    limit = _TRIP * float(motion.robot.body.mass) * froude_speed(motion.leg_length)
    impacts = [_impact(motion, contact, side) for side in (LEFT, RIGHT)]

    def explain(span: slice) -> Explanation:
        side = RIGHT if impacts[RIGHT][span.start] > impacts[LEFT][span.start] else LEFT
        seen = time[span.start]
        near = between(time, seen - _TRIP_WINDOW / 2, seen + _TRIP_WINDOW / 2)
        force = np.nanmax(np.abs(motion.facts["soles"]["shear"][near, side]))
        evidence = f"the swinging {SIDES[side]} foot ran into something, with {force:.0f} N"
        return SIDES[side], evidence

    level = np.max(impacts, axis=0) / limit * contact.valid
    return Residual("trip", "impact on a swing foot", time, level, explain, _TRIP_WINDOW, _SEVERE)


def _external_impulse(motion: Motion, contact: Contact) -> Series:
    """Return m dv_com - integral(shear) dt - m_foot dv_feet [N s], over the last _PUSH_WINDOW.

    A sensor above the foot's own mass misses that mass's momentum, so m_foot is fitted.
    """
    time, facts, soles = motion.time, motion.facts, motion.facts["soles"]
    mass = float(motion.robot.body.mass) * np.clip(
        np.median(motion.loads.sum(axis=1)), *_MASS_RANGE
    )
    momentum = mass * (contact.imu_velocity + np.nan_to_num(facts["com_velocity"]))
    missed = change(time, momentum - integral(time, soles["shear"].sum(axis=1)), _PUSH_WINDOW)
    v_feet = 2 * contact.imu_velocity + np.nan_to_num(soles["velocity"]).sum(axis=1)
    dv_feet = change(time, v_feet, _PUSH_WINDOW)
    guesses = np.linspace(0.0, 0.5 * motion.robot.masses.foot_mass, 8)
    foot_mass = min(guesses, key=lambda guess: np.abs(missed - guess * dv_feet).mean())
    return missed - dv_feet * foot_mass


def _impact(motion: Motion, contact: Contact, side: int) -> Series:
    """Return the impulse [N s] against a foot that it slows, over the last _TRIP_WINDOW."""
    time, sole = motion.time, motion.facts["soles"][:, side]
    velocity = contact.sole_velocities[:, side]
    before = np.interp(time - _SLOWING_TIME, time, velocity)
    speed = np.abs(before)
    to_x_axis = (before / np.maximum(speed, 1e-9)).conj()  # turns the foot's velocity onto +x
    swinging = speed > _SWING_SPEED * froude_speed(motion.leg_length)
    stopped = swinging & ((velocity * to_x_axis).real < _SLOWED * speed)
    against = -(sole["shear"] * to_x_axis).real - _FRICTION * np.maximum(sole["load"], 0.0)
    return recent_integral(time, np.maximum(against, 0) * stopped, _TRIP_WINDOW)


def _sole_velocities(motion: Motion, imu_velocity: Series) -> Series:
    """Return them [m/s] without the IMU's drift: the running median of the support foot's."""
    time, loads = motion.time, motion.loads
    velocities = imu_velocity[:, None] + np.nan_to_num(motion.facts["soles"]["velocity"])
    loaded = velocities[np.arange(len(time)), loads.argmax(axis=1)]
    if (standing := loads.max(axis=1) > _LOADED).any():
        loaded = np.interp(time, time[standing], loaded[standing])
    velocities -= running_median(time, loaded, _DRIFT_WINDOW)[:, None]
    return velocities


def _valid(motion: Motion) -> Series:
    time = motion.time
    fresh = motion.facts["ages"].max(axis=1) < _MAX_AGE
    valid = np.ones(len(time), bool)
    for span in spans(time, ~fresh, _DRIFT_WINDOW):
        start, end = time[span.start], time[span.stop - 1]
        valid[between(time, start - _SUSPECT_TIME, end + _DRIFT_WINDOW / 2)] = False
    return valid
