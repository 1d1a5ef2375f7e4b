"""What a bag lacks, and when."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from biped_core.ros import topics
from biped_walk.bag.samples import Samples
from biped_walk.bag.streams import BALANCER, Streams

_PERIODS = 3.5  # between two samples, from which there is a gap
_APART = 0.25  # [s] nearer gaps count as one
_LISTED = 3  # of one topic's, in a warning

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
    time, ticked, gaps = samples.time, np.flatnonzero(samples.ticks >= 0), []
    for hole in streams.holes:
        start = end = float(np.interp(hole.logged, samples.logged, time))
        if hole.stage == BALANCER and 0 < hole.ticks < len(ticked):
            start, end = time[ticked[hole.ticks - 1 : hole.ticks + 1]].tolist()
        gaps.append(Gap(topics.JOURNALS[hole.stage], start, end, HOLE))
    for topic, lost, missing in zip(topics.SENSORS, samples.lost, samples.missing, strict=True):
        heard = time[~missing]
        kept = np.flatnonzero(~(lost | missing))
        if len(kept) > 1:  # before and after, the recorder was only starting or ending
            inside = np.flatnonzero(lost[kept[0] : kept[-1]]) + kept[0]
            gaps += [Gap(topic, *span, LOST) for span in _joined(time[inside], time[inside])]
        if len(steps := np.diff(heard)):
            wide = np.flatnonzero(steps > _PERIODS * np.percentile(steps, 75))
            gaps += [Gap(topic, *span, SILENT) for span in _joined(heard[wide], heard[wide + 1])]
    return sorted(gaps, key=lambda gap: gap.start)


def describe_gaps(gaps: list[Gap]) -> list[str]:
    """Return one warning for each topic and kind of gap."""
    spans: dict[tuple[str, str], list[str]] = {}
    for topic, start, end, meaning in gaps:
        span = f"{start:.3f} s" if end == start else f"{start:.3f} to {end:.3f} s"
        spans.setdefault((topic, meaning), []).append(span)
    return [
        f"{topic} has {'a gap' if len(times) == 1 else f'{len(times)} gaps'} in its messages at "
        f"{', '.join(times[:_LISTED])}{', ...' * (len(times) > _LISTED)}: {meaning}"
        for (topic, meaning), times in spans.items()
    ]


def _joined(starts: NDArray[np.float64], ends: NDArray[np.float64]) -> list[tuple[float, float]]:
    if not len(starts):
        return []
    apart = starts[1:] - ends[:-1] > _APART
    firsts, lasts = starts[np.append(True, apart)], ends[np.append(apart, True)]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))
