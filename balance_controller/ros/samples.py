"""The samples that wait for the balancer, whichever controllers have sent them."""

import math
from abc import ABC, abstractmethod
from collections import deque
from typing import Any

from balance_controller.ros.timing import Loss
from biped_core.compute.record import as_words
from biped_core.messages.readings import Readings
from biped_core.profile.schema import Profile

_INSTANT = 1e-6  # [s]


class Samples(ABC):
    """Fills `readings` with one sample at a time, and keeps count of their timing."""

    topic: str  # each message on it makes one sample

    def __init__(self, profile: Profile) -> None:
        # Each has its stamp, the words of `Readings` after the time, and when it was received.
        self.pending: deque[tuple[tuple[int, int], tuple[float, ...], int]] = deque()
        self.subscriptions: list[Any] = []
        self.readings = Readings.zeros()
        self.stamp = (0, 0)  # seconds and nanoseconds of the latest sample
        self.received = 0  # [ns] on the wall clock, when the middleware got it
        self.min_rate = profile.safety.min_rate  # [Hz]
        self._words = as_words(self.readings)
        self._words[:] = math.nan
        self._origin: int | None = None  # [s] a float would lose the microseconds of an epoch time
        self._stamped = self._bridged = -math.inf  # [s] the latest time from a stamp, and not

    @property
    def begun(self) -> bool:
        """Whether a part of the next sample has come, so that the rest is about to."""
        return False

    def advance(self) -> None:
        """Fill `readings` from the oldest of the `pending` samples."""
        self.stamp, values, self.received = self.pending.popleft()
        self._words[1 : 1 + len(values)] = values
        seconds, nanoseconds = self.stamp
        if self._origin is None:
            self._origin = seconds
        now = seconds - self._origin + nanoseconds * 1e-9
        # Samples that were only late may be older than what was bridged. Time waits for them.
        self._complete(self._words[0] + _INSTANT if self._stamped < now <= self._bridged else now)
        self._stamped = now

    def bridge(self, dt: float) -> None:
        """Fill `readings` for `dt` [s] after the last, without a sample."""
        self._words[1:], self._bridged = math.nan, self._words[0] + dt
        self._complete(self._bridged)

    @abstractmethod
    def stamps(self, bridged: bool) -> list[float]:
        """Return the stamps [s] of the four sensors in `readings`, with NaN for none."""

    @abstractmethod
    def missing(self) -> list[str]:
        """Return what has not been received, in words."""

    @abstractmethod
    def problem(self) -> str:
        """Return what is wrong with the messages that do come, or ""."""

    @abstractmethod
    def take_timing(self) -> tuple[list[Loss], list[float]]:
        """Return, since the last call, each sensor's loss and the commands' known delays [s]."""

    def failure(self) -> str:
        """Return why the joints' controller says that it has stopped following, or ""."""
        return ""

    def warnings(self) -> list[str]:
        """Return what the joints' controller has had to refuse."""
        return []

    def _complete(self, now: float) -> None:
        self._words[0] = now
