"""The messages of a rosbag2 SQLite file, as far as they can be read. The file is not touched.

A database can hold programs: views, triggers, virtual tables and computed columns. Only one of
plain tables is read, in the order in which it is stored, so SQLite computes and sorts nothing.
"""

import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from biped_core.errors import BagError
from biped_walk.logs.bag.limits import NAME, RECORD, TOPICS, Quota
from biped_walk.logs.bag.message_types import CUT_OFF, Message, Topic, Warn

MAGIC = b"SQLite f"

_ROWS = 4096  # between reports of the progress
_PLAIN = ("CREATE TABLE ", "CREATE INDEX ", "CREATE UNIQUE INDEX ")  # as SQLite itself spells them
_TEXT = 10_000  # [bytes] at most of a table's definition, or of a topic's name
_STEPS = 5000  # of SQLite's machine in which the definitions must be read; rosbag2's take under 100


def sqlite_messages(
    path: Path, warn: Warn, advance: Callable[[int], None], quota: Quota
) -> Iterator[Message]:
    """Yield the messages in the order of their writing, and `advance` by the bytes read."""
    with tempfile.TemporaryDirectory() as folder:
        address = f"{path.absolute().as_uri()}?immutable=1"
        log = Path(f"{path}-wal")
        if log.is_file():  # a crash has left the last messages there, and reading merges them
            address = Path(shutil.copyfile(path, f"{folder}/bag")).as_uri()
            shutil.copyfile(log, f"{folder}/bag-wal")
        try:
            with closing(sqlite3.connect(address, uri=True)) as database:
                database.text_factory = lambda text: text.decode(errors="replace")
                database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _TEXT)
                database.execute("PRAGMA trusted_schema = OFF")
                database.execute("PRAGMA writable_schema = ON")  # or a short file is refused whole
                _check_plain(database)
                yield from _rows(database, _topics(database, quota), advance, quota)
        except sqlite3.DataError:
            quota.refuse(
                f"it has a name of over {_TEXT:,} or a message of over {RECORD.most:,} bytes"
            )
        except (sqlite3.OperationalError, UnicodeDecodeError) as error:
            warn(f"is not a rosbag2 database ({error})")
        except sqlite3.DatabaseError:
            warn(CUT_OFF)


def _check_plain(database: sqlite3.Connection) -> None:
    database.set_progress_handler(lambda: True, _STEPS)
    definitions = database.execute("SELECT CAST(sql AS TEXT) FROM sqlite_master").fetchall()
    plain = all(sql is None or sql.startswith(_PLAIN) for (sql,) in definitions)
    if not plain or any(
        hidden
        for table in ("topics", "messages")
        for *_, hidden in database.execute(f"PRAGMA table_xinfo({table})")
    ):
        raise BagError(
            "the bag's database has a view, a trigger, a virtual table or a computed column; these "
            "are programs, which rosbag2 never writes, so drop them"
        )
    database.set_progress_handler(None, 0)


def _topics(database: sqlite3.Connection, quota: Quota) -> dict[int, Topic]:
    topics = {}
    listed = database.execute("SELECT id, name, type FROM topics NOT INDEXED")
    for count, (key, name, kind) in enumerate(listed, 1):
        quota.check(TOPICS, count)
        topics[key] = Topic(str(name)[:NAME], str(kind)[:NAME])
    return topics


def _rows(
    database: sqlite3.Connection,
    topics: dict[int, Topic],
    advance: Callable[[int], None],
    quota: Quota,
) -> Iterator[Message]:
    """A damaged file may give the same rows without end, so each one is counted."""
    database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, int(RECORD.most))
    size = 0  # [bytes] since the last report
    rows = database.execute("SELECT topic_id, timestamp, data FROM messages NOT INDEXED")
    for count, (key, logged, data) in enumerate(rows):
        quota.count_record()
        if key in topics and isinstance(data, bytes) and isinstance(logged, int):
            quota.count_unpacked(len(data))
            yield topics[key], logged, data
            size += len(data)
        else:
            quota.count_unpacked(sum(map(sys.getsizeof, (key, logged, data))))
        if not count % _ROWS:
            advance(size)
            size = 0
