"""Read a YAML file, as people really save it, into dataclasses, with errors that give the line."""

import dataclasses
import json
import math
import re
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from types import UnionType
from typing import Any, NoReturn, TypeVar, get_args, get_origin, get_type_hints

import yaml

from biped_core.errors import ProfileError, brief, suggest
from biped_core.files.yaml_nodes import read_nodes

Loaded = TypeVar("Loaded")

OTHER_SECTIONS = "other_sections"  # the field for the sections that a dataclass does not declare

_SLIP = 0.85  # likeness from which a key is taken for a misspelling of its neighbour
NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")


def number(default: Any = dataclasses.MISSING, low: float = 0.0, high: float = math.inf) -> Any:
    """Declare a setting in a dataclass: a number, or a tuple of numbers, with its range.

    Args:
        default: Its value where the profile leaves it out. Without one, it must be given.
        low: The least value that a profile may give.
        high: The greatest.
    """
    return dataclasses.field(default=default, metadata={"range": (low, high)})


def span(low: float, high: float) -> str:
    """Return a setting's range in words."""
    return f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"


@dataclasses.dataclass(frozen=True)
class RawSection:
    """A section as text, for a dataclass that is known only later."""

    values: Mapping[str, str | tuple[str, ...]]
    origin: tuple[Path, yaml.Node] | None = dataclasses.field(default=None, compare=False)

    def read(self, kind: type[Loaded], name: str) -> Loaded:
        """Return the section `name` as the dataclass `kind`. Errors give the `origin`'s line."""
        path, node = self.origin or (None, yaml.compose(json.dumps(self.values), yaml.SafeLoader))
        assert node is not None
        loaded: Loaded = _Reader(path, None, {name: kind}).read(node, kind, name)
        return loaded


def read_yaml(
    path: Path, kind: type[Loaded], version: int, others: Mapping[str, type] | None = None
) -> Loaded:
    """Return the file as the dataclass `kind`. Its key `format` must hold `version`.

    It may also have the sections `others`, each a dataclass or a `RawSection`. Those that it has
    go into the field OTHER_SECTIONS of `kind`.
    """
    root = read_nodes(path)
    if not isinstance(root, yaml.MappingNode):
        raise ProfileError(f"{path}: expected lines of `key: value`, the first `format: {version}`")
    reader = _Reader(path, kind, others or {})
    for key, value in root.value:
        if key.value == "format" and reader.read(value, int, "format") != version:
            reader.fail(value, f"format {value.value} is unknown; this release reads {version}")
    loaded: Loaded = reader.read(root, kind, "")
    return loaded


