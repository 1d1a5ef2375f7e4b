"""Find the numbers in serialized ROS 2 messages, without building the messages.

After four bytes of preamble the fields follow in order, each aligned to its own size. A string or
a sequence begins with its length.
"""

import struct
from collections.abc import Callable, Sequence
from operator import itemgetter

_PREAMBLE = 4  # [bytes] the second is odd for little-endian
_ORDERS = "><"
_STAMPS = [struct.Struct(f"{order}iI") for order in _ORDERS]
_COUNTS = [struct.Struct(f"{order}I") for order in _ORDERS]
AFTER_STAMP = _PREAMBLE + 8  # [bytes] where a header's frame_id begins

Picker = Callable[[bytes], tuple[float, ...]]


def stamp(data: bytes) -> tuple[int, int]:
    """Return the seconds and nanoseconds of a message that begins with a header."""
    return _STAMPS[data[1] & 1].unpack_from(data, _PREAMBLE)


def seconds(stamp: tuple[int, int]) -> float:
    """Return a stamp as one number [s], to a quarter of a microsecond."""
    return stamp[0] + 1e-9 * stamp[1]


def text(data: bytes) -> str:
    """Return the string of a std_msgs/String."""
    return Cursor(data, _PREAMBLE).string()


def multi_array(data: bytes, item_size: int) -> tuple[str, bytes]:
    """Return the last label, if any, and the items' bytes of one of std_msgs' MultiArrays."""
    label, count, cursor = multi_array_layout(data)
    start = cursor.at + (_PREAMBLE - cursor.at) % item_size
    return label, data[start : start + count * item_size]


def multi_array_layout(data: bytes) -> tuple[str, int, "Cursor"]:
    """Return a MultiArray's last label, the count of its items, and a cursor before them."""
    cursor, label = Cursor(data, _PREAMBLE), ""
    for _ in range(cursor.count()):
        label, _, _ = cursor.string(), cursor.count(), cursor.count()
    _, count = cursor.count(), cursor.count()
    return label, count, cursor


class Cursor:
    """Walks through a message; by default one that begins with a header, from its frame_id on."""

    def __init__(self, data: bytes, at: int = AFTER_STAMP) -> None:
        self.at = at  # [bytes]
        self._data, self._order = data, _ORDERS[data[1] & 1]

    def count(self) -> int:
        """Read the length of a sequence."""
        self.at += -self.at % 4 + 4
        return int(_COUNTS[self._data[1] & 1].unpack_from(self._data, self.at - 4)[0])

    def string(self) -> str:
        """Read a string."""
        size = self.count()
        self.at += size
        return self._data[self.at - size : self.at - 1].decode(errors="replace")

    def doubles(self, count: int) -> range:
        """Pass that many doubles, and return their places for `picker`."""
        first = (self.at - _PREAMBLE + 7) // 8
        if count:
            self.at = _PREAMBLE + 8 * (first + count)
        return range(first, first + count)

    def picker(self, places: Sequence[int]) -> Picker:
        """Return a function that takes those doubles from any message laid out like this one."""
        first, last = min(places), max(places)
        unpack = struct.Struct(
            f"{self._order}{_PREAMBLE + 8 * first}x{last - first + 1}d"
        ).unpack_from
        pick = itemgetter(*(place - first for place in places))
        return lambda data: pick(unpack(data))
