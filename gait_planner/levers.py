"""Share a DCM mismatch among the things that can take it up, each inside its own limits.

A lever is a ZMP corner or a foothold. Moving it by v moves the DCM that the gait needs now by
weight * v. `pull` solves

    minimise    sum(weight / gain |v|^2) + |rest|^2 / slack
    subject to  sum(weight v) + rest = mismatch,  each v inside its box

whose solution is v = clip(gain * m) for one common multiplier m. With a small `slack` [1/s], a
rest remains only when every lever is at its limit.
"""

from typing import Annotated

from biped_core.jit import kernel
from biped_core.plan import MAX_PIECES, MAX_SWINGS
from biped_core.planar import clip_to_box, dot
from biped_core.record import Record

_TOLERANCE = 1e-9  # [m]


class Lever(Record):
    """Something that can move inside a box."""

    owner: int  # index of the corner or slot that it moves
    forward: complex  # the x axis of its box
    low: complex  # [m] corners of the box
    high: complex
    weight: float
    gain: float
    value: complex  # [m] the solution, in the axes of the box


class Levers(Record):
    """The levers of one problem."""

    items: Annotated[list[Lever], 2 * MAX_PIECES + MAX_SWINGS]
    count: int


@kernel
def add_lever(
    levers: Levers,
    owner: int,
    forward: complex,
    box: tuple[complex, complex],
    weight: float,
    gain: float,
) -> None:
    """Add one lever to the problem."""
    lever = levers.items[levers.count]
    lever.owner, lever.forward, lever.weight, lever.gain = owner, forward, weight, gain
    lever.low, lever.high = box
    levers.count += 1


@kernel
def pull(levers: Levers, mismatch: complex, slack: float) -> tuple[float, complex]:
    """Set each lever's value. Return the cost [m^2 s], and the rest [m] that none could take.

    The least cost is the maximum over m of a concave, piecewise quadratic function, which
    Newton's method reaches in a few steps, halved where they overshoot.
    """
    multiplier = 0j
    cost, rest, step = _try(levers, mismatch, slack, multiplier)
    for _ in range(40):
        if abs(rest - slack * multiplier) < _TOLERANCE:
            break
        new_cost, new_rest, new_step = _try(levers, mismatch, slack, multiplier + step)
        if new_cost >= cost - _TOLERANCE**2:
            multiplier += step
            cost, rest, step = new_cost, new_rest, new_step
        else:
            step *= 0.25
    return cost, _try(levers, mismatch, slack, multiplier)[1]


@kernel
def _try(
    levers: Levers, mismatch: complex, slack: float, multiplier: complex
) -> tuple[float, complex, complex]:
    """Return the dual function, the rest, and the Newton step, all at `multiplier`.

    The levers that are still free answer a change d of the multiplier with even * d + odd * d*.
    """
    cost, rest, even, odd = 0.0, mismatch, slack, 0j
    for index in range(levers.count):
        lever = levers.items[index]
        wanted = lever.gain * multiplier * lever.forward.conjugate()
        lever.value = value = clip_to_box(wanted, lever.low, lever.high)
        rest -= lever.weight * lever.forward * value
        cost += lever.weight / lever.gain * dot(value, value)
        half = 0.5 * lever.weight * lever.gain
        along = half if lever.low.real < wanted.real < lever.high.real else 0.0
        across = half if lever.low.imag < wanted.imag < lever.high.imag else 0.0
        even += along + across
        odd += (along - across) * lever.forward * lever.forward
    slope = rest - slack * multiplier
    step = (even * slope - odd * slope.conjugate()) * (1.0 / (even * even - dot(odd, odd)))
    return cost + dot(multiplier, 2.0 * rest - slack * multiplier), rest, step
