"""The controller's time: the sensors' stamps, made safe against jumps and stalls."""

import math

from biped_core.safety_settings import SafetySettings

_USUAL_PERIOD = 0.001  # [s] until one is measured
_MEMORY = 50  # samples over which the period is averaged


class SensorClock:
    """Counts from the first sample. It follows the stamps, but never jumps and never stands."""

    def __init__(self, safety: SafetySettings) -> None:
        self.now = 0.0  # [s]
        self.period = _USUAL_PERIOD  # [s] between samples, on average
        self.samples = 0  # that went into that average
        self.fault = ""  # what was wrong with the latest stamp, if it had to be overruled
        self._max_gap, self._timeout = float(safety.max_gap), float(safety.sensor_timeout)
        self._origin = self._stamp = math.nan
        self._strays = 0  # samples in a row whose stamp was of no use

    def advance(self, stamp: float) -> float | None:
        """Return the time [s] since the last sample that counted, or None if this one does not.

        A stamp that is a little late is jitter, and one far off may be a glitch. But two in a row
        that agree with each other show that the clock has been set.
        """
        step, self._stamp = stamp - self._stamp, stamp
        ahead = stamp - self._origin - self.now
        if 0.0 < ahead <= self._max_gap:
            self._learn(ahead / (self._strays + 1))
            self.now, self._strays, self.fault = stamp - self._origin, 0, ""
            return ahead
        if math.isnan(self._origin):
            self._origin = stamp if math.isfinite(stamp) else math.nan
            return 0.0 if math.isfinite(stamp) else None
        self._strays += 1
        if step > self._max_gap and self._strays > 1:
            self._learn(self._max_gap)
        if abs(ahead) > self._max_gap and 0.0 < step <= self._max_gap:
            jump = ahead - step - self.period
            self.fault = f"the stamps jumped by {jump:+.3g} s, or samples stalled"
            self._strays, dt = 0, step
        elif self._strays * self.period > self._timeout:
            self.fault, dt = "the stamps stand still or go back", self.period
        else:
            return None
        self.now += dt
        if math.isfinite(stamp):
            self._origin = stamp - self.now
        return dt

    def _learn(self, period: float) -> None:
        self.samples += 1
        self.period += (period - self.period) / min(self.samples, _MEMORY)
