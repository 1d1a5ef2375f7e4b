"""What takes long to make is kept on disk: the compiled loops, and stored steps.

A file that is missing, damaged or cannot be written costs only the time to make it again, at the
start. That is said once, on standard error or wherever `logging` sends it.
"""

import functools
import hashlib
import logging
import os
import platform
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from biped_core.compute.fingerprint import Fingerprint
from biped_core.files.drafts import draft_of

_SEAL_SIZE = 32  # [bytes] of a SHA-256


def cache_folder() -> Path:
    """Return the folder of all the files. It can be deleted at any time."""
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    return Path(chosen or os.path.expanduser("~/.cache"), "biped_walk")


def cache_file(name: str, maker: Callable[..., Any], inputs: bytes) -> Path:
    """Return the file for a result.

    Args:
        name: Begins the file's name.
        maker: The function that makes the result. The file changes with all that it depends on.
        inputs: Whatever else the result depends on.
    """
    key = hashlib.sha256(Fingerprint(maker).digest + inputs).hexdigest()[:32]
    return cache_folder() / _toolchain() / f"{name}-{key}.bin"


def read_cached(path: Path) -> bytes | None:
    """Return what was written to `path`, or None if it has to be made anew."""
    try:
        stored = path.read_bytes()
    except OSError:
        stored = b""
    if stored == _sealed(path, content := stored[:-_SEAL_SIZE]):
        return content
    _say_once(
        f"the cache in {cache_folder()} is cold, so this start compiles first, for 15 to 30 s"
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
def _toolchain() -> str:
    """Return a hash of the compilers' versions, of Numba's settings and of this package."""
    versions = (platform.python_version(), np.__version__, numba.__version__, llvmlite.__version__)
    settings = (numba.config.BOUNDSCHECK, numba.config.OPT, sys.flags.optimize)
    digest = hashlib.sha256(repr((platform.machine(), versions, settings)).encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def _say_once(message: str) -> None:
    logging.getLogger("biped_walk").warning(message)
