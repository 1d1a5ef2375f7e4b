"""Polynomials, as their coefficients of 1, t, t^2 and so on. These may be real or complex."""

from typing import Any

from biped_core.compute.jit import kernel


@kernel
def evaluate(coefficients: Any, t: float) -> tuple[Any, Any, Any]:
    """Return the value at `t`, and its first two derivatives."""
    value = coefficients[len(coefficients) - 1]
    rate = acceleration = 0.0 * value
    for power in range(len(coefficients) - 2, -1, -1):
        acceleration = acceleration * t + 2.0 * rate
        rate = rate * t + value
        value = value * t + coefficients[power]
    return value, rate, acceleration


@kernel
def set_constant(coefficients: Any, value: Any) -> None:
    """Set the coefficients to those of the constant `value`."""
    coefficients[0] = value
    for power in range(1, len(coefficients)):
        coefficients[power] = 0.0


@kernel
def set_quintic(coefficients: Any, start: Any, end: Any, span: float) -> None:
    """Set the coefficients to those of a quintic Hermite interpolation.

    Args:
        coefficients: Six of them.
        start: The value and its first two derivatives at t = 0.
        end: The same at t = `span`.
        span: The duration [s].
    """
    gap = end[0] - start[0] - span * (start[1] + 0.5 * span * start[2])
    rate, acceleration = (end[1] - start[1] - span * start[2]) * span, (end[2] - start[2]) * span**2
    coefficients[0], coefficients[1], coefficients[2] = start[0], start[1], 0.5 * start[2]
    coefficients[3] = (10.0 * gap - 4.0 * rate + 0.5 * acceleration) * span**-3.0
    coefficients[4] = (-15.0 * gap + 7.0 * rate - acceleration) * span**-4.0
    coefficients[5] = (6.0 * gap - 3.0 * rate + 0.5 * acceleration) * span**-5.0
