"""Synchronise the messages of two topics. An index of -1 stands for no message."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from biped_core.compute.record import Floats
from biped_walk.logs.bag.table import Indices

_SAME_CLOCK = 0.5  # [s] two topics share a clock if their stamps, at one log time, are this close


class Times(NamedTuple):
    """When each message of a topic was stamped, and when it was recorded."""

    stamps: Floats  # [s]
    logged: Floats  # [s]


def match_unique(keys: NDArray[Any], others: NDArray[Any]) -> Indices:
    """Return the place of each key in `others`, if it is once in both."""
    found = np.full(len(keys), -1)
    ours, theirs = _once(keys), _once(others)
    _, here, there = np.intersect1d(
        keys[ours], others[theirs], assume_unique=True, return_indices=True
    )
    found[ours[here]] = theirs[there]
    return found


def forward_fill(values: NDArray[Any], known: NDArray[np.bool_]) -> NDArray[Any]:
    """Return `values` with each that is not known replaced by the last that is, or the first."""
    places = np.where(known, np.arange(len(values)), np.argmax(known) if len(known) else 0)
    return values[np.maximum.accumulate(places)]


def nearest(times: Floats, others: Floats) -> Indices:
    """Return for each of the rising `times` the last of the `others` to which it is nearest."""
    found = np.full(len(times), -1)
    if len(times):
        found[np.searchsorted(0.5 * (times[1:] + times[:-1]), others)] = np.arange(len(others))
    return found


def by_stamp_or_arrival(ours: Times, theirs: Times) -> Indices:
    """Return for each of our messages one of theirs: by stamp if they share a clock."""
    logged = np.maximum.accumulate(ours.logged)
    if len(ours.stamps) > 1 and len(theirs.stamps) > 1 and np.diff(ours.stamps).min() >= 0.0:
        apart = np.abs(theirs.stamps - np.interp(theirs.logged, logged, ours.stamps))
        if np.median(apart) < _SAME_CLOCK and np.diff(theirs.stamps).mean() > 0.0:
            return nearest(ours.stamps, theirs.stamps)
    return nearest(logged, theirs.logged)


def commands_by_arrival(logged: Floats, commands_logged: Floats) -> Indices:
    """Return for each joint state the last command that was logged before the next one."""
    found = np.full(len(logged), -1)
    if len(logged):
        asked = np.searchsorted(np.maximum.accumulate(logged), commands_logged, "right") - 1
        found[asked[asked >= 0]] = np.flatnonzero(asked >= 0)
    return found


def altered(sent: Floats, commands: Floats) -> Indices:
    """Return for each row that was `sent` the command that stands in its place, if that differs.

    Commands have no stamps, and some may be lost. Those that equal a row anchor the alignment.
    """
    ours, theirs = _digests(sent), _digests(commands)
    order, matched_rows = np.arange(len(theirs)), match_unique(theirs, ours)
    placed = matched_rows >= 0
    lost_before = forward_fill(matched_rows - order, placed) if placed.any() else 0
    rows = order + lost_before
    odd = ~np.isin(theirs, ours) & (rows >= 0) & (rows < len(ours))
    found = np.full(len(ours), -1)
    found[rows[odd]] = order[odd]
    found[match_unique(ours, theirs) >= 0] = -1
    return found


def _once(keys: NDArray[Any]) -> Indices:
    """Return the places of the keys that stand only once."""
    _, places, counts = np.unique(keys, return_index=True, return_counts=True, equal_nan=False)
    return places[counts == 1]


def _digests(rows: Floats) -> NDArray[np.uint64]:
    """Return a hash of each row's bits. The weights are odd, so that every bit counts."""
    weights = np.random.default_rng(0).integers(1 << 62, size=rows.shape[1], dtype=np.uint64)
    return np.ascontiguousarray(rows).view(np.uint64) @ (weights | np.uint64(1))
