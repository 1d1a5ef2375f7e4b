"""The dependent coordinates from the independent one: position, velocity and acceleration analysis.

With the trunk and a foot given, all that is left of a leg's constraints is

    thigh + shank = reach,  the vector from its hip to its ankle.

So eq. 15 has a closed form, and eq. 17 and eq. 12 are two equations each. `dae.py` has them whole.
"""

import math

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import dot
from gait_planner.kang.linkage import Linkage

Planar = tuple[complex, complex, complex]  # a vector x + iy [m], and its two derivatives

_STRAIGHTEST = 0.9  # [of the way from `extension` to a straight knee], as in the leg's kinematics
_LEAST_BEND = 1e-6  # (the knee's distance from the reach / the reach)^2; at 0 it could not turn


@kernel
def bend_leg(linkage: Linkage, reach: Planar) -> tuple[Planar, Planar]:
    """Return the thigh's vector from hip to knee, and the shank's from knee to ankle."""
    span, velocity, acceleration = _short_of_straight(linkage, reach)
    upper, lower, square = linkage.thigh.length**2, linkage.shank.length**2, dot(span, span)
    along = 0.5 + 0.5 * (upper - lower) / square
    aside = linkage.knees * math.sqrt(max(upper / square - along**2, _LEAST_BEND))
    thigh = span * complex(along, aside)
    shank = span - thigh

    thigh_rate, shank_rate = _turning(thigh, shank, velocity)
    gamma = thigh * thigh_rate**2 + shank * shank_rate**2  # eq. A8
    thigh_acceleration, shank_acceleration = _turning(thigh, shank, acceleration + gamma)
    return (
        _swung(thigh, thigh_rate, thigh_acceleration),
        _swung(shank, shank_rate, shank_acceleration),
    )


@kernel
def angular_acceleration(vector: Planar) -> float:
    """Return theta'' [rad/s^2] of a vector of constant length."""
    return dot(vector[2], 1j * vector[0]) / dot(vector[0], vector[0])


@kernel
def _turning(thigh: complex, shank: complex, motion: complex) -> tuple[float, float]:
    """Return the a and b in i (a thigh + b shank) = motion. A straight knee has none."""
    determinant = dot(1j * thigh, shank)
    return dot(motion, shank) / determinant, -dot(motion, thigh) / determinant


@kernel
def _swung(vector: complex, rate: float, acceleration: float) -> Planar:
    return vector, vector * complex(0.0, rate), vector * complex(-rate * rate, acceleration)


@kernel
def _short_of_straight(linkage: Linkage, reach: Planar) -> Planar:
    """Return `reach`, smoothly shortened where it exceeds `extension`, so that any has a solution.

    The real part of its logarithm, which is its length's, saturates as a tanh.
    """
    span, velocity, acceleration = reach
    longest = linkage.extension * (linkage.thigh.length + linkage.shank.length)
    square = dot(span, span)
    if square <= longest * longest:
        return reach
    excess = 0.5 * math.log(square / longest**2)
    room = -_STRAIGHTEST * math.log(linkage.extension)
    taken = math.tanh(excess / room)
    slope, inverse = 1.0 - taken * taken, span.conjugate() * (1.0 / square)
    # The logarithm's two derivatives, before and after.
    d_log = velocity * inverse
    dd_log = acceleration * inverse - d_log * d_log
    dd_log = complex(slope * (dd_log.real - 2.0 * taken / room * d_log.real**2), dd_log.imag)
    d_log = complex(slope * d_log.real, d_log.imag)
    span *= math.exp(room * taken - excess)
    return span, span * d_log, span * (dd_log + d_log * d_log)
