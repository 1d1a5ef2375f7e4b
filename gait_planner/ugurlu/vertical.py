"""The height of the CoM. A flight is a parabola (eq. 20); support joins two states by a quintic.

A state is a height [m] with its first two derivatives. The ground's force is zero at both ends of
a flight, so it rises and falls without a jump.
"""

from biped_core.compute.jit import kernel
from biped_core.geometry.spatial import GRAVITY


@kernel
def lift_off(height: float, flight_time: float) -> tuple[float, float, float]:
    """Return the state that returns to `height` after `flight_time` [s]: z' = g T / 2."""
    return height, 0.5 * GRAVITY * flight_time, -GRAVITY


@kernel
def touch_down(height: float, flight_time: float) -> tuple[float, float, float]:
    """Return the state at the end of that flight."""
    return height, -0.5 * GRAVITY * flight_time, -GRAVITY


@kernel
def flight_rise(flight_time: float) -> float:
    """Return how far [m] the CoM rises in that flight: g T^2 / 8."""
    return GRAVITY * flight_time**2 / 8.0


@kernel
def push_off(flight_time: float, thrust: float) -> tuple[float, float]:
    """Return the time [s] and depth [m] of a push from rest that peaks near `thrust` [m/s^2].

    It is the one whose force is a parabola in time: z'' = -g s + (6 v / T + 3 g) s (1 - s), with
    s = t / T and v the speed at lift-off. A landing is the same, backward.
    """
    speed = 0.5 * GRAVITY * flight_time
    duration = max(1.5 * speed / (thrust - 0.25 * GRAVITY), flight_time)
    return duration, 0.5 * speed * duration + GRAVITY * duration**2 / 12.0


@kernel
def bound_depth(support_time: float, flight_time: float) -> float:
    """Return how far [m] the CoM dips between two flights, with one quintic for the support."""
    return GRAVITY * support_time * (5.0 * flight_time + support_time) / 32.0
