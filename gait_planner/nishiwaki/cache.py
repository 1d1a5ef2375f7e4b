"""The library on disk. A file that is missing or damaged costs only the time to build it again."""

import contextlib
import hashlib
import os
import platform
import tempfile
from pathlib import Path

import numba
import numpy as np

from biped_core.jit import cache_folder
from biped_core.record import as_words
from biped_core.robot import Robot
from gait_planner.nishiwaki.library import Library, build_library


def load_library(robot: Robot) -> Library:
    """Return the robot's library: from the cache, or else built, and kept if that is possible."""
    path, library = library_path(robot), Library.zeros()
    words = as_words(library)
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if stored == _sealed(path, stored[: words.nbytes]):
            words[:] = np.frombuffer(stored, count=len(words))
            return library
    library = build_library(_essentials(robot))
    with contextlib.suppress(OSError):
        _write(path, _sealed(path, as_words(library).tobytes()))
    return library


def library_path(robot: Robot) -> Path:
    """Return its file. The folder is named after the source, and the file after all other input."""
    arithmetic = f"{np.__version__} {numba.__version__} {platform.machine()}"
    key = hashlib.sha256(as_words(_essentials(robot)).tobytes() + arithmetic.encode())
    return cache_folder(frozenset({"gait_planner"})) / f"nishiwaki-{key.hexdigest()[:32]}.bin"


def _essentials(robot: Robot) -> Robot:
    """Return all that the construction gets to see, so that it cannot depend on anything else.

    Tuning the balancer thus builds nothing anew.
    """
    bare = Robot.zeros()
    for part in ("body", "masses", "stance_angles", "stance_trunk", "stance", "nishiwaki"):
        setattr(bare, part, getattr(robot, part))
    for key in ("lift", "settling"):
        setattr(bare.gait, key, getattr(robot.gait, key))
    return bare


def _sealed(path: Path, content: bytes) -> bytes:
    return content + hashlib.sha256(path.name.encode() + content).digest()


def _write(path: Path, content: bytes) -> None:
    """Put the file in place at once, so that no reader or other writer meets half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(content)
        os.replace(draft, path)
