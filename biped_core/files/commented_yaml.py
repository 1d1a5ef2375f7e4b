"""Lay out the lines of a profile as short, commented YAML."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import yaml

_WIDTH = 100
_PLAIN = re.compile(r"[A-Za-z_/][\w./-]*(://[\w./-]+)?", re.ASCII)


class Verbatim(str):
    """A value that is written as it is, without quotes."""


class Line(NamedTuple):
    """A key, dotted or in its parts if it is in a section, with its value and its comment."""

    key: str | tuple[str, ...]
    value: str | float | Sequence[str | float]
    note: str = ""


def commented_yaml(heading: str, lines: Sequence[Line]) -> str:
    """Return the file. A section stands where its first line does."""
    split = [(key.split(".") if isinstance(key, str) else key, *rest) for key, *rest in lines]
    top = [row for paragraph in heading.split("\n") for row in _comment(paragraph, "")]
    return "\n".join([*top, *_rows(split, "")]) + "\n"


def _rows(lines: Sequence[Any], indent: str) -> Iterator[str]:
    """Yield the rows of one section. Each key is in its parts, counted from that section."""
    members: dict[str, list[Any]] = {}
    for (name, *inner), value, note in lines:
        members.setdefault(name, []).append((inner, value, note))
    for name, inside in members.items():
        inner, value, note = inside[0]
        if inner:
            yield from [""] * (not indent) + [f"{indent}{_value(name)}:"]
            yield from _rows(inside, indent + "  ")
        else:
            row = f"{indent}{_value(name)}: {_value(value)}"
            inline = f"{row}  # {_printable(note)}" if note else row
            yield from [inline] if len(inline) <= _WIDTH else [*_comment(note, indent), row]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _comment(text: str, indent: str) -> list[str]:
    return [f"{indent}# {row}" for row in textwrap.wrap(_printable(text), _WIDTH - len(indent) - 2)]


def _value(value: str | float | Sequence[str | float]) -> str:
    if isinstance(value, Verbatim):
        return value
    if isinstance(value, str):
        if _PLAIN.fullmatch(value) and yaml.safe_load(value) == value:
            return value
        legible = value.isprintable()  # if not, all but ASCII is escaped
        quoted = yaml.dump(value, default_style='"', width=math.inf, allow_unicode=legible)[1:-2]
        return '"' + re.sub(r"^ | $", r"\\x20", quoted) + '"'  # the loader would strip them
    if isinstance(value, Sequence):
        return f"[{', '.join(map(_value, value))}]"
    exact = repr(float(value) + 0.0).removesuffix(".0")
    return re.sub(r"^(-?\d+)e", r"\1.0e", exact)  # YAML 1.1 takes 1e-05 for text
