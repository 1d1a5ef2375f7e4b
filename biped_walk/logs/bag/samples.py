"""A bag as one time series of samples, each a `Tick`.

The balancer's journal says which messages made each tick. Their values are taken from the sensors'
and the commands' topics, and from the journal where the recorder lost them. A joint state that made
no tick in the journal is a sample too, paired with the other topics by time.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from biped_core.compute.record import Floats, dtype_of
from biped_core.messages.journal import Tick
from biped_core.ros.sensor_layouts import WORDS
from biped_walk.logs.bag import pairing
from biped_walk.logs.bag.streams import WORD, Streams
from biped_walk.logs.bag.table import BLOCK, Indices

# The sensors' clock has jumped if a stamp goes back by over _BACK median periods, or ahead by over
# _AHEAD [s] plus _FASTEST times the wall time since the last one.
_BACK, _AHEAD, _FASTEST = 10.0, 1.0, 20.0
_LONGEST_GAP = 60.0  # [s] a longer gap is shortened to this on the time axis


class Samples:
    """Each array has one entry for each sample. An index of -1 stands for none."""

    def __init__(self, streams: Streams) -> None:
        self._streams, ticks = streams, streams.ticks
        recorded = [pairing.Times(t.columns(0), np.array(t.logged)) for t in streams.sensors]
        joints = recorded[0]

        # What each tick took of each sensor: the stamp, and the row in that sensor's table.
        taken = ticks.columns(tick_columns("stamps")).T
        tick_rows = [
            pairing.match_unique(a, b.stamps) for a, b in zip(taken, recorded, strict=True)
        ]
        tick_times = self._tick_times(taken[0])

        # The joint states that made no tick, and the rows that go with them.
        extra = np.flatnonzero(~np.isin(joints.stamps, taken[0]))
        extra_rows = [extra] + [pairing.by_stamp_or_arrival(joints, t)[extra] for t in recorded[1:]]
        answers = pairing.commands_by_arrival(joints.logged, np.array(streams.commands.logged))

        ranks = np.append(_ranks(tick_rows[0], tick_times, joints.stamps), extra)
        order = np.argsort(ranks, kind="stable")

        def merged(of_ticks: Any, of_extra: Any) -> NDArray[Any]:
            return np.append(of_ticks, np.broadcast_to(of_extra, extra.shape))[order]

        self.ticks: Indices = merged(np.arange(len(ticks)), -1)  # its row in the journal's table
        self.ticked = self.ticks >= 0  # the journal has it
        self.logged: Floats = np.maximum.accumulate(merged(ticks.logged, joints.logged[extra]))
        self.stamps: Floats = merged(tick_times, joints.stamps[extra])  # [s] as is `logged`
        self.time = _time_axis(self.stamps, self.logged)  # [s] from the first; it never goes back
        self._command_rows = merged(self._altered_commands(), answers[extra])

        # These have an array for each sensor.
        self._sensor_rows = []
        self.missing = []  # the sample has no message of it
        self.lost = []  # the recorder lacks the message of it that the tick took
        for sensor, stamps in enumerate(taken):
            self._sensor_rows.append(merged(tick_rows[sensor], extra_rows[sensor]).astype(np.int32))
            self.missing.append(merged(np.isnan(stamps), extra_rows[sensor] < 0))
            lost = np.isfinite(stamps) & ~np.isin(stamps, recorded[sensor].stamps)
            self.lost.append(merged(lost, False))

    def __len__(self) -> int:
        return len(self.time)

    def time_of(self, logged: float) -> float:
        """Return the time [s] at which a message with that log time [s] came."""
        return float(np.interp(logged, self.logged, self.time))

    def blocks(self) -> Iterator[tuple[slice, Any]]:
        """Yield the samples a few thousand at a time: their places, and an array of `Tick`."""
        for start in range(0, len(self), BLOCK):
            part = slice(start, min(start + BLOCK, len(self)))
            yield part, self._block(part)

    def _block(self, part: slice) -> Any:
        streams, extra = self._streams, ~self.ticked[part]
        words = streams.ticks.rows(self.ticks[part])[:, 1:].copy()
        block = words.view(dtype_of(Tick))[:, 0]  # the same memory, by name
        for sensor, table in enumerate(streams.sensors):
            places = self._sensor_rows[sensor][part]
            there = places >= 0
            rows = table.rows(places[there])
            block["stamps"][there, sensor] = rows[:, 0]
            words[there, WORDS[sensor]] = rows[:, 1:]
        commands = self._command_rows[part]
        block["targets"][commands >= 0] = streams.commands.rows(commands[commands >= 0])
        block["readings"]["time"][extra] = self.time[part][extra]
        block["sent"][extra] = commands[extra] >= 0
        return block

    def _altered_commands(self) -> Indices:
        """Return for each tick the row of its recorded command, if that is not the journal's."""
        ticks = self._streams.ticks
        found = np.full(len(ticks), -1)
        sent = ticks.columns(tick_columns("sent").start) == 1.0
        commands = self._streams.commands.columns(slice(None))
        found[sent] = pairing.altered(ticks.columns(tick_columns("targets"))[sent], commands)
        return found

    def _tick_times(self, stamps: Floats) -> Floats:
        """Return the ticks' stamps [s], with the watchdog's own time where they have none."""
        times = self._streams.ticks.columns(tick_columns("readings").start)  # `Readings.time`
        return times + pairing.forward_fill(np.nan_to_num(stamps - times), np.isfinite(stamps))


def sent_targets(block: Any) -> Floats:
    """Return the joint command [rad] of each `Tick` in an array, or NaN where none went out."""
    return np.where(block["sent"][:, None] == 1.0, block["targets"], np.nan)


def tick_columns(field: str) -> slice:
    """Return those of a field of `Tick` in the table of ticks, whose first is the number."""
    kind, offset = dtype_of(Tick).fields[field][:2]  # type: ignore[index]
    return slice(1 + offset // WORD, 1 + (offset + kind.itemsize) // WORD)


def _ranks(used: Indices, times: Floats, stamps: Floats) -> Floats:
    """Return each tick's place among the joint states: of the one it `used`, or by its time."""
    following = np.minimum.accumulate(np.where(used >= 0, used, len(stamps))[::-1])[::-1]
    between = np.minimum(np.searchsorted(np.maximum.accumulate(stamps), times), following) - 0.5
    return np.maximum.accumulate(np.where(used >= 0, used, between))


def _time_axis(stamps: Floats, logged: Floats) -> Floats:
    """Follow the stamps [s], except where they jump."""
    steps, waits = np.nan_to_num(np.diff(stamps)), np.diff(logged)
    if not (steps > 0.0).any():  # the driver gives no stamps
        steps = waits
    usual = np.median(steps[steps > 0.0]) if (steps > 0.0).any() else 0.0
    jumps = (steps < -_BACK * usual) | (steps > _AHEAD + _FASTEST * waits)
    steps = np.minimum(np.where(jumps, usual, steps), _LONGEST_GAP)
    return np.maximum.accumulate(np.append(0.0, np.cumsum(steps)))
