"""Find the file that a URDF's <mesh> names."""

import os
from pathlib import Path
from urllib.parse import unquote

from biped_core.profile import package_folders


def find_mesh(uri: str, folder: Path) -> Path | None:
    """Return the file for a package:// or file:// address, or for a path from `folder`.

    A package that is not installed is taken to be one of the folders that the URDF lies in.
    """
    if uri.startswith("package://"):
        package, _, inside = uri.removeprefix("package://").partition("/")
        around = [each for each in (folder, *folder.parents) if each.name == package]
        paths = [each / inside for each in package_folders(package) + around]
    else:
        paths = [folder / (unquote(uri[7:]) if uri.startswith("file://") else uri)]
    return next((path for path in paths if os.path.isfile(path)), None)
