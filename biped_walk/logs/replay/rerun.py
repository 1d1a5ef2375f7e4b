"""Replay a recording, and compare the joint commands with the recorded ones."""

import itertools
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.errors import BagError, BipedError
from biped_core.messages import journal
from biped_core.ros import topics
from biped_core.ros.sensor_layouts import WORDS
from biped_walk.logs.bag.gaps import HOLE
from biped_walk.logs.bag.reading import Recording
from biped_walk.logs.bag.samples import sent_targets
from biped_walk.logs.replay.lock_step import first_commanded, lock_step_journals, tick_numbers
from biped_walk.logs.replay.players import connect
from biped_walk.terminal import progress_bar

_RAGGED_END = 1.0  # [s] by which the journals of a bag that was cut off may differ in length
# What the players raise at entries that no node would have written, or in an order that none would.
_DAMAGE = (ValueError, LookupError, TypeError, ArithmeticError, AttributeError, struct.error)
_GUESSED = (
    "the bag lacks the start of the journals (walk/journal/*), so the order of the inputs is "
    "guessed, and the commands may not match; record with --record"
)


@dataclass(frozen=True)
class Rerun:
    """How the commands of a replay differ from the recorded ones."""

    journalled: bool  # the journals gave the order of the inputs
    time: Floats  # [s] of each command that was compared
    errors: Floats  # [rad] replayed minus recorded: command, joint
    warnings: list[str]


class _Tick(NamedTuple):
    """One sample, as `BalancePlayer.tick` takes it, and the command that was recorded for it."""

    sample: int
    number: int  # of its entry
    readings: Floats  # the words of a `Readings`
    vetoed: bool
    commanding: bool
    sent: Floats  # [rad] NaN for none


def rerun(recording: Recording) -> Rerun:
    """Run all four stages again."""
    streams, time = recording.streams, recording.samples.time
    kept = [bytes(streams.journals[stage]) for stage in topics.STAGES]
    journalled = len(streams.ticks) > 0 and all(map(_has_its_start, kept))
    journals = map(journal.entries, kept) if journalled else lock_step_journals(recording)
    warnings = [] if journalled else [_GUESSED]
    errors = np.full((len(time), len(recording.profile.joint_names)), np.nan)
    try:
        for sample, error in _play(recording, journals, _ticks(recording, journalled), warnings):
            errors[sample] = error
    except BipedError:
        raise
    except _DAMAGE as error:
        raise BagError(f"a journal of the bag is damaged: {error!r}") from None
    compared = ~np.isnan(errors).all(axis=1)
    return Rerun(journalled, time[compared], errors[compared], warnings)


def _has_its_start(entries: bytes) -> bool:
    first = next(journal.entries(entries), None)
    return first is not None and first.kind == journal.START


def _play(
    recording: Recording,
    journals: Iterable[Iterable[journal.Entry]],
    ticks: Iterable[_Tick],
    warnings: list[str],
) -> Iterator[tuple[int, Floats]]:
    """Yield each tick's sample and its differences [rad], for as long as every journal lasts."""
    balancer, others = connect(journals, recording.robot.profile_for)
    time = recording.samples.time
    warned = {hole.stage for hole in recording.streams.holes}  # among the recording's gaps
    for tick in ticks:
        targets = balancer.tick(tick.number, tick.readings, tick.vetoed, tick.commanding)
        for stage, player in zip(topics.STAGES, others, strict=False):
            if not player.lacking:
                continue
            player.lacking = False
            gap = f"{topics.JOURNALS[stage]} has a gap from {time[tick.sample]:.3f} s"
            if player.ended:
                if time[-1] - time[tick.sample] > _RAGGED_END:
                    warnings.append(f"{gap} to the end, so the replay ends there")
                return
            if stage not in warned:  # its node was killed, and started again
                warned.add(stage)
                warnings.append(f"{gap}: {HOLE}")
        yield tick.sample, targets - tick.sent


def _ticks(recording: Recording, journalled: bool) -> Iterator[_Tick]:
    """Yield the samples that the journal has, or without a journal all."""
    samples = recording.samples
    if journalled:
        numbers = recording.streams.ticks.columns(0)[samples.ticks].astype(np.int64)
    else:
        numbers = tick_numbers(len(samples))
    with progress_bar("Replaying", len(samples), " ticks") as bar:
        for part, block in samples.blocks():
            indices = np.arange(part.start, part.stop)
            if not journalled:
                block["vetoed"] = False
                block["commanding"] = indices > first_commanded(recording)
                block["readings"]["time"] = samples.time[part]
            ticks = map(
                _Tick,
                indices.tolist(),
                numbers[part].tolist(),
                block.view(np.float64).reshape(len(block), -1)[:, : WORDS[-1].stop],
                (block["vetoed"] == 1.0).tolist(),
                (block["commanding"] == 1.0).tolist(),
                sent_targets(block),
            )
            yield from itertools.compress(ticks, samples.ticked[part]) if journalled else ticks
            bar.update(len(block))
