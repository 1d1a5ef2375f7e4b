"""The box-constrained QP that distributes a DCM mismatch over ZMP waypoints and footholds.

Each variable v is a displacement in the plane [m], which moves the DCM that the gait needs now by
weight * v. `solve_qp` solves

    minimise    sum(weight / gain (|v|^2 + 2 dead_zone (|v_x| + |v_y|))) + |residual|^2 / slack
    subject to  sum(weight v) + residual = mismatch,  each v inside its box

in the dual: v = clip(gain * m, less the dead zone) for the one Lagrange multiplier m. With a small
`slack` [1/s], a residual remains only when every variable is at a bound.
"""

from typing import Annotated, NamedTuple

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip, clip_to_box, dot
from biped_core.messages.plan import MAX_PIECES, MAX_SWINGS

Box = tuple[complex, complex]  # [m] its low and its high corner

TIGHT = 1e-4  # [1/s] a slack that makes the constraint all but hard

_TOLERANCE = 1e-9  # [m] of the sum
_MOST_ROUNDS = 12  # of Newton's method, and of each line search
_LEVEL = 1e-3  # [of the slope at its start] at which a line search has converged


class Variable(Record):
    """A displacement in the plane, bounded by a box."""

    owner: int  # index of the waypoint or the step that it moves
    forward: complex  # the x axis of its box
    low: complex  # [m] corners of the box
    high: complex
    weight: float  # [m/m]
    gain: float  # [1/s] higher takes more of the mismatch
    dead_zone: float  # [m]
    value: complex  # [m] the solution, in the axes of the box


class Qp(Record):
    """The variables of one problem."""

    variables: Annotated[list[Variable], 2 * MAX_PIECES + MAX_SWINGS]
    count: int


class _Dual(NamedTuple):
    """The dual function at one multiplier. Its maximum is the least cost."""

    cost: float  # [m^2 s]
    slope: complex  # [m] half its gradient
    step: complex  # [m s] Newton's


@kernel
def add_variable(
    qp: Qp, owner: int, forward: complex, box: Box, weight: float, gain: float, dead_zone: float
) -> None:
    """Add one variable to the problem."""
    v = qp.variables[qp.count]
    v.owner, v.forward, v.weight, v.gain = owner, forward, weight, gain
    v.low, v.high, v.dead_zone = box[0], box[1], dead_zone
    qp.count += 1


@kernel
def solve_qp(qp: Qp, mismatch: complex, slack: float) -> tuple[float, complex]:
    """Set each variable's value. Return the cost [m^2 s] and the residual [m].

    The least cost is the maximum over m of a concave, piecewise quadratic function, which
    Newton's method reaches in a few steps.
    """
    multiplier = 0j
    here = _evaluate_dual(qp, mismatch, slack, multiplier)
    for _ in range(_MOST_ROUNDS):
        if abs(here.slope) < _TOLERANCE:
            break
        multiplier, here = _line_search(qp, mismatch, slack, multiplier, here)
    return here.cost, here.slope + slack * multiplier


@kernel
def _line_search(
    qp: Qp, mismatch: complex, slack: float, start: complex, at_start: _Dual
) -> tuple[complex, _Dual]:
    """Take a Newton step, and if it overshoots the maximum along its line, bracket that maximum.

    The guesses alternate: the tangents' crossing finds a kink, and the secant a parabola's top.
    """
    step, share = at_start.step, 1.0
    low, high, at_low, at_high = 0.0, 1.0, at_start, at_start
    for attempt in range(_MOST_ROUNDS):
        multiplier = start + step * share
        here = _evaluate_dual(qp, mismatch, slack, multiplier)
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
def _evaluate_dual(qp: Qp, mismatch: complex, slack: float, multiplier: complex) -> _Dual:
    """Set each variable's value for `multiplier`, and return the dual function there.

    The variables that are off their bounds answer a change d of the multiplier with
    even * d + odd * d*, where d* is the conjugate: a symmetric 2 x 2 matrix, in complex numbers.
    """
    cost, residual, even, odd = 0.0, mismatch, slack, 0j
    for index in range(qp.count):
        v = qp.variables[index]
        scaled, dead = v.gain * multiplier * v.forward.conjugate(), v.dead_zone
        wanted = scaled - clip_to_box(scaled, complex(-dead, -dead), complex(dead, dead))
        v.value = value = clip_to_box(wanted, v.low, v.high)
        residual -= v.weight * v.forward * value
        l1_term = 2.0 * dead * (abs(value.real) + abs(value.imag))
        cost += v.weight / v.gain * (dot(value, value) + l1_term)
        half = 0.5 * v.weight * v.gain
        free_along = abs(scaled.real) >= dead and v.low.real < wanted.real < v.high.real
        free_across = abs(scaled.imag) >= dead and v.low.imag < wanted.imag < v.high.imag
        along, across = half if free_along else 0.0, half if free_across else 0.0
        even += along + across
        odd += (along - across) * v.forward * v.forward
    slope = residual - slack * multiplier
    step = (even * slope - odd * slope.conjugate()) * (1.0 / (even * even - dot(odd, odd)))
    return _Dual(cost + dot(multiplier, residual + slope), slope, step)
