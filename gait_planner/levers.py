"""Share a DCM mismatch among the things that can take it up, each inside its own limits.

A lever is a ZMP knot or a foothold. Moving it by v moves the DCM that the gait needs now by
weight * v. `pull` solves

    minimise    sum(weight / gain (|v|^2 + 2 dead_zone (|v_x| + |v_y|))) + |rest|^2 / slack
    subject to  sum(weight v) + rest = mismatch,  each v inside its box

whose solution is v = clip(gain * m, less the dead zone) for one common multiplier m. With a small
`slack` [1/s], a rest remains only when every lever is at its limit.
"""

from typing import Annotated, NamedTuple

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip, clip_to_box, dot
from biped_core.messages.plan import MAX_PIECES, MAX_SWINGS

Box = tuple[complex, complex]  # [m] its low and its high corner

TIGHT = 1e-4  # [1/s] such a slack

_TOLERANCE = 1e-9  # [m] of the sum
_MOST_ROUNDS = 12  # of Newton's method, and of the search along each of its steps
_LEVEL = 1e-3  # [of the slope at its start] at which that search has found the summit


class Lever(Record):
    """Something that can move inside a box."""

    owner: int  # index of the knot or the step that it moves
    forward: complex  # the x axis of its box
    low: complex  # [m] corners of the box
    high: complex
    weight: float  # [m/m]
    gain: float  # [1/s] higher takes more of the mismatch
    dead_zone: float  # [m]
    value: complex  # [m] the solution, in the axes of the box


class Levers(Record):
    """The levers of one problem."""

    items: Annotated[list[Lever], 2 * MAX_PIECES + MAX_SWINGS]
    count: int


class _Dual(NamedTuple):
    """The function of the multiplier whose maximum is the least cost, at one multiplier."""

    cost: float  # [m^2 s]
    slope: complex  # [m] half its gradient
    step: complex  # [m s] Newton's


@kernel
def add_lever(
    levers: Levers,
    owner: int,
    forward: complex,
    box: Box,
    weight: float,
    gain: float,
    dead_zone: float,
) -> None:
    """Add one lever to the problem."""
    lever = levers.items[levers.count]
    lever.owner, lever.forward, lever.weight, lever.gain = owner, forward, weight, gain
    lever.low, lever.high, lever.dead_zone = box[0], box[1], dead_zone
    levers.count += 1


@kernel
def pull(levers: Levers, mismatch: complex, slack: float) -> tuple[float, complex]:
    """Set each lever's value. Return the cost [m^2 s], and the rest [m] that none could take.

    The least cost is the maximum over m of a concave, piecewise quadratic function, which
    Newton's method reaches in a few steps.
    """
    multiplier = 0j
    here = _try(levers, mismatch, slack, multiplier)
    for _ in range(_MOST_ROUNDS):
        if abs(here.slope) < _TOLERANCE:
            break
        multiplier, here = _climb(levers, mismatch, slack, multiplier, here)
    return here.cost, here.slope + slack * multiplier


@kernel
def _climb(
    levers: Levers, mismatch: complex, slack: float, start: complex, at_start: _Dual
) -> tuple[complex, _Dual]:
    """Take a Newton step, and if it passes the summit of its line, close in on that summit.

    The guesses alternate: the tangents' crossing finds a kink, and the secant a parabola's top.
    """
    step, share = at_start.step, 1.0
    low, high, at_low, at_high = 0.0, 1.0, at_start, at_start
    for attempt in range(_MOST_ROUNDS):
        multiplier = start + step * share
        here = _try(levers, mismatch, slack, multiplier)
        rise = dot(here.slope, step)
        falls_short = attempt == 0 and rise > 0.0
        if falls_short or abs(rise) < _LEVEL * dot(at_start.slope, step):
            break
        if rise > 0.0:
            low, at_low = share, here
        else:
            high, at_high = share, here
        up, down, span = dot(at_low.slope, step), dot(at_high.slope, step), high - low
        by_tangents = (0.5 * (at_high.cost - at_low.cost) - down * span) / (up - down)
        by_secant = up * span / (up - down)
        share = low + clip(by_secant if attempt % 2 else by_tangents, 0.0, span)
    return multiplier, here


@kernel
def _try(levers: Levers, mismatch: complex, slack: float, multiplier: complex) -> _Dual:
    """Set each lever's value for `multiplier`, and return the dual function there.

    The levers that are still free answer a change d of the multiplier with even * d + odd * d*,
    where d* is the conjugate: that is a symmetrical 2 x 2 matrix, in complex numbers.
    """
    cost, rest, even, odd = 0.0, mismatch, slack, 0j
    for index in range(levers.count):
        lever = levers.items[index]
        pulled, dead = lever.gain * multiplier * lever.forward.conjugate(), lever.dead_zone
        wanted = pulled - clip_to_box(pulled, complex(-dead, -dead), complex(dead, dead))
        lever.value = value = clip_to_box(wanted, lever.low, lever.high)
        rest -= lever.weight * lever.forward * value
        sticking = 2.0 * dead * (abs(value.real) + abs(value.imag))
        cost += lever.weight / lever.gain * (dot(value, value) + sticking)
        half = 0.5 * lever.weight * lever.gain
        free_along = abs(pulled.real) >= dead and lever.low.real < wanted.real < lever.high.real
        free_across = abs(pulled.imag) >= dead and lever.low.imag < wanted.imag < lever.high.imag
        along, across = half if free_along else 0.0, half if free_across else 0.0
        even += along + across
        odd += (along - across) * lever.forward * lever.forward
    slope = rest - slack * multiplier
    step = (even * slope - odd * slope.conjugate()) * (1.0 / (even * even - dot(odd, odd)))
    return _Dual(cost + dot(multiplier, rest + slope), slope, step)
