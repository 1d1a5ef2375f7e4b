"""`biped robot init` and `biped robot check`."""

import os
from argparse import Namespace
from pathlib import Path

from biped_core.errors import ProfileError
from biped_walk.onboard.new_profile import write_profile


def run(arguments: Namespace) -> int:
    """Do what `arguments.action` names."""
    return _init(arguments)


def _init(arguments: Namespace) -> int:
    name = Path(arguments.urdf).name.partition(".")[0] or "robot"
    path = Path(os.path.expanduser(arguments.output or f"{name}.yaml"))
    if os.path.lexists(path) and not arguments.force:
        raise ProfileError(f"{path} exists; add --force to replace it, or give another -o")
    write_profile(arguments.urdf, arguments.sole_size, arguments.sole_at, path)
    print(f"Wrote {path}.")
    return 0
