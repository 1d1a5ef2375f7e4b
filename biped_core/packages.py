"""Find the packages that a URDF or a xacro names, also in a workspace that is not built."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from biped_core.errors import ModelError
from biped_core.profile import package_folders

_SIBLING_LEVELS = 4  # of folders above a file, in which another package may lie


def find_package(package: str, near: Path) -> Path:
    """Return the folder of a package that is installed, or that lies around the file `near`."""
    for folder in _folders(package, near):
        return folder
    raise ModelError(
        f"the package {package!r} was not found; source its workspace, or put it beside the "
        f"package of {near.name}"
    )


def find_mesh(filename: str, urdf: Path) -> Path | None:
    """Return the file that a <mesh> of that URDF names, if it is there."""
    scheme, _, rest = filename.rpartition("://")
    if scheme in ("package", "model"):
        package, _, inside = rest.partition("/")
        folders = [*_folders(package, urdf), urdf.parent, urdf.parent.parent]
        candidates = [folder / inside for folder in folders]
    else:
        candidates = [urdf.parent / rest, urdf.parent.parent / rest]
    return next(filter(os.path.isfile, candidates), None)


def _folders(package: str, near: Path) -> Iterator[Path]:
    above = near.absolute().parents
    yield from (folder for folder in above if _package_name(folder) == package)
    others = [folder / package for folder in above[:_SIBLING_LEVELS]]
    yield from filter(os.path.isdir, package_folders(package) + others)


def _package_name(folder: Path) -> str:
    """Return the name in the folder's manifest, which a clone's folder need not have."""
    try:
        found = re.search(rb"<name>\s*(\S+?)\s*</name>", (folder / "package.xml").read_bytes())
    except OSError:
        found = None
    return os.fsdecode(found[1]) if found else folder.name
