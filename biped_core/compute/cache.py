"""What takes long to make is kept on disk: the compiled loops, and stored steps.

A file that is missing, damaged or cannot be written costs only the time to make it again, at the
start. That is said once, on standard error or wherever `logging` sends it.
"""

import functools
import hashlib
import logging
import os
import platform
from collections.abc import Iterable
from pathlib import Path

import numba
import numpy as np

from biped_core.files.drafts import draft_of

_CORE = Path(__file__).parents[1]
_SEAL_SIZE = 32  # [bytes] of a SHA-256
_TOOLS = (platform.machine(), platform.python_version(), np.__version__, numba.__version__)


def cache_folder() -> Path:
    """Return the folder of all the files. It can be deleted at any time."""
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    return Path(chosen or os.path.expanduser("~/.cache"), "biped_walk")


def cache_file(name: str, packages: Iterable[str], inputs: bytes) -> Path:
    """Return the file for what the source of `packages` and of this one makes of `inputs`."""
    key = hashlib.sha256(inputs + repr(_TOOLS).encode()).hexdigest()[:32]
    return cache_folder() / _fingerprint(frozenset(packages)) / f"{name}-{key}.bin"


def read_cached(path: Path) -> bytes | None:
    """Return what was written to `path`, or None if it has to be made anew."""
    try:
        stored = path.read_bytes()
    except OSError:
        stored = b""
    if stored == _sealed(path, content := stored[:-_SEAL_SIZE]):
        return content
    _say_once(
        f"the cache in {cache_folder()} is cold, so this start compiles first, for up to a minute"
    )
    return None


def write_cached(path: Path, content: bytes) -> None:
    """Put the file in place at once, so that no reader or other writer meets half of it."""
    try:
        with draft_of(path) as draft:
            draft.write_bytes(_sealed(path, content))
    except OSError as error:
        _say_once(
            f"the cache in {cache_folder()} cannot be written ({error.strerror}), so every start "
            "will be as slow as this one; set NUMBA_CACHE_DIR to a folder that can be"
        )


def _sealed(path: Path, content: bytes) -> bytes:
    return content + hashlib.sha256(path.name.encode() + content).digest()


@functools.cache
def _fingerprint(packages: frozenset[str]) -> str:
    digest = hashlib.sha256()
    sources = [path for package in packages for path in (_CORE.parent / package).rglob("*.py")]
    for path in sorted({*_CORE.rglob("*.py"), *sources}):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def _say_once(message: str) -> None:
    logging.getLogger("biped_walk").warning(message)
