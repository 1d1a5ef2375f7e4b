"""Where the serialized messages of the stock broadcasters hold each number of `Readings`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from biped_core.ros import cdr

# The words of `Readings` that the joint states, the IMU and each foot fill.
WORDS = (slice(1, 25), slice(25, 35), slice(35, 41), slice(41, 47))
IMU_PLACES = (0, 1, 2, 3, 13, 14, 15, 25, 26, 27)  # among its doubles, between the covariances
WRENCH_PLACES = (0, 1, 2, 3, 4, 5)

_NO_VELOCITIES = (math.nan,) * 12
_MAX_LAYOUTS = 8  # of joint states that are remembered: one for each publisher


class StampedReader:
    """Reads messages that are a header and then doubles, as the IMU's and a foot's are."""

    def __init__(self, places: Sequence[int]) -> None:
        self.frame_id: str | None = None  # until a message has been read
        self._places = places
        self._header = b""  # of the messages that `_pick` fits
        self._pick: cdr.Picker | None = None

    def read(self, data: bytes) -> tuple[float, ...]:
        """Return the doubles at the places."""
        if self._pick is None or not data.startswith(self._header, cdr.AFTER_STAMP):
            cursor = cdr.Cursor(data)
            self.frame_id, self._header = cursor.string(), data[cdr.AFTER_STAMP : cursor.at]
            first = cursor.doubles(1).start
            self._pick = cursor.picker([first + place for place in self._places])
        return self._pick(data)


class _Layout(NamedTuple):
    """Where one publisher's joint states hold our joints."""

    header: bytes  # from the frame_id to the count of the positions
    pick: cdr.Picker | None  # of the positions, and the velocities if it has them


class JointReader:
    """Finds our joints by name in joint states."""

    def __init__(self, joint_names: Sequence[str]) -> None:
        self.absent: list[str] = []  # from the message that came nearest to having them all
        self._ours = joint_names
        self._layouts: dict[int, _Layout] = {}  # by the message's size

    def read(self, data: bytes) -> tuple[float, ...]:
        """Return the positions and velocities; or nothing of another publisher, as a gripper's."""
        layout = self._layouts.get(len(data))
        if layout is None or not data.startswith(layout.header, cdr.AFTER_STAMP):
            if len(self._layouts) >= _MAX_LAYOUTS:
                self._layouts.clear()
            layout = self._layouts[len(data)] = self._find_joints(data)
        values = layout.pick(data) if layout.pick else ()
        return values + _NO_VELOCITIES if len(values) == len(self._ours) else values

    def _find_joints(self, data: bytes) -> _Layout:
        cursor, ours = cdr.Cursor(data), self._ours
        cursor.string()
        names = [cursor.string() for _ in range(cursor.count())]
        count, header = cursor.count(), data[cdr.AFTER_STAMP : cursor.at]
        positions, velocities = cursor.doubles(count), cursor.doubles(cursor.count())
        absent = [name for name in ours if name not in names or len(positions) != len(names)]
        if absent:
            self.absent = min(self.absent or absent, absent, key=len)
            return _Layout(header, None)
        arrays = [positions] + [velocities] * (len(velocities) == len(names))
        places = [array[names.index(name)] for array in arrays for name in ours]
        return _Layout(header, cursor.picker(places))
