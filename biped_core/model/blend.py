"""Take the numbers of a record smoothly to those of another."""

import copy
import math
from typing import Generic, TypeVar

import numpy as np

from biped_core.compute.record import Record, as_words

Kind = TypeVar("Kind", bound=Record)


class Blend(Generic[Kind]):
    """Changes a record in place, along half a cosine wave."""

    def __init__(self, record: Kind) -> None:
        self.goal = copy.copy(record)  # what the record is once the blend is over
        self.active = False  # `advance` has work to do
        self._words = as_words(record)
        self._start = np.array(self._words)
        self._elapsed = self._duration = 0.0  # [s]

    def begin(self, goal: Kind, duration: float) -> None:
        """Go from where the record is to `goal` in `duration` [s], or at once if that is 0."""
        self._start[:], as_words(self.goal)[:] = self._words, as_words(goal)
        self._elapsed, self._duration = 0.0, duration
        self.advance(0.0)

    def advance(self, dt: float) -> None:
        """Let `dt` [s] pass."""
        self._elapsed += dt
        self.active = self._elapsed < self._duration
        start, goal = self._start, as_words(self.goal)
        if self.active:
            share = 0.5 - 0.5 * math.cos(math.pi * self._elapsed / self._duration)
            moves = start != goal  # a limit may be infinite
            self._words[moves] = start[moves] + share * (goal[moves] - start[moves])
        else:
            self._words[:] = goal
