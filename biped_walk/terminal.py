"""Text from a file, on its way to a terminal."""

import sys
from collections.abc import Iterable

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
