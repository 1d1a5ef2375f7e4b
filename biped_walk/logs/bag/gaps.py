"""What a bag lacks, and when."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.ros import topics
from biped_walk.logs.bag.message_types import BALANCER
from biped_walk.logs.bag.samples import Samples
from biped_walk.logs.bag.streams import Streams

_GAP_PERIODS = 3.5  # a longer interval between two samples is a gap
_PERIOD_PERCENTILE = 75  # of the intervals is the period; not the median, as some come in bursts
_MERGE_TIME = 0.25  # [s] gaps closer than this count as one
_MAX_LISTED = 3  # gaps of one topic in a warning

LOST = "the recorder lost them, but the journal has their values"
HOLE = "a replay cannot be exact from there on"
SILENT = "none came, or none was recorded"


class Gap(NamedTuple):
    """A time [s] in which a topic lacks messages."""

    topic: str
    start: float
    end: float
    meaning: str


def find_gaps(streams: Streams, samples: Samples) -> list[Gap]:
    """Return the gaps in the journals and in the sensors' topics, in the order of time."""
    gaps = [*_journal_gaps(streams, samples), *_sensor_gaps(streams, samples)]
    return sorted(gaps, key=lambda gap: gap.start)


def describe_gaps(gaps: list[Gap]) -> list[str]:
    """Return one warning for each topic and kind of gap."""
    spans: dict[tuple[str, str], list[str]] = {}
    for topic, start, end, meaning in gaps:
        span = f"{start:.3f} s" if end == start else f"{start:.3f} to {end:.3f} s"
        spans.setdefault((topic, meaning), []).append(span)
    warnings = []
    for (topic, meaning), times in spans.items():
        count = "a gap" if len(times) == 1 else f"{len(times)} gaps"
        listed = times if len(times) <= _MAX_LISTED else [*times[:_MAX_LISTED], "..."]
        warnings.append(f"{topic} has {count} in its messages at {', '.join(listed)}: {meaning}")
    return warnings


def _journal_gaps(streams: Streams, samples: Samples) -> Iterator[Gap]:
    """Date the balancer's gaps by the ticks around them, and the other stages' by log time."""
    tick_times = samples.time[samples.ticked]
    for hole in streams.holes:
        if hole.stage == BALANCER and 0 < hole.ticks < len(tick_times):
            start, end = tick_times[hole.ticks - 1 : hole.ticks + 1].tolist()
        else:
            start = end = samples.time_of(hole.logged)
        yield Gap(topics.JOURNALS[hole.stage], start, end, HOLE)


def _sensor_gaps(streams: Streams, samples: Samples) -> Iterator[Gap]:
    names = (topics.SAMPLES,) if len(streams.cycles) else topics.SENSORS
    for topic, lost, missing in zip(names, samples.lost, samples.missing, strict=False):
        kept = np.flatnonzero(~(lost | missing))
        if len(kept) > 1:  # before and after, the recorder was only starting or ending
            inside = slice(kept[0], kept[-1])
            times = samples.time[inside][lost[inside]]
            yield from (Gap(topic, *span, LOST) for span in _joined(times, times))
        received = samples.time[~missing]
        if len(steps := np.diff(received)):
            wide = np.flatnonzero(steps > _GAP_PERIODS * np.percentile(steps, _PERIOD_PERCENTILE))
            yield from (
                Gap(topic, *span, SILENT) for span in _joined(received[wide], received[wide + 1])
            )


def _joined(starts: Floats, ends: Floats) -> list[tuple[float, float]]:
    """Return the stretches of time [s], with those that are near each other made one."""
    if not len(starts):
        return []
    apart = starts[1:] - ends[:-1] > _MERGE_TIME
    firsts, lasts = starts[np.append(True, apart)], ends[np.append(apart, True)]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))
