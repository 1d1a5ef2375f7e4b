"""Notice on the wall clock that the joint states have stopped, and say when to tick without them.

Otherwise the joints' controller would hold a pose in mid-step.
"""

_PERIOD = 0.004  # [s] between looks while the joint states come


class Watchdog:
    """Times are in seconds on the wall clock."""

    def __init__(self, tolerance: float) -> None:
        """Ticks begin after `tolerance` [s] of silence."""
        self.tolerance = tolerance
        self._looked = 0.0
        self._silence = self._bridged = 0.0  # without a joint state, and of that, ticked over

    def feed(self, now: float) -> None:
        """Note that a joint state has come."""
        self._looked, self._silence, self._bridged = now, 0.0, 0.0

    def overdue(self, now: float, period: float) -> float:
        """Return the time that one tick is to bridge, or 0 if none is due.

        Time in which this process did not run counts for little: the computer may have paused.
        """
        self._silence += min(now - self._looked, 2.0 * _PERIOD)
        self._looked = now
        if self._silence <= max(self.tolerance, self._bridged + period):
            return 0.0
        gap, self._bridged = self._silence - self._bridged, self._silence
        return gap

    def patience(self, period: float) -> float:
        """Return how soon it wants to look again."""
        return period if self._bridged else _PERIOD
