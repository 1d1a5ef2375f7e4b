"""The files that a command writes for its user: whole or not at all, and with names as text."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from biped_core.errors import BipedError
from biped_core.files.drafts import draft_of

# Cell separators, %, and what begins a formula in a sheet that is split at spaces.
_ACTIVE = re.compile(r"""[,;|"%]|(?<= )['=+@-]""")


@contextmanager
def output_file(path: str | os.PathLike[str], *suffixes: str) -> Iterator[Path]:
    """Give a file that takes the place of `path` only if the block does not raise."""
    if suffixes and Path(path).suffix.lower() not in suffixes:
        raise BipedError(f"the file {path} must end in {' or '.join(suffixes)}")
    target = resolved(path)
    try:
        if target.exists() and not target.is_file():
            raise BipedError(f"cannot write {path}: it exists, and is no plain file")
        with draft_of(target) as draft:
            yield draft
    except OSError as error:
        raise BipedError(f"cannot write {path}: {error.strerror}") from None


def resolved(path: str | os.PathLike[str]) -> Path:
    """Return the absolute path, without `~` and links."""
    return Path(os.path.realpath(os.path.expanduser(path)))


def csv_header(names: Iterable[str]) -> str:
    """Return the first line of a CSV file, with what a spreadsheet would act on percent-encoded.

    Quotes would hold for one separator only. Each name begins with one of our words, so it is no
    formula as long as it stays in one cell.
    """
    line = ",".join(_ACTIVE.sub(lambda found: f"%{ord(found[0]):02X}", name) for name in names)
    return "".join(each if each.isprintable() else quote(each) for each in line) + "\n"
