"""The samples of `biped_controller`, as `biped_controller/src/biped_controller.cpp` writes them."""

import math
from typing import NamedTuple

from biped_core.ros import cdr

LABEL = "sample/1"  # of the one dimension, and then the joints' names with spaces between
WAITING, FOLLOWING, TIMED_OUT = range(3)
FLAWS = {1: "malformed", 2: "leaping"}  # of a command that was refused

_OTHER_SENSORS = 10 + 6 + 6  # numbers of the IMU and the feet


class Cycle(NamedTuple):
    """What a sample says of one cycle of the controller manager, ahead of the readings."""

    number: float  # counts the cycles in which the controller was active
    sec: float  # of the stamp, as is the next
    nanosec: float
    echo_sec: float  # the stamp of the sample that the applied command answers; zero for none
    echo_nanosec: float
    status: float
    timeouts: float  # so far; a balancer that was stalled may have lost the samples of one
    refused: float  # commands so far
    flaw: float  # of the last of them

    @property
    def stamp(self) -> tuple[int, int]:
        """Seconds and nanoseconds."""
        return int(self.sec), int(self.nanosec)

    @property
    def delay(self) -> float:
        """The time [s] from a sample to this cycle, which applies its answer; or NaN."""
        if self.status != FOLLOWING or not (self.echo_sec or self.echo_nanosec):
            return math.nan
        return self.sec - self.echo_sec + 1e-9 * (self.nanosec - self.echo_nanosec)


_HEAD = len(Cycle._fields)


class SampleReader:
    """Finds our joints by name in the samples."""

    def __init__(self, joint_names: tuple[str, ...]) -> None:
        self.problem = ""  # why the last sample could not be read
        self._ours = joint_names
        self._layout, self._size = b"", -1  # of the messages that `_pick` fits
        self._pick: cdr.Picker | None = None

    def read(self, data: bytes) -> tuple[Cycle, tuple[float, ...]] | None:
        """Return the cycle, and the words of `Readings` after its time."""
        if len(data) != self._size or not data.startswith(self._layout):
            self._find_joints(data)
        if self._pick is None:
            return None
        values = self._pick(data)
        if not math.isfinite(sum(head := values[:_HEAD])):
            return None
        return Cycle._make(head), values[_HEAD:]

    def _find_joints(self, data: bytes) -> None:
        label, count, cursor = cdr.multi_array_layout(data)
        kind, *names = label.split(" ")
        self._layout, self._size, self._pick = data[: cursor.at], len(data), None
        if kind != LABEL or count != _HEAD + 2 * len(names) + _OTHER_SENSORS:
            self.problem = f"is no {LABEL}; build biped_controller from this release"
        elif absent := [name for name in self._ours if name not in names]:
            self.problem = f"lacks the joints {', '.join(absent)}; correct the controller's joints"
        else:
            places, joints = cursor.doubles(count), [names.index(name) for name in self._ours]
            ours = [places[_HEAD + part * len(names) + k] for part in (0, 1) for k in joints]
            self._pick = cursor.picker([*places[:_HEAD], *ours, *places[-_OTHER_SENSORS:]])
            self.problem = ""
