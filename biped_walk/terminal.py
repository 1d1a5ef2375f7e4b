"""Print on a terminal: text from a file, made harmless, and progress bars."""

import sys
from collections.abc import Iterable
from typing import Any

_LONGEST = 4000  # [characters] of a line; a longer one loses its middle


def printable(text: str) -> str:
    """Return `text` with each control character spelt out, so that none can steer the terminal."""
    if len(text) > _LONGEST:
        text = f"{text[: _LONGEST // 2]} ... {text[-_LONGEST // 2 :]}"
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def print_lines(lines: Iterable[str]) -> None:
    """Print each on standard output."""
    for line in lines:
        print(printable(line))


def print_warnings(warnings: Iterable[str]) -> None:
    """Print each on the error stream."""
    for warning in warnings:
        print(printable(f"biped: warning: {warning}"), file=sys.stderr)


def progress_bar(title: str, total: int, unit: str) -> Any:
    """Return a bar that shows only if the work takes a while, and is sparing in a log file."""
    from tqdm import tqdm  # of an extra

    pause = 0.1 if sys.stderr.isatty() else 2.0  # [s]
    return tqdm(desc=title, total=total, unit=unit, unit_scale=True, delay=1.0, mininterval=pause)
