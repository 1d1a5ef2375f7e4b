"""What `biped papers` says of one paper."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Row(NamedTuple):
    """One quantity, as printed and as computed here."""

    quantity: str
    unit: str
    printed: float | None  # None where the paper has no figure for it
    ours: float
    reason: str = ""  # why the two differ


class Study(NamedTuple):
    """One paper."""

    title: str
    rows: list[Row]
    unreproducible: list[str]  # each result that the text does not let anyone repeat, and why
    draw: Callable[[Any], None]  # its plots, into a Matplotlib figure of 12 by 4 inches
