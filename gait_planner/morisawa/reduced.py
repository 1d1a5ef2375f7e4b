"""The system of `system.py`, with all but two unknowns eliminated.

The ZMP's boundary conditions fix each cubic, as section V notes. They fix each of the two quartics
too, but for a multiple of the bump 16 s^2 (1 - s)^2, s = t / T. The CoM's joins are solved in
x + x'/w backward and in x - x'/w forward, the ways in which these decay. What remains is the
initial condition of the one and the terminal condition of the other, for the bumps' two heights.
"""

import math
from typing import Annotated, NamedTuple

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.polynomial import set_constant
from biped_core.messages.plan import MAX_PIECES

Quintic = Annotated[list[complex], 6]  # the coefficients of 1, t, t^2 and so on


class Interval(Record):
    """A stretch in which the ZMP is the polynomial nominal + height * bend [m].

    The height is `Bends.last` in the last interval, and `Bends.first` in all others.
    """

    start: float  # [s]
    duration: float  # [s]
    nominal: Quintic
    bend: Quintic  # real, and zero in most
    z_pend: Quintic  # [m] the pendulum's own ZMP under the nominal one; the same for a single mass


class Intervals(Record):
    """The support intervals from one time to a stand."""

    items: Annotated[list[Interval], MAX_PIECES]
    count: int
    end: complex  # [m] where the pendulum comes to rest


class Bends(NamedTuple):
    """The solution: by how much [m] the two bends move the pendulum's ZMP."""

    first: complex
    last: complex
    weight: float  # the DCM that the gait needs at its start grows by this times `first`


@kernel
def add_interval(intervals: Intervals, start: float, end: float, zmp: complex) -> Interval:
    """Append the interval between two times [s] in which the ZMP goes on to `zmp` [m]."""
    interval = intervals.items[intervals.count]
    interval.start, interval.duration = start, end - start
    set_cubic(interval.nominal, (intervals.end, 0j), (zmp, 0j), end - start)
    set_cubic(interval.z_pend, (intervals.end, 0j), (zmp, 0j), end - start)
    set_constant(interval.bend, 0j)
    intervals.count, intervals.end = intervals.count + 1, zmp
    return interval


@kernel
def set_cubic(
    cubic: Quintic, start: tuple[complex, complex], end: tuple[complex, complex], duration: float
) -> None:
    """Make it the cubic with those values and rates at 0 and at `duration` [s]."""
    per = 1.0 / duration
    slope = (end[0] - start[0]) * per
    cubic[0], cubic[1], cubic[4], cubic[5] = start[0], start[1], 0j, 0j
    cubic[2] = (3.0 * slope - 2.0 * start[1] - end[1]) * per
    cubic[3] = (start[1] + end[1] - 2.0 * slope) * (per * per)


@kernel
def make_quartic(interval: Interval) -> None:
    """Give the interval's ZMP its fourth order, as a bump of height 1."""
    for power, coefficient in ((2, 16.0), (3, -32.0), (4, 16.0)):
        interval.bend[power] = coefficient / interval.duration**power


@kernel
def response(zmp: Quintic, rate: float, duration: float) -> complex:
    """Return the integral of |r| e^(-|r| t) zmp over an interval, for a `rate` r [1/s] of +-w.

    With w, t runs from the start, and this is the interval's part in x + x'/w there. With -w, it
    runs back from the end, and this is its part in x - x'/w there.
    """
    start = end = 0j  # of the polynomial Q that solves Q' = r (Q - zmp)
    for power in range(5, -1, -1):
        start = zmp[power] + start * ((power + 1) / rate)
        end = end * duration + start
    decay = math.exp(-abs(rate) * duration)
    return start - decay * end if rate > 0.0 else end - decay * start


@kernel
def solve_bends(intervals: Intervals, omega: float, position: complex, velocity: complex) -> Bends:
    """Return the bends with which the pendulum comes to rest from that state [m, m/s]."""
    last = intervals.count - 1
    # The diverging component at the start, and the converging one at the end, are each a sum:
    # `component + component_first * first + component_last * last`.
    diverging, diverging_first, discount = 0j, 0.0, 1.0
    converging, converging_first = position - velocity * (1.0 / omega), 0.0
    diverging_last = converging_last = 0.0
    for index in range(intervals.count):
        interval = intervals.items[index]
        duration = interval.duration
        decay = math.exp(-omega * duration)
        diverging += discount * response(interval.z_pend, omega, duration)
        converging = decay * converging + response(interval.z_pend, -omega, duration)
        bend_diverging = discount * response(interval.bend, omega, duration).real
        bend_converging = response(interval.bend, -omega, duration).real
        converging_first *= decay
        if index < last:
            diverging_first += bend_diverging
            converging_first += bend_converging
        else:
            diverging_last, converging_last = bend_diverging, bend_converging
        discount *= decay
    at_start = position + velocity * (1.0 / omega) - diverging - discount * intervals.end
    at_end = intervals.end - converging
    per = 1.0 / (diverging_first * converging_last - diverging_last * converging_first)
    return Bends(
        (at_start * converging_last - at_end * diverging_last) * per,
        (at_end * diverging_first - at_start * converging_first) * per,
        diverging_first,
    )
