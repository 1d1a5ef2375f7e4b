"""Find the packages that a URDF or a xacro names, also in a workspace that is not built."""

import importlib.util
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from biped_core.errors import ModelError

_SIBLING_LEVELS = 4  # of folders above a file, in which another package may lie

_Installed = Callable[[str], list[Path]]  # gives the folders in which a package may be installed


def find_package(package: str, near: Path) -> Path:
    """Return the folder of a package that is installed, or that lies around the file `near`."""
    for folder in _folders(package, near, package_folders):
        return folder
    raise ModelError(
        f"the package {package!r} was not found; source its workspace, or put it beside the "
        f"package of {near.name}"
    )


def find_mesh(filename: str, urdf: Path) -> Path | None:
    """Return the file that a <mesh> of that URDF names, if it is there.

    The URDF may be a bag's, so this only looks into folders, and asks no import hook.
    """
    return _find_file(filename, urdf, _folders_on_disk)


def find_urdf(address: str) -> Path | None:
    """Return the file of a package://NAME/PATH that the user has typed, if it is there."""
    return _find_file(address, Path.cwd() / "any.urdf", package_folders)


def share_folders(package: str) -> list[Path]:
    """Return where a ROS install, or a cmeel wheel such as example-robot-data, would have it."""
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    prefixes += [os.path.join(folder, "cmeel.prefix") for folder in sys.path]
    return [Path(prefix, "share", package) for prefix in prefixes if os.path.isdir(prefix)]


def package_folders(package: str) -> list[Path]:
    """Return the folders, best first, that `package://NAME` may stand for. Some may not exist.

    This asks Python's import hooks, which run code, so the name must be the user's own.
    """
    spec = importlib.util.find_spec(package) if package.isidentifier() else None
    imported = (spec and spec.submodule_search_locations) or []
    return share_folders(package) + [Path(folder) for folder in imported]


def is_xacro(path: Path) -> bool:
    """Return whether the file is to be run as a xacro. Its name says so, and never its content."""
    return path.suffix.lower() == ".xacro"


def resolve_urdf(path: Path) -> Path:
    """Return the path without links, but for one whose name decides whether it is a xacro."""
    target = path.resolve()
    return target if is_xacro(target) == is_xacro(path) else path.parent.resolve() / path.name


def _find_file(filename: str, urdf: Path, installed: _Installed) -> Path | None:
    scheme, _, rest = filename.rpartition("://")
    if scheme in ("package", "model"):
        package, _, inside = rest.partition("/")
        folders = [*_folders(package, urdf, installed), urdf.parent, urdf.parent.parent]
        candidates = [folder / inside for folder in folders]
    else:
        candidates = [urdf.parent / rest, urdf.parent.parent / rest]
    return next(filter(os.path.isfile, candidates), None)


def _folders_on_disk(package: str) -> list[Path]:
    return share_folders(package) + [Path(folder, package) for folder in sys.path]


def _folders(package: str, near: Path, installed: _Installed) -> Iterator[Path]:
    above = near.absolute().parents
    yield from (folder for folder in above if _package_name(folder) == package)
    others = [folder / package for folder in above[:_SIBLING_LEVELS]]
    yield from filter(os.path.isdir, installed(package) + others)


def _package_name(folder: Path) -> str:
    """Return the name in the folder's manifest, which a clone's folder need not have."""
    try:
        found = re.search(rb"<name>\s*(\S+?)\s*</name>", (folder / "package.xml").read_bytes())
    except OSError:
        found = None
    return os.fsdecode(found[1]) if found else folder.name
