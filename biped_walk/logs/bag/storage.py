"""The files of a bag, and their messages. They need no `metadata.yaml`, and are never changed."""

import itertools
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import yaml
import zstandard

from biped_core.errors import BagError
from biped_walk.logs.bag import mcap_file, sqlite_file
from biped_walk.logs.bag.limits import FILES, MB, MESSAGE, Quota
from biped_walk.logs.bag.message_types import Message, Warn
from biped_walk.terminal import progress_bar

_ZSTD = b"\x28\xb5\x2f\xfd"  # the magic bytes of a zstd frame
_FILE = re.compile(r"[^.].*\.(mcap|db3)(\.zstd?)?", re.DOTALL)
_EXPECTED = "give a rosbag2 folder, or its .mcap or .db3 file"
_MAX_LISTED = 10  # missing files in the warnings
_UNPACKER = zstandard.ZstdDecompressor()
_METADATA_KEYS = ["rosbag2_bagfile_information", "relative_file_paths"]
_MAX_BYTES, _MAX_EVENTS, _MAX_DEPTH = 4 * MB, 200_000, 20  # a topic takes 1000 bytes and 60 events


class Storage:
    """A bag's folder, or one of its files. Damage that can be skipped goes into `warnings`."""

    def __init__(self, path: Path, warnings: list[str]) -> None:
        self._warnings = warnings
        path = Path(os.path.expanduser(path))
        self.path = path.parent if path.name == "metadata.yaml" else path
        try:
            if not self.path.exists():
                raise BagError(f"{path} does not exist; {_EXPECTED}")
            self._files = self._list_files() if self.path.is_dir() else [path]
            self._size = sum(file.stat().st_size for file in self._files)
        except OSError as error:
            raise BagError(f"cannot read {error.filename}: {error.strerror}") from None

    def messages(self, title: str, quota: Quota) -> Iterator[Message]:
        """Yield every message, and show the progress under that title."""
        with progress_bar(title, self._size, "B") as bar:
            for path in self._files:
                try:
                    yield from self._read(path, bar, quota)
                except OSError as error:
                    raise BagError(f"cannot read {path}: {error.strerror}") from None

    def _list_files(self) -> list[Path]:
        names = {file.name for file in self.path.iterdir() if _FILE.fullmatch(file.name)}
        if not names:
            raise BagError(f"{self.path} holds no .mcap or .db3 file; {_EXPECTED}")
        Quota(self.path).check(FILES, len(names))
        listed = self._listed_files()
        missing = sorted(listed - names)
        for name in missing[:_MAX_LISTED]:
            self._warnings.append(f"{name} is listed in metadata.yaml, but is missing")
        if missing[_MAX_LISTED:]:
            self._warnings.append(f"so are {len(missing) - _MAX_LISTED} more")
        names = (names & listed) or names
        names -= {f"{name}.zstd" for name in names}  # it was being compressed
        return [self.path / name for name in sorted(names, key=_by_number)]

    def _listed_files(self) -> set[str]:
        path = self.path / "metadata.yaml"
        names = _relative_file_paths(path)
        if not path.exists():
            self._warnings.append("metadata.yaml is missing, so the recorder did not end cleanly")
        elif names is None:
            self._warnings.append("metadata.yaml cannot be read, and was passed over")
        return names or set()

    def _read(self, path: Path, bar: Any, quota: Quota) -> Iterator[Message]:
        def warn(problem: str) -> None:
            if (warning := f"{path.name} {problem}") not in self._warnings:
                self._warnings.append(warning)

        if not path.is_file():
            raise BagError(f"{path} is no ordinary file; {_EXPECTED}")
        with path.open("rb") as file:
            packed = file.peek(len(_ZSTD)).startswith(_ZSTD)
            stream: Any = _Counted(file, bar.update, quota.count_read)
            if packed:
                stream = zstandard.ZstdDecompressor().stream_reader(stream, read_across_frames=True)
                stream = _Counted(stream, quota.count_unpacked)
            magic = _ZSTD  # if it cannot be unpacked
            with suppress(zstandard.ZstdError):
                magic = stream.read(len(mcap_file.MAGIC))
            if magic == mcap_file.MAGIC:
                yield from mcap_file.mcap_messages(stream, warn, quota)
            elif magic == sqlite_file.MAGIC and packed:
                yield from _packed_sqlite(stream, warn, quota)
            elif magic == sqlite_file.MAGIC:
                quota.count_read(_stored_size(path) + _stored_size(Path(f"{path}-wal")))
                yield from sqlite_file.sqlite_messages(path, warn, bar.update, quota)
            elif len(self._files) > 1:
                warn(f"{_no_bag(magic)}, and was left out")
            else:
                raise BagError(f"{path} {_no_bag(magic)}; {_EXPECTED}")


def unpacked(data: bytes, quota: Quota) -> bytes:
    """Return a message as it was published, even if it was compressed on its own."""
    if data.startswith(_ZSTD):
        declared = zstandard.frame_content_size(data)  # -1 if it does not say; it may also lie
        size = declared if 0 <= declared <= MESSAGE.most else int(MESSAGE.most) + 1
        try:
            data = _UNPACKER.stream_reader(data).read(size)
            size = len(data)
        finally:  # a frame that fails may have been unpacked to its last byte
            quota.count_unpacked(size)
    if len(data) > MESSAGE.most:
        quota.check(MESSAGE, len(data))
    return data


class _Counted:
    """A file that tells the `counters` how many bytes it gives."""

    def __init__(self, file: IO[bytes], *counters: Callable[[int], object]) -> None:
        self._file, self._counters = file, counters

    def read(self, size: int) -> bytes:
        data = self._file.read(size)
        for count in self._counters:
            count(len(data))
        return data


def _stored_size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0


def _packed_sqlite(stream: IO[bytes], warn: Warn, quota: Quota) -> Iterator[Message]:
    with tempfile.NamedTemporaryFile() as copy:
        copy.write(sqlite_file.MAGIC)
        with suppress(zstandard.ZstdError):
            shutil.copyfileobj(stream, copy)
        copy.flush()
        yield from sqlite_file.sqlite_messages(Path(copy.name), warn, lambda _: None, quota)


def _no_bag(magic: bytes) -> str:
    if magic.startswith(b"#ROSBAG"):
        return "is a ROS 1 bag; convert it with rosbags-convert"
    return "is no bag: it is neither MCAP nor SQLite" if magic else "is empty"


def _by_number(name: str) -> list[str]:
    """Put bag_2 before bag_10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _relative_file_paths(path: Path) -> set[str] | None:
    """Return the file names in a `metadata.yaml`, or None if it has none within the limits.

    They are picked from the parser's events. Nothing is built, so tags and aliases have no effect.
    """
    if not path.is_file():
        return None
    with path.open("rb") as file:
        events = yaml.parse(file.read(_MAX_BYTES), yaml.BaseLoader)
    keys: list[str] = []  # the text before each list or mapping that is open
    names: set[str] = set()
    text = ""
    try:
        for event in itertools.islice(events, _MAX_EVENTS):
            if isinstance(event, yaml.CollectionStartEvent):
                keys.append(text)
            elif isinstance(event, yaml.CollectionEndEvent):
                if keys[1:] == _METADATA_KEYS:
                    return names
                keys.pop()
            elif isinstance(event, yaml.ScalarEvent):
                text = event.value
                if keys[1:] == _METADATA_KEYS:
                    names.add(Path(text).name)
            if len(keys) > _MAX_DEPTH or len(names) > FILES.most:
                break
    except (yaml.YAMLError, ValueError, OverflowError):  # the last two of an escape such as \U-1
        pass
    return None
