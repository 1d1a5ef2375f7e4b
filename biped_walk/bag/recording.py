"""Run the recorder beside a command."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from biped_core.errors import BipedError
from biped_walk.processes import Processes, companion


def recorder(
    folder: Path | None, robot: str, ros_args: Sequence[str] = ()
) -> AbstractContextManager[Processes]:
    """Record into `folder`, if one is given. Enter this first, so that the recorder ends last."""
    if folder is None:
        return nullcontext({})
    parameters = {"robot": robot, "folder": str(new_bag_folder(folder))}
    return companion("recorder", "biped_walk.bag.recorder", parameters, ros_args)


def new_bag_folder(folder: Path) -> Path:
    """Return the absolute path, unless it exists or could not be made."""
    path = folder.expanduser().absolute()
    if os.path.lexists(path):
        raise BipedError(f"{path} exists, and a bag never overwrites; give a new folder")
    parent = next(each for each in path.parents if os.path.lexists(each))
    if not (parent.is_dir() and os.access(parent, os.W_OK | os.X_OK)):
        raise BipedError(f"cannot make the bag {path}: {parent} is no folder that may be written")
    return path
