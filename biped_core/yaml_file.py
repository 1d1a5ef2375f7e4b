"""Read a YAML file, as people really save it, into dataclasses, with errors that give the line."""

import dataclasses
import math
import re
from pathlib import Path
from types import UnionType
from typing import Any, NoReturn, TypeVar, get_args, get_origin, get_type_hints

import yaml

from biped_core.errors import ProfileError, suggest
from biped_core.yaml_nodes import read_nodes

Loaded = TypeVar("Loaded")

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def number(default: Any = dataclasses.MISSING, low: float = 0.0, high: float = math.inf) -> Any:
    """Declare a field whose number, or each of whose numbers, lies in [low, high]."""
    return dataclasses.field(default=default, metadata={"range": (low, high)})


def read_yaml(path: Path, kind: type[Loaded], version: int) -> Loaded:
    """Return the file as the dataclass `kind`. Its key `format` must hold `version`."""
    root = read_nodes(path)
    if not isinstance(root, yaml.MappingNode):
        raise ProfileError(f"{path}: expected lines of `key: value`, the first `format: {version}`")
    reader = _Reader(path)
    for key, value in root.value:
        if key.value == "format" and reader.read(value, int, "format") != version:
            reader.fail(value, f"format {value.value} is unknown; this release reads {version}")
    loaded: Loaded = reader.read(root, kind, "")
    return loaded


@dataclasses.dataclass
class _Reader:
    """Converts nodes by the type expected of them, so `1e-4` is a number and `no` a name."""

    path: Path

    def fail(self, node: yaml.Node, problem: str) -> NoReturn:
        raise ProfileError(f"{self.path}, line {node.start_mark.line + 1}: {problem}")

    def read(self, node: yaml.Node, kind: Any, name: str, limits: Any = None) -> Any:
        if get_origin(kind) is UnionType:  # X | None: the key may be left out
            kind = get_args(kind)[0]
        if dataclasses.is_dataclass(kind):
            return self._section(node, kind, name)
        if get_origin(kind) is tuple:
            return self._list(node, get_args(kind), name, limits)
        if not isinstance(node, yaml.ScalarNode) or not node.value.strip():
            self.fail(node, f"{name} needs a single {'name' if kind is str else 'number'}")
        source = (node.start_mark.buffer or "")[node.start_mark.pointer : node.end_mark.pointer]
        text = node.value if r"\x20" in source else node.value.strip()  # unless it is spelt out
        if "\N{REPLACEMENT CHARACTER}" in text:
            self.fail(node, f"{name} is in an unknown encoding; save the file as UTF-8")
        return text if kind is str else self._number(node, text, kind, name, limits)

    def _number(self, node: yaml.Node, text: str, kind: type, name: str, limits: Any) -> Any:
        if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
            self.fail(node, f"{name} is {text!r}; expected a finite number such as 0.5 or 1e-4")
        low, high = limits or (-math.inf, math.inf)
        if not low <= value <= high:
            span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            self.fail(node, f"{name} is {text}; it must be {span}")
        if kind is int and not value.is_integer():
            self.fail(node, f"{name} is {text}; expected a whole number")
        return kind(value)

    def _list(self, node: yaml.Node, kinds: tuple[Any, ...], name: str, limits: Any) -> Any:
        if not isinstance(node, yaml.SequenceNode):
            self.fail(node, f"{name} needs a list, such as [a, b]")
        if kinds[-1] is Ellipsis:
            kinds = kinds[:1] * len(node.value)
        if len(node.value) != len(kinds):
            self.fail(node, f"{name} has {len(node.value)} entries; it needs {len(kinds)}")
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
        hints = get_type_hints(kind)
        values = {}
        for key_node, value in [] if empty else node.value:
            key = self.read(key_node, str, "a key")
            if key not in fields:
                self.fail(key_node, f"unknown key {prefix + key!r}; {suggest(key, fields)}")
            if key in values:
                self.fail(key_node, f"{prefix + key} is given twice; keep one")
            limits = fields[key].metadata.get("range")
            values[key] = self.read(value, hints[key], prefix + key, limits)
        for key, field in fields.items():
            if key not in values and field.default is dataclasses.MISSING:
                self.fail(node, f"the key {prefix + key!r} is missing")
        try:
            return kind(**values)
        except ProfileError as error:  # at the line of the key that it starts with, if any
            keys = {} if empty else {prefix + key.value: key for key, _ in node.value}
            self.fail(keys.get(str(error).split()[0], node), str(error))
