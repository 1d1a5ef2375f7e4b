"""A walker whose bag replays exactly, as one of the nodes does."""

from pathlib import Path

import numpy as np

from biped_core.compute.record import Floats
from biped_core.messages import journal
from biped_core.messages.provenance import journal_start
from biped_core.profile.schema import Profile
from biped_core.ros import topics
from biped_walk.evaluation.bench.tape import TapedWalker
from biped_walk.sensors import Sensors

_TELEOP, _STEPS, _GAIT, _BALANCER = topics.STAGES
_BATCH = 1000  # [bytes] after which a message of a journal is full


class JournalledWalker(TapedWalker):
    """Adds the journals of nodes that answer each other at once. It notes only `set_velocity`."""

    def __init__(self, profile: Profile, folder: Path, method: str) -> None:
        super().__init__(profile, folder, method)
        self._timeout = profile.steps.command_timeout
        self._counts = dict.fromkeys(topics.STAGES, 0)  # of each journal's entries
        self._unsent = dict.fromkeys((_TELEOP, _STEPS, _GAIT), b"")
        self._last_tick = 0  # the number of its entry
        start = journal_start(profile, method=method, sway=False)
        for stage in self._unsent:
            self._note_for(stage, journal.START, start)
        self._note(journal.START, start)
        self._note(journal.ENABLE, journal.pack(True))

    def set_velocity(self, vx: float, vy: float, wz: float) -> None:
        """Take it as from `cmd_vel`, so that it expires unless it is repeated."""
        self._steps.set_velocity(vx, vy, wz, self._timeout)
        self._note_for(_STEPS, journal.VELOCITY, journal.pack(vx, vy, wz))

    def tick(self, sensors: Sensors) -> Floats:
        """See `Walker.tick`."""
        targets, counts = super().tick(sensors), self._counts
        self._note_for(_GAIT, journal.ESTIMATE, journal.pack(self._last_tick, counts[_STEPS]))
        self._note_for(_STEPS, journal.PROGRESS, journal.pack(counts[_GAIT], False))
        self._note(journal.PLAN, journal.pack(counts[_GAIT]))
        return targets

    def close(self) -> None:
        """Write the rest of the journals, and finish the bag."""
        for stage in self._unsent:
            self._send(stage)
        super().close()

    def _note(self, kind: int, payload: bytes) -> None:
        super()._note(kind, payload)
        self._counts[_BALANCER] += 1
        if kind == journal.TICK:
            self._last_tick = self._counts[_BALANCER]

    def _note_for(self, stage: str, kind: int, payload: bytes) -> None:
        self._counts[stage] += 1
        self._unsent[stage] += journal.entry(self._counts[stage], kind, payload)
        if len(self._unsent[stage]) > _BATCH:
            self._send(stage)

    def _send(self, stage: str) -> None:
        entries, self._unsent[stage] = np.frombuffer(self._unsent[stage], np.uint8), b""
        self._write_array(topics.JOURNALS[stage], entries, journal.LABEL)
