"""Run the recorder as a child process, for as long as a command runs."""

import importlib
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from biped_core.errors import BipedError
from biped_walk.runtime.processes import companion, ended

_RECORDER = "biped_walk.logs.bag.recorder"
_POLL = 0.02  # [s] between looks for the bag's file


@contextmanager
def recorder(folder: Path | None, robot: str, ros_args: Sequence[str] = ()) -> Iterator[None]:
    """Record into `folder`, if one is given. Enter this first, so that the recorder ends last."""
    if folder is None:
        yield
        return
    check_recording()
    folder = new_bag_folder(folder)
    parameters = {"robot": robot, "folder": str(folder)}
    with companion("recorder", _RECORDER, parameters, ros_args) as process:
        while not any(folder.glob("*.mcap")):
            if ended(process):
                raise BipedError(f"the recorder could not begin {folder}")
            time.sleep(_POLL)
        yield
        if ended(process):
            print(f"biped: the recorder ended early, so {folder} lacks the end", file=sys.stderr)


def check_recording() -> None:
    """Raise here the `ImportError` that would end the recorder in its own process."""
    importlib.import_module(_RECORDER)


def new_bag_folder(folder: Path) -> Path:
    """Return the absolute path, unless it exists or no bag could be made there."""
    path = Path(os.path.expanduser(folder)).absolute()
    if os.path.lexists(path):
        raise BipedError(f"{path} exists, and a bag never overwrites; give a new folder")
    parent = next(each for each in path.parents if os.path.lexists(each))
    if not (parent.is_dir() and os.access(parent, os.W_OK | os.X_OK)):
        raise BipedError(f"cannot make the bag {path}: {parent} is no folder that may be written")
    return path
