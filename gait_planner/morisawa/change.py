"""A foot place that is changed at once: how long the support then lasts, and the ZMP's peak."""

import math
from typing import Any

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip, dot
from biped_core.geometry.polynomial import evaluate

_NOTHING = 1e-9  # [m]


@kernel
def time_adjustment(omega: float, old: complex, new: complex, least: float, most: float) -> float:
    """Return the time [s], within those limits, to add to a single support (eq. 18).

    `old` is the DCM [m] at its start, and `new` the one with which the changed gait would keep the
    ZMP still, both from that ZMP. In ln(new / old) / w the one grows into the other. The paper has
    one axis. With two, no time suits both, and this is the one that leaves the least mismatch.
    """
    if abs(old) < _NOTHING:
        return 0.0  # waiting changes nothing
    if dot(old, new) <= 0.0:
        return most
    return clip(math.log(dot(new, new) / dot(old, new)) / omega, least, most)


@kernel
def peak_time(quartic: Any, duration: float) -> float:
    """Return when [s] a real quartic that is at rest at 0 and at `duration` turns round (eq. 17).

    If it does not in between, this is one of the ends.
    """
    denominator = 2.0 * quartic[2] + 3.0 * quartic[3] * duration
    if denominator == 0.0:
        return 0.0
    return clip(-2.0 * quartic[2] * duration / denominator, 0.0, duration)


@kernel
def peak_fluctuation(quartic: Any, duration: float) -> float:
    """Return how far [m] such a ZMP has moved at its peak. The sole must reach that far."""
    peak: float = evaluate(quartic, peak_time(quartic, duration))[0] - quartic[0]
    return peak
