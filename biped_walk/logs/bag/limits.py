"""Limits on the memory and the time that reading a bag may take. `docs/bags.md` lists them.

Compression lets a small file stand for any amount of data. So what a bag may unpack to grows with
the bytes that have been read of it, and a bomb is refused near its start, however long it is.
"""

from pathlib import Path
from typing import NamedTuple, NoReturn

from biped_core.errors import BagError

MB = 10**6  # [bytes]


class Limit(NamedTuple):
    """At most `free`, and `per_byte` more for each byte read, but never over `most`."""

    what: str  # is counted, in words
    most: float
    free: float = float("inf")
    per_byte: float = 0.0


FILES = Limit("files", 10_000)
TOPICS = Limit("topics", 10_000)
RECORD = Limit("bytes in one chunk or message", 128 * MB)
MESSAGE = Limit("bytes in one of the robot's messages", 16 * MB)
JSON_VALUES = Limit("values in a profile", 100_000)
STARTS = Limit("starts of its nodes", 200)
UNPACKED = Limit("bytes when unpacked", float("inf"), 256 * MB, 1000)
RECORDS = Limit("messages and journal entries", float("inf"), 100_000, 1)
SAMPLES = Limit("samples", 10_000_000, 50_000, 0.25)
KEPT = Limit("bytes of commands, states and journals", 2000 * MB, 48 * MB, 32)

NAME = 300  # [characters] of a topic or a type that are kept; ROS allows 255

_OBJECT_OVERHEAD = 200  # [bytes] of a Python object, besides its data
_MAX_DURATION = 8 * 3600.0  # [s] of the time axis; the report's memory grows with it
_FREE_DURATION, _TIME_PER_SAMPLE = 1800.0, 0.02  # [s] allowed to any bag; more for each sample


class Quota:
    """Counts what one pass through a bag takes, and raises `BagError` once that is too much."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._read = self._unpacked = self._kept = self._records = 0
        self._most_records = 0.0  # as last worked out

    def count_read(self, size: int) -> None:
        """Note that so many bytes have been read from the bag's files."""
        self._read += size

    def count_unpacked(self, size: int) -> None:
        """Count bytes that come out of a decompressor or a database."""
        self._unpacked += size
        self.check(UNPACKED, self._unpacked)

    def count_kept(self, size: int, objects: int = 1) -> None:
        """Count bytes that stay in memory, in that many objects."""
        self._kept += size + objects * _OBJECT_OVERHEAD
        self.check(KEPT, self._kept)

    def count_record(self) -> None:
        """Count a message, another record of a file, or an entry of a journal. This is hot."""
        self._records += 1
        if self._records > self._most_records:
            self._most_records = self.check(RECORDS, self._records)

    def check(self, limit: Limit, amount: float) -> float:
        """Refuse an amount over the limit, or else return the limit as it now stands."""
        allowed = limit.free + limit.per_byte * self._read
        if amount > limit.most:
            self.refuse(f"it has over {limit.most:,.0f} {limit.what}")
        if amount > allowed:
            self.refuse(
                f"its first {self._read:,} bytes hold over {allowed:,.0f} {limit.what}",
                "if you trust it, store it without compression",
            )
        return min(allowed, limit.most)

    def check_duration(self, duration: float, samples: int) -> None:
        """Refuse a time axis [s] that is too long for so many samples."""
        longest = min(_FREE_DURATION + _TIME_PER_SAMPLE * samples, _MAX_DURATION)
        if not duration <= longest:
            self.refuse(f"its {samples:,} samples span {duration:,.0f} s, over {longest:,.0f} s")

    def refuse(self, problem: str, cure: str = "give a bag with less in it") -> NoReturn:
        """Refuse the bag for its size."""
        raise BagError(f"{self._path} is too large: {problem}; {cure} (docs/bags.md#limits)")


def json_values(text: bytes) -> int:
    """Return about how many values a JSON text has at most, without building them."""
    return sum(map(text.count, (b",", b"[", b"{")))
