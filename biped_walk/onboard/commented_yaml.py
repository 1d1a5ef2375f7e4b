"""Lay out the lines of a profile as short, commented YAML."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import yaml

_WIDTH = 100
_PLAIN = re.compile(r"[A-Za-z_/][\w./-]*(://[\w./-]+)?", re.ASCII)


class Line(NamedTuple):
    """A key, dotted if it is in a section, with its value and its comment."""

    key: str
    value: str | float | Sequence[str | float]
    note: str = ""


def commented_yaml(heading: str, lines: Sequence[Line]) -> str:
    """Return the file. A section stands where its first line does."""
    sections: dict[str, list[Line]] = {}
    for line in lines:
        sections.setdefault(line.key.partition(".")[0], []).append(line)
    rows = _comment(heading, "")
    for name, members in sections.items():
        indent = ""
        if members[0].key != name:  # a section, not a plain key
            indent = "  "
            rows += ["", f"{name}:"]
        for key, value, note in members:
            row = f"{indent}{key.rpartition('.')[2]}: {_value(value)}"
            inline = f"{row}  # {note}" if note else row
            rows += [inline] if len(inline) <= _WIDTH else [*_comment(note, indent), row]
    return "\n".join(rows) + "\n"


def _comment(text: str, indent: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return [f"{indent}# {row}" for row in textwrap.wrap(printable, _WIDTH - len(indent) - 2)]


def _value(value: str | float | Sequence[str | float]) -> str:
    if isinstance(value, str):
        if _PLAIN.fullmatch(value) and yaml.safe_load(value) == value:
            return value
        legible = value.isprintable()  # if not, all but ASCII is escaped
        quoted = yaml.dump(value, default_style='"', width=math.inf, allow_unicode=legible)[1:-2]
        return '"' + re.sub(r"^ | $", r"\\x20", quoted) + '"'  # the loader would strip them
    if isinstance(value, Sequence):
        return f"[{', '.join(map(_value, value))}]"
    return re.sub(r"^(-?\d+)e", r"\1.0e", f"{value + 0.0:.12g}")  # YAML 1.1 takes 1e-05 for text
