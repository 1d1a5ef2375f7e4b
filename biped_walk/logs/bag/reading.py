"""Open a bag."""

import struct
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import numpy as np

from biped_core.errors import BagError
from biped_core.messages.state import State
from biped_core.ros import cdr, topics
from biped_walk.logs.bag.contents import scan
from biped_walk.logs.bag.gaps import describe_gaps, find_gaps
from biped_walk.logs.bag.limits import SAMPLES, Quota
from biped_walk.logs.bag.samples import Samples
from biped_walk.logs.bag.setting_changes import SettingsHistory
from biped_walk.logs.bag.setup_message import RecordedRobot
from biped_walk.logs.bag.storage import Storage
from biped_walk.logs.bag.streams import Streams

Noted = TypeVar("Noted")


class Recording:
    """One robot's part of a bag. Times are in seconds from its first sample."""

    def __init__(
        self,
        path: Path,
        folder: Path,
        robot: str | None,
        namespace: str | None,
        changes: Sequence[str],
    ) -> None:
        self.warnings: list[str] = []
        storage = Storage(path, self.warnings)
        self.path = storage.path
        self.contents = scan(storage, namespace, self.warnings)
        self.robot = RecordedRobot(self.contents.setup, folder, robot, changes)
        self.profile = self.robot.profile
        quota = Quota(self.path)
        self.streams = Streams(folder, self.profile, quota)
        self.streams.read(storage, self.contents, self.warnings)
        self.samples = Samples(self.streams)
        quota.check(SAMPLES, len(self.samples))
        quota.check_duration(self.samples.time[-1], len(self.samples))
        self.gaps = find_gaps(self.streams, self.samples)
        self.warnings += describe_gaps(self.gaps)
        self.states = self._journalled_states() or self._published_states()
        changes_at = self._timed(self.streams.settings)
        self.settings = SettingsHistory(self.profile, changes_at, self.warnings)

    def _journalled_states(self) -> list[tuple[float, State]]:
        return [(time, State.parse(text)) for time, text in self._timed(self.streams.states)]

    def _timed(self, entries: list[tuple[int, Noted]]) -> list[tuple[float, Noted]]:
        """Put the time [s] of the last tick before each entry in place of their count."""
        times = self.samples.time[self.samples.ticked]
        return [(float(times[max(ticks - 1, 0)]), each) for ticks, each in entries if len(times)]

    def _published_states(self) -> list[tuple[float, State]]:
        states = []
        for event in self.streams.events:
            if event.role == topics.STATE:
                with suppress(struct.error, IndexError):  # a corrupt message
                    state = State.parse(cdr.text(event.data))
                    states.append((self.samples.time_of(event.logged), state))
        return states


@contextmanager
def open_recording(
    path: Path, robot: str | None = None, namespace: str | None = None, changes: Sequence[str] = ()
) -> Iterator[Recording]:
    """Give the recording, whose tables and URDF last until the block is left.

    `robot` stands in for the bag's own profile, and `changes` such as `gait.lift=0.1` alter it.
    """
    try:
        with tempfile.TemporaryDirectory(prefix="biped_") as folder:
            try:
                with np.errstate(all="ignore"):  # a stamp may be any number
                    recording = Recording(path, Path(folder), robot, namespace, changes)
            except OSError as error:
                raise BagError(
                    f"cannot unpack the bag into {folder}: {error.strerror}; set TMPDIR to a "
                    "folder with room"
                ) from None
            yield recording
    except RecursionError:
        raise BagError(f"{path} holds data that is nested too deeply") from None
    except MemoryError:
        raise BagError(f"{path} is too large for the free memory; give a shorter bag") from None
