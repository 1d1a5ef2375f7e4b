"""A bag as one row of samples in time, each a `Tick`.

The balancer's journal says which messages made each tick. Their values are taken from the sensors'
and the commands' topics, and from the journal where the recorder lost them. A joint state that made
no tick in the journal is a sample too, paired with the other topics by time.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from biped_core.journal import Tick
from biped_core.record import Floats, dtype_of
from biped_core.sensor_layouts import WORDS
from biped_walk.bag import pairing
from biped_walk.bag.streams import Streams
from biped_walk.bag.table import BLOCK, Indices

_JUMP = 1.0  # [s] between two stamps, from which the log times have to agree
_LONGEST_GAP = 60.0  # [s] that the time axis shows


def _words(field: str) -> slice:
    """Return the columns of a field of `Tick` in the table of ticks, after the number."""
    kind, offset = dtype_of(Tick).fields[field][:2]  # type: ignore[index]
    return slice(1 + offset // 8, 1 + (offset + kind.itemsize) // 8)


class Samples:
    """Each array has one entry for each sample."""

    def __init__(self, streams: Streams) -> None:
        self._streams, ticks = streams, streams.ticks
        tick_stamps = ticks.columns(_words("stamps"))
        keys = [(table.columns(0), np.array(table.logged)) for table in streams.sensors]
        used = [pairing.twins(tick_stamps[:, k], stamps) for k, (stamps, _) in enumerate(keys)]
        extra = np.flatnonzero(~np.isin(keys[0][0], tick_stamps[:, 0]))
        tick_times = self._tick_times(tick_stamps[:, 0])
        order = np.argsort(np.append(_ranks(used[0], tick_times, keys[0][0]), extra), kind="stable")

        def merged(of_ticks: Any, of_extra: Any) -> NDArray[Any]:
            return np.append(of_ticks, np.broadcast_to(of_extra, extra.shape))[order]

        paired = [extra] + [pairing.by_stamp_or_arrival(keys[0], each)[extra] for each in keys[1:]]
        self.ticks: Indices = merged(np.arange(len(ticks)), -1)  # its row in the journal's table
        self._sensors = [merged(*each).astype(np.int32) for each in zip(used, paired, strict=True)]
        answers = pairing.answers(keys[0][1], np.array(streams.commands.logged))
        self._commands = merged(self._altered_commands(), answers[extra])
        self.logged: Floats = np.maximum.accumulate(merged(ticks.logged, keys[0][1][extra]))  # [s]
        self.stamps: Floats = merged(tick_times, keys[0][0][extra])  # [s]
        self.time = _time_axis(self.stamps, self.logged)  # [s] from the first; it never goes back
        self.missing = [  # the sample has no message of this sensor
            merged(np.isnan(theirs), places < 0)
            for theirs, places in zip(tick_stamps.T, paired, strict=True)
        ]
        self.lost = [  # the recorder lacks the message of this sensor that the tick took
            merged(np.isfinite(theirs) & ~np.isin(theirs, stamps), False)
            for theirs, (stamps, _) in zip(tick_stamps.T, keys, strict=True)
        ]

    def __len__(self) -> int:
        return len(self.time)

    def blocks(self) -> Iterator[tuple[slice, Any]]:
        """Yield the samples a few thousand at a time: their places, and an array of `Tick`."""
        for start in range(0, len(self), BLOCK):
            part = slice(start, min(start + BLOCK, len(self)))
            yield part, self._block(part)

    def _block(self, part: slice) -> Any:
        streams, extra = self._streams, self.ticks[part] < 0
        words = streams.ticks.rows(self.ticks[part])[:, 1:].copy()
        block = words.view(dtype_of(Tick))[:, 0]
        for sensor, (table, places) in enumerate(zip(streams.sensors, self._sensors, strict=True)):
            rows, there = table.rows(places[part]), places[part] >= 0
            block["stamps"][there, sensor], words[there, WORDS[sensor]] = (
                rows[there, 0],
                rows[there, 1:],
            )
        commands = self._commands[part]
        block["targets"][commands >= 0] = streams.commands.rows(commands[commands >= 0])
        block["readings"]["time"][extra] = self.time[part][extra]
        block["sent"][extra] = commands[extra] >= 0
        return block

    def _altered_commands(self) -> Indices:
        ticks, found = self._streams.ticks, np.full(len(self._streams.ticks), -1)
        sent = ticks.columns(_words("sent").start) == 1.0
        commands = self._streams.commands.columns(slice(None))
        found[sent] = pairing.altered(ticks.columns(_words("targets"))[sent], commands)
        return found

    def _tick_times(self, stamps: Floats) -> Floats:
        """Return the ticks' stamps [s], with the watchdog's own time where they have none."""
        times = self._streams.ticks.columns(_words("readings").start)
        return times + pairing.filled(np.nan_to_num(stamps - times), np.isfinite(stamps))


def _ranks(used: Indices, times: Floats, stamps: Floats) -> Floats:
    """Return each tick's place among the joint states: of the one it `used`, or by its time."""
    following = np.minimum.accumulate(np.where(used >= 0, used, len(stamps))[::-1])[::-1]
    between = np.minimum(np.searchsorted(np.maximum.accumulate(stamps), times), following) - 0.5
    return np.maximum.accumulate(np.where(used >= 0, used, between))


def _time_axis(stamps: Floats, logged: Floats) -> Floats:
    """Follow the stamps [s], except where they jump."""
    steps, waits = np.nan_to_num(np.diff(stamps)), np.diff(logged)
    if not (steps > 0.0).any():
        steps = waits
    usual = np.median(steps[steps > 0.0]) if (steps > 0.0).any() else 0.0
    jumps = (steps < -10.0 * usual) | (steps > _JUMP + 20.0 * waits)
    steps = np.minimum(np.where(jumps, usual, steps), _LONGEST_GAP)
    return np.maximum.accumulate(np.append(0.0, np.cumsum(steps)))
