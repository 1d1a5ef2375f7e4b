"""The messages of an MCAP file, from its start to its end or to where it breaks off.

The `mcap` package would lose the whole of a chunk that is cut, and makes an object of each message.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import IO

import lz4.frame
import zstandard

from biped_walk.logs.bag.limits import NAME, RECORD, Quota
from biped_walk.logs.bag.message_types import CUT_OFF, Message, Topic, Warn

MAGIC = b"\x89MCAP0\r\n"

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = range(2, 7)  # opcodes
_RECORD = struct.Struct("<BQ")  # opcode, length
_MESSAGE_HEAD = struct.Struct("<H4xQ8x")  # channel, log time
_CHUNK_HEAD = struct.Struct("<16xQI")  # size and CRC of its records
_ABSURD = 1 << 40  # [bytes] a record that claims to be longer is corrupt
_TOO_LARGE = int(RECORD.most) + 1  # [bytes] read at most of a record, whatever length it claims
_DAMAGE = (struct.error, zstandard.ZstdError, RuntimeError)  # the last is lz4's


def mcap_messages(stream: IO[bytes], warn: Warn, quota: Quota) -> Iterator[Message]:
    """Yield the messages that follow the magic bytes."""
    parser = _Parser(quota)
    try:
        while True:
            head = stream.read(_RECORD.size)
            opcode, length = _RECORD.unpack(head)
            if opcode == _FOOTER:
                return
            if not opcode or length > _ABSURD:
                break
            body = stream.read(min(length, _TOO_LARGE))
            quota.check(RECORD, len(body))
            if opcode == _CHUNK:
                quota.count_record()
                body = _unpack_chunk(body, len(body) == length, warn, quota)
            else:
                body = head + body
            yield from parser.messages(body)
    except _DAMAGE:
        pass
    warn(CUT_OFF)


def _unpack_chunk(body: bytes, whole: bool, warn: Warn, quota: Quota) -> bytes:
    """Return a chunk's records. The CRC is checked only if the chunk is `whole`."""
    size, crc = _CHUNK_HEAD.unpack_from(body)
    compression, at = _string(body, _CHUNK_HEAD.size)
    records = body[at + 8 :]  # after their packed size
    size = min(size, _TOO_LARGE)
    quota.count_unpacked(size if compression else 0)
    try:
        if compression == "zstd":
            records = zstandard.ZstdDecompressor().stream_reader(records).read(size)
        elif compression == "lz4":
            records = lz4.frame.LZ4FrameDecompressor().decompress(records, size)
        quota.check(RECORD, len(records))
        if not whole or (len(records) == size and crc in (0, zlib.crc32(records))):
            return records
    except _DAMAGE:
        pass
    warn("has a damaged part, which was left out")
    return b""


class _Parser:
    """Remembers the schemas and the channels."""

    def __init__(self, quota: Quota) -> None:
        self._count_record = quota.count_record
        self._kinds: dict[int, str] = {}
        self._topics: dict[int, Topic] = {}

    def messages(self, records: bytes) -> Iterator[Message]:
        """Yield those of the whole records. This loop is hot, so it looks names up once."""
        topics, count_record, end, size = self._topics, self._count_record, 0, len(records)
        read_record, record_head = _RECORD.unpack_from, _RECORD.size
        read_message, message_head = _MESSAGE_HEAD.unpack_from, _MESSAGE_HEAD.size
        while (start := end + record_head) <= size:
            count_record()
            opcode, length = read_record(records, end)
            if (end := start + length) > size:
                return
            if opcode == _MESSAGE:
                channel, logged = read_message(records, start)
                if channel in topics:
                    yield topics[channel], logged, records[start + message_head : end]
            elif opcode == _SCHEMA:
                [schema] = struct.unpack_from("<H", records, start)
                self._kinds[schema] = _string(records, start + 2)[0]
            elif opcode == _CHANNEL:
                channel, schema = struct.unpack_from("<HH", records, start)
                topics[channel] = Topic(_string(records, start + 4)[0], self._kinds.get(schema, ""))


def _string(data: bytes, at: int) -> tuple[str, int]:
    """Return the name at that place, cut short if it is long, and the place after it."""
    end = at + 4 + struct.unpack_from("<I", data, at)[0]
    return data[at + 4 : min(end, at + 4 + NAME)].decode(errors="replace"), end
