"""A bag's lost samples and true delay, counted as `diagnostics` counts them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from balance_controller.ros.timing import (
    SENSORS,
    WORRYING,
    Loss,
    loss_by_cycles,
    loss_by_stamps,
    spread,
    timing_warning,
)
from biped_core.compute.record import Floats
from biped_walk.logs.bag.message_types import BALANCER
from biped_walk.logs.bag.pairing import match_unique
from biped_walk.logs.bag.reading import Recording
from biped_walk.logs.bag.samples import tick_columns


@dataclass(frozen=True)
class Timing:
    """From the first command on, or over the whole of a bag without one."""

    losses: dict[str, Loss]  # by sensor
    time: Floats  # [s] of each cycle of biped_controller; empty with the stock controllers
    delays: Floats  # [s] from a sample to that cycle, which applied its answer; or NaN
    journalled: bool  # or else a sample that only the recorder lost counts too
    worrying: float  # [s] a longer delay is warned of

    def summary(self) -> dict[str, Any]:
        """Return the keys that `docs/report.md` lists."""
        lost = {name: _known(100.0 * loss.share) for name, loss in self.losses.items()}
        delay = {name: _known(1e3 * each) for name, each in spread(self.delays).items()}
        return {"lost_percent": lost, "delay_ms": delay}

    def warnings(self) -> list[str]:
        """Return what is wrong, with its remedy."""
        warning = timing_warning(self.losses, spread(self.delays)["worst"], self.worrying)
        if warning and not self.journalled:
            return [f"this bag has no journal, so the recorder may be to blame, but {warning}"]
        return [warning] * bool(warning)

    def __str__(self) -> str:
        shares = {name: 100.0 * loss.share for name, loss in self.losses.items()}
        lost = (f"{k} {'unknown' if math.isnan(v) else f'{v:.2f} %'}" for k, v in shares.items())
        median, p99, worst = (1e3 * each for each in spread(self.delays).values())
        delay = f"median {median:.1f} ms, p99 {p99:.1f} ms, worst {worst:.1f} ms"
        if math.isnan(median):
            delay = "unknown, as only biped_controller reports it"
        return f"Samples lost: {', '.join(lost)}. From a sample to its applied command: {delay}."


def measure_timing(recording: Recording) -> Timing:
    """A joint state is lost if it made no tick; another sample, if the bag lacks it too."""
    streams = recording.streams
    taken = streams.ticks.columns(tick_columns("stamps"))
    sent = np.flatnonzero(streams.ticks.columns(tick_columns("sent").start) == 1.0)
    first = sent[0] if len(sent) else 0
    ends = [hole.ticks for hole in streams.holes if hole.stage == BALANCER]
    holes = np.array([taken[end - 1, 0] for end in ends if end])  # [s] the last stamp before each
    stamps, numbers, delays = streams.cycles.columns(slice(None)).T
    if len(sent):  # once the balancer has ended, the controller only holds
        delays[stamps > np.fmax.reduce(taken[sent, 0])] = np.nan

    losses = {}
    for index, (sensor, table) in enumerate(zip(SENSORS, streams.sensors, strict=True)):
        seen = taken[first:, index][np.isfinite(taken[first:, index])]
        recorded = table.columns(0)
        if not len(taken):
            seen = recorded
        elif index and len(seen) and not len(stamps):
            recorded = recorded[(seen[0] <= recorded) & (recorded <= seen[-1])]
            seen = np.sort(np.append(recorded, seen[~np.isin(seen, recorded)]))
        whole = ~np.isin(np.arange(1, len(seen)), np.searchsorted(seen, holes, "right"))
        if len(stamps):
            losses[sensor] = loss_by_cycles(np.diff(_cycles_at(seen, stamps, numbers))[whole])
        else:
            losses[sensor] = loss_by_stamps(np.diff(seen)[whole])
    samples, worrying = recording.samples, WORRYING * recording.profile.safety.sensor_timeout
    time = np.interp(streams.cycles.logged, samples.logged, samples.time)
    return Timing(losses, time, delays, bool(len(taken)), worrying)


def _cycles_at(seen: Floats, stamps: Floats, numbers: Floats) -> Floats:
    """Return the cycle's number for each stamp [s], or NaN where the recorder has lost it."""
    rows = match_unique(seen, stamps)
    return np.where(rows >= 0, numbers[rows], np.nan)


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None