@dataclasses.dataclass
class _Reader:
    """Converts nodes by the type expected of them, so `1e-4` is a number and `no` a name."""

    path: Path | None  # None for nodes that come from no file
    whole: Any  # the dataclass of the whole file
    others: Mapping[str, type]  # its further sections

    def fail(self, node: yaml.Node, problem: str) -> NoReturn:
        where = f"{self.path}, line {node.start_mark.line + 1}: " if self.path else ""
        raise ProfileError(where + problem)

    def read(self, node: yaml.Node, kind: Any, name: str, limits: Any = None) -> Any:
        if get_origin(kind) is UnionType:  # X | None: the key may be left out
            kind = get_args(kind)[0]
        if dataclasses.is_dataclass(kind):
            return self._section(node, kind, name)
        if get_origin(kind) is tuple:
            return self._list(node, get_args(kind), name, limits)
        if not isinstance(node, yaml.ScalarNode) or not node.value.strip():
            self.fail(node, f"{name} needs a single {'name' if kind is str else 'number'}")
        spelt_out = r"\x20" in _source(node)  # any other space at either end is a slip
        text = node.value if spelt_out else node.value.strip()
        if "\N{REPLACEMENT CHARACTER}" in text:
            self.fail(node, f"{name} is in an unknown encoding; save the file as UTF-8")
        return text if kind is str else self._number(node, text, kind, name, limits)

    def _number(self, node: yaml.Node, text: str, kind: type, name: str, limits: Any) -> Any:
        text = text.replace("\N{MINUS SIGN}", "-")
        if not NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
            self.fail(
                node, f"{name} is {brief(text)}; expected a finite number such as 0.5 or 1e-4"
            )
        low, high = limits or (-math.inf, math.inf)
        if not low <= value <= high:
            self.fail(node, f"{name} is {text}; it must be {span(low, high)}")
        if kind is int and not value.is_integer():
            self.fail(node, f"{name} is {text}; expected a whole number")
        return kind(value)

    def _list(self, node: yaml.Node, kinds: tuple[Any, ...], name: str, limits: Any) -> Any:
        if not isinstance(node, yaml.SequenceNode):
            self.fail(node, f"{name} needs a list, such as [a, b]")
        if kinds[-1] is Ellipsis:
            kinds = kinds[:1] * len(node.value)
        if len(node.value) != len(kinds):
            slip = len(node.value) == 1 or re.search(r"\d,\d", _source(node))
            advice = ", written as in [0.5, 2]" if slip and kinds[0] is float else ""
            self.fail(node, f"{name} has {len(node.value)} entries; it needs {len(kinds)}{advice}")
        return tuple(
            self.read(item, kind, f"{name}[{index}]", limits)
            for index, (item, kind) in enumerate(zip(node.value, kinds, strict=True))
        )

    def _section(self, node: yaml.Node, kind: Any, name: str) -> Any:
        empty = node.tag.endswith(":null")
        if not empty and not isinstance(node, yaml.MappingNode):
            self.fail(node, f"{name} needs indented lines of `key: value`")
        prefix = f"{name}." if name else ""
        fields = {field.name: field for field in dataclasses.fields(kind)}
        hints, values = self._hints(kind), {}
        for key_node, value in [] if empty else node.value:
            key = self.read(key_node, str, "a key")
            if kind is RawSection:
                hints[key] = tuple[str, ...] if isinstance(value, yaml.SequenceNode) else str
            if key not in hints:
                self.fail(
                    key_node, f"unknown key {brief(prefix + key)}; {self._advise(key, hints)}"
                )
            if key in values:
                self.fail(key_node, f"{prefix + key} is given twice; keep one")
            limits = fields[key].metadata.get("range") if key in fields else None
            values[key] = self.read(value, hints[key], prefix + key, limits)
        if kind is RawSection:
            return RawSection(values, (self.path, node) if self.path else None)
        for key, field in fields.items():
            if key not in values and field.default is field.default_factory:  # both are MISSING
                self.fail(node, f"the key {prefix + key!r} is missing")
        if others := {key: values.pop(key) for key in list(values) if key not in fields}:
            values[OTHER_SECTIONS] = others
        try:
            return kind(**values)
        except ProfileError as error:  # at the line of the key that it starts with, if any
            keys = {} if empty else {prefix + key.value: key for key, _ in node.value}
            self.fail(keys.get(str(error).split()[0], node), str(error))

    def _advise(self, key: str, valid: Collection[str]) -> str:
        """A key may be right, but indented wrongly or written with its section and a dot."""
        places = [place for place in self._keys(self.whole) if f".{place}".endswith(f".{key}")]
        if not places or get_close_matches(key, valid, cutoff=_SLIP):
            return suggest(key, valid)
        sections = [place.rpartition(".")[0] for place in places]
        where = [f"indented under `{each}:`" if each else "without indent" for each in sections]
        return f"write `{key.rpartition('.')[2]}:` {' or '.join(where)}"

    def _hints(self, kind: Any) -> dict[str, Any]:
        """Return the type of each key that a file may give for the dataclass `kind`."""
        hints = {} if kind in (None, RawSection) else get_type_hints(kind)
        hints.pop(OTHER_SECTIONS, None)
        return hints | dict(self.others) if kind is self.whole else hints

    def _keys(self, kind: Any) -> Iterator[str]:
        """Yield every key of a dataclass and of its sections, dotted."""
        for key, hint in self._hints(kind).items():
            yield key
            if dataclasses.is_dataclass(hint):
                yield from (f"{key}.{inner}" for inner in self._keys(hint))


def _source(node: yaml.Node) -> str:
    return (node.start_mark.buffer or "")[node.start_mark.pointer : node.end_mark.pointer]
