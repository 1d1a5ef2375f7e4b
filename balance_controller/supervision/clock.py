"""The controller's time: the sensors' stamps, made safe against jumps, stalls and lost samples."""

import math

from biped_core.profile.settings import SafetySettings

_USUAL_PERIOD = 0.001  # [s] until one is measured
_LEAST_PERIOD = 1e-4  # [s]
_MEMORY = 50  # samples over which the period is averaged
_LOSS_TIME = 0.5  # [s] over which the loss is averaged
_BRAKING_TIME = 0.02  # [s] in which the joints lose their speed, in a gap past the sensors' timeout
_SLOW = 3  # gaps in a row, from which they are taken for the period


class SensorClock:
    """Counts from the first sample. It follows the stamps, but never jumps and never stands.

    A gap is a wait that the slowest allowed sensor would not cause. It may be a stray stamp, so it
    counts as one period. If the next stamp confirms it, `now` runs fast until it has caught up.
    After a long one the joints have stopped, so `now` gathers pace from rest.
    """

    def __init__(self, safety: SafetySettings) -> None:
        self.now = 0.0  # [s]
        self.gap = 0.0  # [s] between the stamps of the last two samples that counted
        self.lost = 0.0  # [s] of a gap before the last sample, once this one has confirmed it
        self.period = _USUAL_PERIOD  # [s] between samples, on average and without the gaps
        self.samples = 0  # that went into that average
        self.loss = 0.0  # share of the recent time that was in gaps
        self.fault = ""  # what was wrong with the latest stamp, if it had to be overruled
        self._pace = self._catch_up = math.inf  # the most for `now`: at present, and ever
        self._origin = self._stamp = self._counted = math.nan
        self._strays = 0  # samples in a row whose stamp was of no use
        self._gaps = 0  # in a row
        self._unconfirmed = 0.0  # [s] of a gap before this sample
        self.retune(safety)

    def retune(self, safety: SafetySettings) -> None:
        """Read the settings anew."""
        if self._pace == self._catch_up or self._pace > safety.catch_up:
            self._pace = float(safety.catch_up)
        self._max_gap, self._timeout = float(safety.max_gap), float(safety.sensor_timeout)
        self._max_lag, self._catch_up = float(safety.max_lag), float(safety.catch_up)
        self._slowest, self._resume_time = 1.0 / float(safety.min_rate), float(safety.resume_time)

    def advance(self, stamp: float) -> float | None:
        """Return the time [s] that this sample counts for, or None if it does not count.

        A stamp that is a little late is jitter, and one far off may be a glitch. But two in a row
        that agree with each other show that the clock has been set.
        """
        step, self._stamp = stamp - self._stamp, stamp
        ahead, gap = stamp - self._origin - self.now, stamp - self._counted
        if math.isnan(self._origin):
            self._origin = self._counted = stamp if math.isfinite(stamp) else math.nan
            return 0.0 if math.isfinite(stamp) else None
        longest = self._slowest if self._slowest > 1.5 * self.period else 1.5 * self.period
        self._learn(step, longest)
        self.lost, self._unconfirmed = self._unconfirmed, 0.0
        if gap < -longest and ahead > 0.0 and step != 0.0:  # the last stamp was a stray one
            self.loss = max(self.loss + gap / _LOSS_TIME, 0.0)
            self._pace, self.lost, gap = self._catch_up, 0.0, self.period
        if not (ahead > 0.0 and 0.0 < gap <= self._max_gap):
            return self._overrule(stamp, step, gap)

        self._strays, self.fault, self._counted, self.gap = 0, "", stamp, gap
        self.loss -= self.loss * gap / _LOSS_TIME
        if gap > longest:
            self._unconfirmed = gap - self.period
            self.count_as_lost(gap - self.period)
            self._pace *= math.exp(-max(gap - self.period - self._timeout, 0.0) / _BRAKING_TIME)
            self.now += min(ahead, self.period)
            return self.period
        if self._pace < self._catch_up:
            self._pace = min(self._pace + gap / self._resume_time, self._catch_up)
        if ahead > gap + self._max_lag:
            self._origin += ahead - gap - self._max_lag
        most = self._pace * (gap if gap < 2.0 * self.period else 2.0 * self.period)
        self.now = stamp - self._origin if ahead <= most else self.now + most
        return gap

    def count_as_lost(self, dt: float) -> None:
        """Add to the loss `dt` [s] without the joints' angles."""
        self.loss += dt / _LOSS_TIME

    def _overrule(self, stamp: float, step: float, gap: float) -> float | None:
        """Pass over a stamp that is of no use; or if such stamps go on, count time without them."""
        self._strays += 1
        if abs(gap) > self._max_gap and 0.0 < step <= self._max_gap:
            jump = gap - step - self.period
            self.fault = f"the stamps jumped by {jump:+.3g} s, or samples stalled"
            self._strays, self.gap = 0, self._max_gap
        elif self._strays * self.period > self._timeout:
            self.fault, self.gap = "the stamps stand still or go back", self.period
        else:
            return None
        self.now += self.period
        if math.isfinite(stamp):
            self._origin, self._counted = stamp - self.now, stamp
        return self.period

    def _learn(self, step: float, longest: float) -> None:
        self._gaps = self._gaps + 1 if step > longest else 0
        if 0.0 < abs(step) <= longest or self._gaps >= _SLOW:
            self.samples += 1
            share = 1.0 / self.samples if self.samples < _MEMORY else 1.0 / _MEMORY
            self.period += ((step if step < self._max_gap else self._max_gap) - self.period) * share
            if self.period < _LEAST_PERIOD:  # only stamps that go back can bring it this low
                self.period = _LEAST_PERIOD
