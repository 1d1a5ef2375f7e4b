"""A table of doubles in a temporary file, since a long bag's would fill the memory."""

import array
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from biped_core.compute.record import Floats
from biped_walk.logs.bag.limits import SAMPLES, Quota

Indices = NDArray[np.signedinteger[Any]]

BLOCK = 8192  # rows that are in memory at a time


class Table:
    """Add rows with `add`; then `finish`; then read."""

    def __init__(self, path: Path, width: int, quota: Quota) -> None:
        self.logged = array.array("d")  # [s] when each row's message was recorded
        self.width = width  # doubles in a row
        self._path, self._quota = path, quota
        self._rows = bytearray()  # that are not yet on disk

    def __len__(self) -> int:
        return len(self.logged)

    def add(self, logged: int, row: bytes) -> None:
        """Add a row of doubles, of a message that was recorded at `logged` [ns]."""
        self._rows += row
        self.logged.append(1e-9 * logged)
        if not len(self.logged) % BLOCK:
            self.finish()

    def finish(self) -> None:
        """Write what is still in memory."""
        self._quota.check(SAMPLES, len(self))
        with self._path.open("ab") as file:
            file.write(self._rows)
        self._rows.clear()

    def rows(self, indices: Indices) -> Floats:
        """Return those rows, with NaN where the index is below 0."""
        rows = np.full((len(indices), self.width), np.nan)
        there = indices >= 0
        if there.any():
            shape = len(self), self.width
            rows[there] = np.memmap(self._path, np.float64, "r", shape=shape)[indices[there]]
        return rows

    def columns(self, columns: int | slice) -> Floats:
        """Return those columns of all rows."""
        starts = range(0, max(len(self), 1), BLOCK)
        blocks = (self.rows(np.arange(start, min(start + BLOCK, len(self)))) for start in starts)
        return np.concatenate([block[:, columns].copy() for block in blocks])
