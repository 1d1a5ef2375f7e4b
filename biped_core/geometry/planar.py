"""Geometry in the horizontal plane. A point or vector is the complex number x + iy.

A rotation by a yaw is then a product: `p_world = origin + heading(yaw) * p_local`.
"""

import math

from biped_core.compute.jit import kernel


@kernel
def heading(yaw: float) -> complex:
    """Return the unit vector at `yaw` [rad] from the x axis."""
    return complex(math.cos(yaw), math.sin(yaw))


@kernel
def dot(a: complex, b: complex) -> float:
    """Return the dot product of two vectors."""
    return a.real * b.real + a.imag * b.imag


@kernel
def clip(value: float, low: float, high: float) -> float:
    """Return the number in [low, high] nearest to `value`."""
    return min(max(value, low), high)


@kernel
def clip_to_box(point: complex, low: complex, high: complex) -> complex:
    """Return the point nearest to `point` in the box with the corners `low` and `high`."""
    return complex(clip(point.real, low.real, high.real), clip(point.imag, low.imag, high.imag))


@kernel
def clip_length(vector: complex, limit: float) -> complex:
    """Return `vector`, shortened to `limit` if it is longer."""
    length = math.sqrt(dot(vector, vector))
    return vector * (limit / length) if length > limit else vector


@kernel
def wrap(angle: float) -> float:
    """Return `angle` [rad] in [-pi, pi)."""
    return (angle + math.pi) % math.tau - math.pi
