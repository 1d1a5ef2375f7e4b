"""Small tools for signals in time."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from biped_core.compute.record import Floats

Series = NDArray[Any]


def flat_part(vectors: Series) -> Series:
    """Return x + iy of each row of x, y, z."""
    return vectors[:, :2] @ (1, 1j)


def between(time: Floats, start: float, end: float) -> slice:
    """Return the samples from `start` up to `end` [s]."""
    return slice(*np.searchsorted(time, (start, end)))


def spans(time: Floats, holds: NDArray[np.bool_], bridge: float = 0.0) -> list[slice]:
    """Return the stretches in which something `holds`, joined over pauses under `bridge` [s]."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    if len(starts):
        apart = time[starts[1:]] - time[stops[:-1]] >= bridge
        starts, stops = starts[np.append(True, apart)], stops[np.append(apart, True)]
    return [slice(*span) for span in zip(starts.tolist(), stops.tolist(), strict=True)]


def integral(time: Floats, values: Series) -> Series:
    """Return the running integral, with each value held since the one before, and NaN as 0."""
    return np.cumsum(np.nan_to_num(values) * np.diff(time, prepend=time[0]))


def change(time: Floats, values: Series, window: float) -> Series:
    """Return by how much `values` has changed in the last `window` [s]."""
    changes = values - np.interp(time - window, time, values)
    return changes.astype(np.complex64 if np.iscomplexobj(changes) else np.float32)


def recent_integral(time: Floats, values: Series, window: float) -> Series:
    """Return the integral over the last `window` [s]."""
    return change(time, integral(time, values), window)


def upper_edge(values: Series, count: int = 10) -> Series:
    """Return the greatest of the last `count` values, which makes a line of a sawtooth."""
    return np.fmax.reduce(sliding_window_view(np.pad(values, (count - 1, 0), "edge"), count), 1)


def running_median(time: Floats, values: Series, window: float) -> Series:
    """Return the median of x + iy over the `window` [s] around each time, x and y each alone."""
    count = 30  # points to each side
    grid = np.arange(time[0], time[-1] + window / count, 0.5 * window / count)
    padded = np.pad(np.interp(grid, time, np.nan_to_num(values)), count, "reflect")
    around = sliding_window_view(padded, 2 * count + 1)
    return np.interp(time, grid, np.median(around.real, 1) + 1j * np.median(around.imag, 1))
