"""The library on disk. A file that is missing or damaged costs only the time to build it again."""

import functools
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np

from biped_core.compute.cache import cache_file, read_cached, write_cached
from biped_core.compute.record import JIT_IS_OFF, as_row, as_words
from biped_core.model.robot import Robot
from gait_planner.nishiwaki.library import build_library
from gait_planner.nishiwaki.pattern import Library
from gait_planner.nishiwaki.settings import NishiwakiSettings

_library_file = functools.partial(cache_file, "nishiwaki", build_library)


def load_library(robot: Robot, settings: NishiwakiSettings) -> Library:
    """Return the robot's library: from the cache, or else built, and kept if that is possible."""
    path = library_path(robot, settings)
    stored = read_cached(path)
    if JIT_IS_OFF and not stored:
        stored = _build_with_jit(robot, settings)
    if stored:
        library = Library.zeros()
        as_words(library)[:] = np.frombuffer(stored)
    else:
        library = build_library(_essentials(robot), settings)
        write_cached(path, as_words(library).tobytes())
    return library


def library_path(robot: Robot, settings: NishiwakiSettings) -> Path:
    """Return its file, which is named after all that it is made from."""
    inputs = as_words(_essentials(robot)).tobytes() + np.array(as_row(settings)).tobytes()
    return _library_file(inputs)


def _build_with_jit(robot: Robot, settings: NishiwakiSettings) -> bytes:
    """Return the library's bytes from a process that compiles. Python would take many minutes."""
    order = pickle.dumps((as_words(robot), settings))
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "0", "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", f"from {__name__} import _serve; _serve()"]
    return subprocess.check_output(command, input=order, env=environment)


def _serve() -> None:
    robot = Robot.zeros()
    as_words(robot)[:], settings = pickle.load(sys.stdin.buffer)
    sys.stdout.buffer.write(as_words(load_library(robot, settings)).tobytes())


def _essentials(robot: Robot) -> Robot:
    """Return all that the construction gets to see, so that it cannot depend on anything else.

    Tuning the balancer thus builds nothing anew.
    """
    bare = Robot.zeros()
    for part in ("body", "masses", "stance_angles", "stance_trunk", "stance"):
        setattr(bare, part, getattr(robot, part))
    for key in ("lift", "settling"):
        setattr(bare.gait, key, getattr(robot.gait, key))
    return bare
