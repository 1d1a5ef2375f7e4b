"""Fewer points for a plot, with every peak kept."""

import numpy as np

from biped_core.compute.record import Floats
from biped_walk.logs.report.series import Series

_BUCKETS, _FOCUS_BUCKETS = 1400, 700  # over the whole time, and more around a fall


def thin(time: Floats, values: Series, focus: tuple[float, float] | None) -> tuple[Series, Series]:
    """Return the least and the greatest sample of each bucket of time, or else one NaN."""
    values = np.where(np.isfinite(values), values, np.nan).astype(np.float32)
    if len(time) > 2 * _BUCKETS:
        edges = np.linspace(time[0], time[-1], _BUCKETS)
        if focus:
            edges = np.append(edges, np.linspace(*focus, _FOCUS_BUCKETS))
        starts = np.unique(np.minimum(np.searchsorted(time, edges), len(time) - 1))
        kept = [_places_of(extreme, values, starts) for extreme in (np.fmin, np.fmax)]
        places = np.unique(kept)
        time, values = time[places], values[places]
    return time.astype(np.float32), values


def _places_of(extreme: np.ufunc, values: Series, starts: Series) -> Series:
    """Return where each bucket has its extreme; for one of NaN alone, where it starts."""
    sizes = np.diff(starts, append=len(values))
    reached = values == np.repeat(extreme.reduceat(values, starts), sizes)
    last_reached = np.maximum.reduceat(np.arange(len(values)) * reached, starts)
    return np.maximum(last_reached, starts)
