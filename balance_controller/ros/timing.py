"""How many samples were lost and how late the commands were, for `diagnostics` and the report."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

SENSORS = ("joints", "imu", "left_foot", "right_foot")  # in the order of `topics.SENSORS`
WORRYING = 0.25  # [of safety.sensor_timeout] a latency, a gap or a delay that is warned of

_REMEDY = (
    "launch with priority:=40 and controller:=biped, best on a PREEMPT_RT kernel; see "
    "docs/ros2_control.md"
)
_WORRYING_LOSS = 0.01  # share of a sensor's samples
_LONGEST_GAP = 1.0  # [s] a longer one is a jump of the clock, or a restart
_ALIKE = 1.3  # intervals within this ratio of each other count toward one mode
_QUANTILES = {"median": 0.5, "p99": 0.99, "worst": 1.0}


class Loss(NamedTuple):
    """Counts of one sensor's samples."""

    lost: int = 0
    received: int = 0

    @property
    def share(self) -> float:
        """Of the samples that were due; NaN if none is known to have been."""
        due = self.lost + self.received
        return max(self.lost, 0) / due if due > 0 else math.nan

    def plus(self, other: "Loss") -> "Loss":
        """Return the counts of both."""
        return Loss(self.lost + other.lost, self.received + other.received)


def loss_by_stamps(intervals: ArrayLike) -> Loss:
    """Count from the intervals [s] between stamps: lost = sum(round(interval / period) - 1).

    A late stamp makes one interval long and the next short or zero, and those cancel. The period
    is the mode of the intervals, since under heavy loss their median is a multiple of it.
    """
    steps = np.asarray(intervals, dtype=float)
    steps = steps[(steps >= 0.0) & (steps < _LONGEST_GAP)]
    rising = np.sort(steps[steps > 0.0])
    if not len(rising):
        return Loss()
    alike = rising.searchsorted(_ALIKE * rising) - np.arange(len(rising))
    low, high = rising.searchsorted(np.array([0.5, 1.7]) * rising[alike.argmax()])
    period = rising[(low + high) // 2]
    return Loss(int(np.rint(steps / period).sum()) - len(steps), len(steps))


def loss_by_cycles(steps: ArrayLike) -> Loss:
    """Count exactly, from the steps between the cycle numbers of `biped_controller`'s samples."""
    forward = np.asarray(steps, dtype=float)
    forward = forward[(forward > 0.0) & (forward < 2.0**53)]  # loaded anew, it counts from 1
    return Loss(round(forward.sum()) - len(forward), len(forward))


def spread(values: ArrayLike) -> dict[str, float]:
    """Return the median, p99 and worst of those that are not NaN; all NaN if there is none."""
    known = np.asarray(values, dtype=float)
    known = np.sort(known[np.isfinite(known)])
    return {
        name: float(known[round(share * (len(known) - 1))]) if len(known) else math.nan
        for name, share in _QUANTILES.items()
    }


def timing_warning(losses: Mapping[str, Loss], worst: float, worrying: float) -> str:
    """Return what is wrong and its remedy, or "". `worst` [s] is the longest delay or gap."""
    shares = [
        f"{sensor} {100 * loss.share:.1f} %"
        for sensor, loss in losses.items()
        if loss.share > _WORRYING_LOSS
    ]
    problems = [f"samples were lost: {', '.join(shares)}"] * bool(shares)
    problems += [f"a delay or gap of {1e3 * worst:.0f} ms"] * (worst > worrying)
    return "; ".join([*problems, _REMEDY]) if problems else ""
