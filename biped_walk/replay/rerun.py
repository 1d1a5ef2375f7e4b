"""Replay a recording, and compare the joint commands with the recorded ones."""

import struct
from dataclasses import dataclass

import numpy as np

from biped_core import journal
from biped_core.errors import BagError, BipedError
from biped_core.record import Floats
from biped_core.ros import topics
from biped_core.sensor_layouts import WORDS
from biped_walk.bag.gaps import HOLE
from biped_walk.bag.reading import Recording
from biped_walk.progress import progress_bar
from biped_walk.replay.lock_step import lock_step_journals, tick_numbers
from biped_walk.replay.players import BalancePlayer, Player, connect

_RAGGED_END = 1.0  # [s] by which the journals of a bag that was cut off may differ in length


@dataclass(frozen=True)
class Rerun:
    """How the commands of a replay differ from the recorded ones."""

    journalled: bool  # the journals gave the order of the inputs
    time: Floats  # [s] of each command that was compared
    errors: Floats  # [rad] replayed minus recorded: command, joint
    warnings: list[str]


def rerun(recording: Recording) -> Rerun:
    """Run all four stages again."""
    journals, samples = [recording.streams.journals[s] for s in topics.STAGES], recording.samples
    begun = [bool(each.entries) and each.entries[0].kind == journal.START for each in journals]
    journalled, warnings = all(begun) and len(recording.streams.ticks) > 0, []
    if journalled:
        players = connect((each.entries for each in journals), recording.robot.profile_for)
        numbers = np.append(recording.streams.ticks.columns(0), 0)[samples.ticks].astype(np.int64)
    else:
        players = connect(lock_step_journals(recording), recording.robot.profile_for)
        numbers = np.array(tick_numbers(len(samples)))
        warnings.append(
            "the bag lacks the start of the journals (walk/journal/*), so the order of the inputs "
            "is guessed, and the commands will not match; record with --record"
        )
    try:
        errors = _errors(recording, *players, numbers, journalled, warnings)
    except BipedError:
        raise
    except (ValueError, LookupError, TypeError, struct.error) as error:
        raise BagError(f"a journal of the bag is damaged: {error!r}") from None
    compared = ~np.isnan(errors).all(axis=1)
    return Rerun(journalled, samples.time[compared], errors[compared], warnings)


def _errors(
    recording: Recording,
    balancer: BalancePlayer,
    others: list[Player],
    numbers: np.ndarray,
    journalled: bool,
    warnings: list[str],
) -> Floats:
    """Return the differences [rad] for each sample, with NaN where there is nothing to compare."""
    time = recording.samples.time
    errors, waiting = (
        np.full((len(time), 12), np.nan),
        dict(zip(topics.STAGES, others, strict=False)),
    )
    with progress_bar("Replaying", len(time), " ticks") as bar:
        for part, block in recording.samples.blocks():
            if not journalled:
                block["vetoed"], block["commanding"] = False, np.arange(part.start, part.stop) > 0
                block["readings"]["time"] = time[part]
            readings = block.view(np.float64).reshape(len(block), -1)[:, : WORDS[-1].stop]
            flags = (block[key].astype(bool).tolist() for key in ("vetoed", "commanding"))
            ticks = zip(numbers[part].tolist(), readings, *flags, strict=True)
            for index, tick in enumerate(ticks, part.start):
                if tick[0]:
                    errors[index] = balancer.tick(*tick)
                for stage in [stage for stage, player in waiting.items() if player.exhausted]:
                    if time[-1] - time[index] < _RAGGED_END:
                        errors[index] = np.nan
                        errors[part] -= _recorded(block)
                        return errors
                    del waiting[stage]
                    warnings.append(
                        f"{topics.JOURNALS[stage]} has a gap from {time[index]:.3f} s to the end: {HOLE}"
                    )
            errors[part] -= _recorded(block)
            bar.update(len(block))
    return errors


def _recorded(block: np.ndarray) -> Floats:
    return np.where(block["sent"][:, None] == 1.0, block["targets"], np.nan)
