"""Replace a file only once its successor is whole."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Give an empty file beside `path`, which takes its place unless the block raises."""
    draft = path.with_name(f".draft.{secrets.token_hex(8)}")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.touch()
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
