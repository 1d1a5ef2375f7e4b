"""The path of a swinging foot, and of the body's height meanwhile.

Each coordinate is a quintic from its state at `since` to rest at its target. So a swing can be
given a new target or landing time in mid-air, and stays smooth up to its acceleration.
"""

import math
from typing import Annotated, Any

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip
from biped_core.geometry.pose import Pose

_PEAK = 10.0 / 3.0**0.5  # acceleration of a quintic that goes 1 m in 1 s, from rest to rest

Derivatives = Annotated[list[float], 3]  # a value and its first two derivatives


class Swing(Record):
    """One swing foot's trajectory. Times are in seconds on the sensors' clock."""

    side: int  # LEFT or RIGHT
    lift_time: float
    land_time: float
    since: float  # when the states below hold: lift-off, or when the swing was last planned
    leave_time: float  # xy and yaw move only from this time...
    arrive_time: float  # ...to this one, so that the foot clears an edge
    xy: Annotated[list[complex], 3]  # [m] of the sole at `since`, and its two derivatives
    z: Derivatives  # [m]
    yaw: Derivatives  # [rad]
    height: Derivatives  # [m] of the pendulum's mass
    target: Pose  # of the sole
    target_height: float  # [m] of the pendulum's mass, at the landing
    clearance: float  # [m] added to z in mid-swing
    hold_height: float  # [m] of a plateau that is added to z too, as for the free foot of a hop
    hold_ramp: float  # [s] of the rise to that plateau, and of the descent; 0 for none


@kernel
def quintic(state: Any, target: Any, start: float, end: float, time: float) -> tuple[Any, Any, Any]:
    """Return value, rate and acceleration at `time` of the minimum-jerk path to rest at `target`.

    The path leaves `state` (value, rate, acceleration) at `start` and arrives at `end` [s].
    """
    if time >= end:
        return target, target * 0.0, target * 0.0
    span = end - start
    s, per = max(time - start, 0.0) / span, 1.0 / span
    gap, v, a = target - state[0], state[1] * span, state[2] * (0.5 * span * span)
    c3 = 10.0 * gap - 6.0 * v - 3.0 * a
    c4 = -15.0 * gap + 8.0 * v + 3.0 * a
    c5 = 6.0 * gap - 3.0 * v - a
    return (
        state[0] + s * (v + s * (a + s * (c3 + s * (c4 + s * c5)))),
        (v + s * (2.0 * a + s * (3.0 * c3 + s * (4.0 * c4 + s * 5.0 * c5)))) * per,
        (2.0 * a + s * (6.0 * c3 + s * (12.0 * c4 + s * 20.0 * c5))) * (per * per),
    )


@kernel
def within_reach(state: Any, span: float, acceleration: float) -> tuple[Any, float]:
    """Return the target at which a quintic of `span` [s] just coasts to rest, and the room around.

    Moving the target by the room adds a peak of `acceleration` [m/s^2].
    """
    coast = state[0] + state[1] * (span / 2.0) + state[2] * (span * span / 12.0)
    return coast, acceleration * span * span / _PEAK


@kernel
def least_time(distance: float, acceleration: float) -> float:
    """Return the time [s] of a quintic from rest to rest over `distance` [m] with that peak."""
    return math.sqrt(_PEAK * distance / acceleration)


@kernel
def swing_xy(swing: Swing, time: float) -> tuple[complex, complex, complex]:
    """Return the sole's horizontal position [m] and its two derivatives."""
    start = max(swing.since, swing.leave_time)
    return quintic(swing.xy, swing.target.xy, start, swing.arrive_time, time)


@kernel
def swing_yaw(swing: Swing, time: float) -> tuple[float, float, float]:
    """Return the sole's yaw [rad] and its two derivatives."""
    start = max(swing.since, swing.leave_time)
    return quintic(swing.yaw, swing.target.yaw, start, swing.arrive_time, time)


@kernel
def swing_height(swing: Swing, time: float) -> tuple[float, float, float]:
    """Return the pendulum's height [m] and its two derivatives."""
    return quintic(swing.height, swing.target_height, swing.since, swing.land_time, time)


@kernel
def swing_z(swing: Swing, time: float) -> tuple[float, float, float]:
    """Return the sole's height [m] and its two derivatives.

    It is the quintic plus k (t - since)^3 (land - t)^3, with k = 64 clearance / duration^6. As k
    does not depend on `since`, planning an unchanged swing again gives the same path.
    """
    z, rate, acceleration = quintic(swing.z, swing.target.z, swing.since, swing.land_time, time)
    t = clip(time, swing.since, swing.land_time)
    k = 64.0 * swing.clearance / (swing.land_time - swing.lift_time) ** 6
    arch, slope = (t - swing.since) * (swing.land_time - t), swing.land_time + swing.since - 2.0 * t
    return (
        z + k * arch**3,
        rate + 3.0 * k * arch**2 * slope,
        acceleration + 6.0 * k * arch * (slope**2 - arch),
    )


@kernel
def swing_hold(swing: Swing, time: float) -> tuple[float, float, float]:
    """Return how far [m] the foot is held above `swing_z`, and its two derivatives."""
    if swing.hold_ramp == 0.0:
        return 0.0, 0.0, 0.0
    lowering = swing.land_time - swing.hold_ramp
    if time < lowering:
        rest, raised = (0.0, 0.0, 0.0), swing.lift_time + swing.hold_ramp
        return quintic(rest, swing.hold_height, swing.lift_time, raised, time)
    return quintic((swing.hold_height, 0.0, 0.0), 0.0, lowering, swing.land_time, time)


@kernel
def swing_phase(swing: Swing, time: float) -> float:
    """Return how far the swing has come, from 0 to 1. A held one is at 0.5 as it descends."""
    if swing.hold_ramp == 0.0:
        return (time - swing.lift_time) / (swing.land_time - swing.lift_time)
    return max(1.0 - 0.5 * (swing.land_time - time) / swing.hold_ramp, 0.25)


@kernel
def resume(swing: Swing, now: float) -> None:
    """Make the swing's states those at `now` [s], so that it can be aimed anew from there."""
    xy, z = swing_xy(swing, now), swing_z(swing, now)
    yaw, height = swing_yaw(swing, now), swing_height(swing, now)
    swing.since = now
    for order in range(3):
        swing.xy[order], swing.z[order] = xy[order], z[order]
        swing.yaw[order], swing.height[order] = yaw[order], height[order]
