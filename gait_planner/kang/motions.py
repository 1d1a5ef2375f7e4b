"""Arithmetic on a point's position, velocity and acceleration at once."""

from typing import Annotated, Any

from biped_core.compute.jit import kernel
from biped_core.geometry.spatial import Vec, flat, put, raised, vec
from biped_core.messages.plan import Motion

Stored = Annotated[list[float], 3, 3]  # a `Motion` in a record


@kernel
def load(stored: Any) -> Motion:
    """Read a motion from a record."""
    return Motion(vec(stored[0]), vec(stored[1]), vec(stored[2]))


@kernel
def store(stored: Any, motion: Motion) -> None:
    """Write a motion into a record."""
    put(stored[0], motion.position)
    put(stored[1], motion.velocity)
    put(stored[2], motion.acceleration)


@kernel
def plus(a: Motion, b: Motion, factor: float) -> Motion:
    """Return a + factor * b."""
    return Motion(
        a.position + b.position * factor,
        a.velocity + b.velocity * factor,
        a.acceleration + b.acceleration * factor,
    )


@kernel
def shifted(motion: Motion, offset: Vec) -> Motion:
    """Return the motion of the point that keeps that `offset` [m]."""
    return Motion(motion.position + offset, motion.velocity, motion.acceleration)


@kernel
def turned(motion: Motion, facing: complex, rate: float, acceleration: float) -> Motion:
    """Return a motion that is given in a turning frame, as seen from outside.

    The frame's x axis is `facing`, and its yaw has that `rate` [rad/s] and `acceleration`.
    """
    p, v, a = flat(motion.position), flat(motion.velocity), flat(motion.acceleration)
    a += v * complex(0.0, 2.0 * rate) + p * complex(-rate * rate, acceleration)
    return Motion(
        raised(facing * p, motion.position.z),
        raised(facing * (v + p * complex(0.0, rate)), motion.velocity.z),
        raised(facing * a, motion.acceleration.z),
    )
