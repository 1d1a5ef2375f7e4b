"""The ZMP's fluctuation, shaped by preview control (section IV-B).

A preview controller follows the fluctuation from rest. To do so it first swings its ZMP the other
way. Subtracting its motion from the plan's leaves a fluctuation that comes sooner and is lower.

The controller is linear, so it is run before the robot moves, on bumps of height 1.
"""

import math
from typing import Annotated

import numpy as np

from biped_core.compute.jit import kernel
from biped_core.compute.record import Floats, Record
from biped_core.geometry.planar import clip

KNOTS = (0.0, 0.15, 0.45, 1.0)  # [of the support] where the cubics of a shaped bump meet
PERIOD = 0.005  # [s] of the controller, as in the paper

_DURATIONS = 16  # for which the shape is kept...
_SHORTEST, _RATIO = 0.4, 1.2  # ...from this w T on, each that much longer than the one before
_DOUBLINGS = 20  # of the horizon in the Riccati equation, to a million periods


class Shape(Record):
    """What the shaping makes of a bump."""

    values: Annotated[list[float], len(KNOTS)]
    slopes: Annotated[list[float], len(KNOTS)]  # [per duration]
    peak: float  # [of the bump's]


class Shapes(Record):
    """The shapes, by the bump's duration."""

    items: Annotated[list[Shape], _DURATIONS]


class PreviewController:
    """Kajita's: the jerk of the CoM that minimises the sum of (p - p_ref)^2 + (lag jerk / w^2)^2.

    The paper gives no weights. `lag` [s] is about the time in which the ZMP answers. The state is
    x, x' and x''. In a period it becomes a @ state + b * jerk, and its ZMP is c @ state.
    """

    def __init__(self, omega: float, lag: float, period: float = PERIOD) -> None:
        self._a = np.array([[1.0, period, period**2 / 2], [0.0, 1.0, period], [0.0, 0.0, 1.0]])
        self._b = np.array([period**3 / 6, period**2 / 2, period])
        self._c = np.array([1.0, 0.0, -(omega**-2)])
        cost = (lag / omega**2) ** 2
        riccati = _solve_riccati(self._a, np.outer(self._b, self._b) / cost, self._c)
        self._gain = self._b / (cost + self._b @ riccati @ self._b)
        self._closed = self._a - np.outer(self._b, self._gain @ riccati @ self._a)

    def follow(self, reference: Floats) -> tuple[Floats, Floats]:
        """Return the CoM and the ZMP [m] that follow those samples from rest, and zeros after."""
        ahead, states = np.zeros((len(reference) + 1, 3)), np.zeros((len(reference), 3))
        for k in range(len(reference) - 1, 0, -1):
            ahead[k] = self._c * reference[k] + ahead[k + 1] @ self._closed
        for k in range(1, len(reference)):
            states[k] = self._closed @ states[k - 1] + self._b * (self._gain @ ahead[k])
        return states[:, 0], states @ self._c


def shape_bumps(omega: float, lag: float) -> Shapes:
    """Return the bumps less the controller's answer, scaled to move the DCM as much in their time.

    That scale makes up for the little that is left when the support ends.
    """
    shapes, controller = Shapes.zeros(), PreviewController(omega, lag)
    for index, shape in enumerate(shapes.items):
        duration = _SHORTEST * _RATIO**index / omega
        s = np.arange(math.ceil(duration / PERIOD) + 1) * PERIOD / duration
        bump = 16.0 * (s * np.maximum(1.0 - s, 0.0)) ** 2
        shaped, discount = bump - controller.follow(bump)[1], np.exp(-omega * duration * s)
        shaped *= (bump @ discount) / (shaped @ discount)
        shape.values, shape.peak = list(np.interp(KNOTS, s, shaped)), shaped.max()
        shape.slopes = list(np.interp(KNOTS, s, np.gradient(shaped, s)))
    return shapes


@kernel
def shaped_knot(
    shapes: Shapes, omega: float, duration: float, knot: int
) -> tuple[complex, complex]:
    """Return the value and the rate [1/s] of a shaped bump of `duration` [s] at one of KNOTS."""
    row, share = _locate(omega * duration)
    shorter, longer = shapes.items[row], shapes.items[row + 1]
    value = shorter.values[knot] * (1.0 - share) + longer.values[knot] * share
    slope = shorter.slopes[knot] * (1.0 - share) + longer.slopes[knot] * share
    return complex(value), complex(slope / duration)


@kernel
def shaped_peak(shapes: Shapes, omega: float, duration: float) -> float:
    """Return the peak of a shaped bump of `duration` [s]."""
    row, share = _locate(omega * duration)
    return shapes.items[row].peak * (1.0 - share) + shapes.items[row + 1].peak * share


@kernel
def _locate(span: float) -> tuple[int, float]:
    """Return the row before the one for w T = `span`, and how far it is toward the next."""
    place = clip(math.log(span / _SHORTEST) / math.log(_RATIO), 0.0, _DURATIONS - 1.0)
    row = min(int(place), _DURATIONS - 2)
    return row, place - row


def _solve_riccati(a: Floats, g: Floats, c: Floats) -> Floats:
    """Return the P in P = A' P (I + G P)^-1 A + c c'. Each round doubles the horizon."""
    p = np.outer(c, c)
    for _ in range(_DOUBLINGS):
        w = np.linalg.inv(np.eye(3) + g @ p)
        a, g, p = a @ w @ a, g + a @ w @ g @ a.T, p + a.T @ p @ w @ a
    return p
