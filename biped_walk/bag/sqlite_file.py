"""The messages of a rosbag2 SQLite file, as far as they can be read. The file is not touched."""

import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from biped_walk.bag.message import CUT_OFF, Message, Topic, Warn

MAGIC = b"SQLite f"

_ROWS = 4096  # between reports of the progress


def sqlite_messages(path: Path, warn: Warn, advance: Callable[[int], None]) -> Iterator[Message]:
    """Yield the messages in the order of their writing, and `advance` by the bytes read."""
    with tempfile.TemporaryDirectory() as folder:
        address = f"{path.absolute().as_uri()}?immutable=1"
        log = Path(f"{path}-wal")
        if log.exists():  # a crash has left the last messages there, and reading merges them
            address = Path(shutil.copyfile(path, f"{folder}/bag")).as_uri()
            shutil.copyfile(log, f"{folder}/bag-wal")
        try:
            with closing(sqlite3.connect(address, uri=True)) as database:
                database.text_factory = lambda text: text.decode(errors="replace")
                database.execute("PRAGMA writable_schema = ON")  # or a short file is refused whole
                yield from _rows(database, advance)
        except sqlite3.OperationalError as error:
            warn(f"is not a rosbag2 database ({error})")
        except sqlite3.DatabaseError:
            warn(CUT_OFF)


def _rows(database: sqlite3.Connection, advance: Callable[[int], None]) -> Iterator[Message]:
    listed = database.execute("SELECT id, name, type FROM topics")
    topics = {key: Topic(str(name), str(kind)) for key, name, kind in listed}
    size = 0  # [bytes] since the last report
    rows = database.execute("SELECT topic_id, timestamp, data FROM messages ORDER BY id")
    for count, (key, logged, data) in enumerate(rows):
        if key in topics and isinstance(data, bytes) and isinstance(logged, int):
            yield topics[key], logged, data
            size += len(data)
        if not count % _ROWS:
            advance(size)
            size = 0
