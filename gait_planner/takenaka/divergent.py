"""The divergent component q = x + x' / w of a pendulum, which obeys q' = w (q - z_pend).

`mu` is m_total / m_pend: moving the ZMP by 1 moves z_pend by mu. It is 1 for a single mass.
"""

import math

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import heading


@kernel
def step_response(omega: float, mu: float, duration: float) -> float:
    """Return U = mu (1 - e^(wT)), what a ZMP of 1 held for T [s] adds to q (eq. 15)."""
    return -mu * math.expm1(omega * duration)


@kernel
def ramp_response(omega: float, mu: float, duration: float) -> float:
    """Return R = mu ((1 - e^(wT)) / w + T), what a ZMP that rises at slope 1 adds to q.

    This replaces eq. 16, which as printed is -w / T times R.
    """
    return step_response(omega, mu, duration) / omega + mu * duration


@kernel
def line_weights(omega: float, mu: float, duration: float) -> tuple[float, float, float]:
    """Return (a, b, decay) in q(0) = a z(0) + b z(T) + decay q(T), for a straight ZMP z.

    This is eq. 17 solved for the start, where rounding errors shrink rather than grow.
    """
    decay = math.exp(-omega * duration)
    end = -decay * ramp_response(omega, mu, duration) / duration
    return -decay * step_response(omega, mu, duration) - end, end, decay


@kernel
def cyclic_dcm(
    omega: float, period: float, forced: complex, advance: complex, turn: float
) -> complex:
    """Return the q [m] with which a cyclic gait starts, in its first support frame (eq. 20-22).

    One cycle of `period` [s] takes q = 0 to `forced`, and the support frame to `advance`, turned
    by `turn` [rad]. So q0 = (advance - forced) / (e^(wT) - e^(i turn)).
    """
    return (advance - forced) / (math.exp(omega * period) - heading(turn))
