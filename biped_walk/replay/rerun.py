"""Replay a recording, and compare the joint commands with the recorded ones."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from biped_core import journal
from biped_core.errors import BagError, BipedError
from biped_core.record import Floats
from biped_core.ros import topics
from biped_core.sensor_layouts import WORDS
from biped_walk.bag.gaps import HOLE
from biped_walk.bag.reading import Recording
from biped_walk.progress import progress_bar
from biped_walk.replay.lock_step import first_commanded, lock_step_journals, tick_numbers
from biped_walk.replay.players import connect

_RAGGED_END = 1.0  # [s] by which the journals of a bag that was cut off may differ in length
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


def rerun(recording: Recording) -> Rerun:
    """Run all four stages again."""
    streams, time = recording.streams, recording.samples.time
    kept = [bytes(streams.journals[stage]) for stage in topics.STAGES]
    firsts = [next(journal.entries(each), None) for each in kept]
    journalled = len(streams.ticks) > 0 and all(e and e.kind == journal.START for e in firsts)
    journals = map(journal.entries, kept) if journalled else lock_step_journals(recording)
    errors, warnings = np.full((len(time), 12), np.nan), [_GUESSED] * (not journalled)
    try:
        for index, error in _play(recording, journals, journalled, warnings):
            errors[index] = error
    except BipedError:
        raise
    except (ValueError, LookupError, TypeError, struct.error) as error:
        raise BagError(f"a journal of the bag is damaged: {error!r}") from None
    compared = ~np.isnan(errors).all(axis=1)
    return Rerun(journalled, time[compared], errors[compared], warnings)


def _play(
    recording: Recording,
    journals: Iterable[Iterable[journal.Entry]],
    journalled: bool,
    warnings: list[str],
) -> Iterator[tuple[int, Floats]]:
    """Yield the index and the differences [rad] of each sample that has a recorded command."""
    balancer, others = connect(journals, recording.robot.profile_for)
    time, holed = recording.samples.time, {hole.stage for hole in recording.streams.holes}
    for index, tick, sent in _ticks(recording, journalled):
        targets = balancer.tick(*tick)
        for stage, player in zip(topics.STAGES, others, strict=False):
            if not player.lacking:
                continue
            gap, player.lacking = (
                f"{topics.JOURNALS[stage]} has a gap from {time[index]:.3f} s",
                False,
            )
            if player.ended:
                if time[-1] - time[index] > _RAGGED_END:
                    warnings.append(f"{gap} to the end, so the replay ends there")
                return
            if stage not in holed:  # its node was killed, and started again
                holed.add(stage)
                warnings.append(f"{gap}: {HOLE}")
        yield index, targets - sent


def _ticks(recording: Recording, journalled: bool) -> Iterator[tuple[int, Any, Floats]]:
    """Yield each tick's sample, the arguments of `BalancePlayer.tick`, and its command or NaN."""
    samples = recording.samples
    numbers = np.append(recording.streams.ticks.columns(0), 0)[samples.ticks].astype(np.int64)
    numbers = numbers if journalled else tick_numbers(len(samples))
    with progress_bar("Replaying", len(samples), " ticks") as bar:
        for part, block in samples.blocks():
            indices = np.arange(part.start, part.stop)
            if not journalled:
                block["vetoed"], block["commanding"] = False, indices > first_commanded(recording)
                block["readings"]["time"] = samples.time[part]
            readings = block.view(np.float64).reshape(len(block), -1)[:, : WORDS[-1].stop]
            flags = ((block[key] == 1.0).tolist() for key in ("vetoed", "commanding"))
            ticks = zip(numbers[part].tolist(), readings, *flags, strict=True)
            sent = np.where(block["sent"][:, None] == 1.0, block["targets"], np.nan)
            yield from (each for each in zip(indices, ticks, sent, strict=True) if each[1][0])
            bar.update(len(block))
