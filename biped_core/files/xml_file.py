"""Read a URDF or a xacro, as people really save it, into elements that know their line."""

import re
import shlex
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from biped_core.errors import ModelError
from biped_core.files.packages import is_xacro
from biped_core.files.text_file import read_text
from biped_core.files.xacro_file import MAX_BYTES, expand_xacro, without_preamble

_MAX_ELEMENTS = 100_000  # a humanoid with hands and skin has some 5000
_MAX_DEPTH = 100
_MAX_ENTITY = 1000  # [characters]
_DEFINITIONS = {"xacro:arg", "xacro:include", "xacro:macro", "xacro:property"}
_OTHER_FORMATS = {"mujoco": ", as MJCF does", "sdf": ", as SDF does"}


class Element(ET.Element):
    """An element with its line in the file, or 0 if it comes out of a xacro."""

    line = 0


def read_robot(path: Path, xacro_args: Mapping[str, str] | None = None) -> ET.Element:
    """Return the <robot> of a URDF, or of a .xacro, which is expanded with `xacro_args`."""
    robot = _Parser(path, numbered=True).parse(read_text(path, MAX_BYTES, ModelError))
    if is_xacro(path):
        robot = _Parser(path, numbered=False).parse(expand_xacro(path, xacro_args or {}))
    elif _needs_xacro(robot):
        link = shlex.join(["ln", "-s", str(path.absolute()), f"{path.absolute()}.xacro"])
        raise ModelError(
            f"urdf {path}: it is a xacro, which is a program; one is run only if its name ends in "
            f".xacro. If you trust it, rename it or run `{link}`, and give the new name"
        )
    if robot.tag != "robot":
        other = _OTHER_FORMATS.get(robot.tag, "")
        raise ModelError(f"urdf {path} holds <{robot.tag}>{other}; expected a URDF's <robot>")
    return robot


def _needs_xacro(robot: ET.Element) -> bool:
    """Return whether a file by another name is a xacro, and not a URDF with remains of one."""
    tags = {element.tag for element in robot.iter() if element.tag.startswith("xacro:")}
    values = (value for element in robot.iter() for value in element.attrib.values())
    unfinished = robot.find("joint") is None or any(re.search(r"\$(\{|\(arg)", v) for v in values)
    return bool(tags - _DEFINITIONS or (tags and unfinished))


class _Parser:
    """Takes a prefix as part of a name, as ROS does, so `<drake:x>` needs no declaration."""

    def __init__(self, path: Path, numbered: bool) -> None:
        self._path, self._numbered = path, numbered
        self._builder = ET.TreeBuilder(element_factory=Element)
        self._count = self._depth = self._references = 0
        self._prefixes: set[str] = set()
        self._expat = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.buffer_text = self._builder.data, True
        parser.EntityDeclHandler, parser.AttlistDeclHandler = self._entity, self._attribute

    def parse(self, text: str) -> ET.Element:
        self._references = text.count("&")
        try:
            self._expat.Parse(without_preamble(text), True)
        except expat.ExpatError as error:
            self._fail(f"it is not valid XML: {expat.ErrorString(error.code)}")
        root = self._builder.close()
        for prefix in sorted(self._prefixes - {"xml", "xmlns"}):  # for stricter readers of a copy
            root.attrib.setdefault(f"xmlns:{prefix}", prefix)
        return root

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count, self._depth = self._count + 1, self._depth + 1
        if self._count > _MAX_ELEMENTS:
            self._fail(f"it is too large for a robot, at over {_MAX_ELEMENTS} elements")
        if self._depth > _MAX_DEPTH:
            self._fail(f"its elements are nested too deeply, by over {_MAX_DEPTH} levels")
        attributes.pop("xmlns", None)
        self._prefixes.update(name.partition(":")[0] for name in (tag, *attributes) if ":" in name)
        element = self._builder.start(tag, attributes)
        if self._numbered and isinstance(element, Element):
            element.line = self._expat.CurrentLineNumber

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self._builder.end(tag)

    def _entity(self, name: str, _: bool, value: str | None, *__: object) -> None:
        if value is None or len(value) > _MAX_ENTITY or re.search(r"&[^#]", value):
            self._fail(f"the entity {name!r} is external, nested or too large; write its text out")
        if len(value) * self._references > MAX_BYTES:
            self._fail(f"the entity {name!r} may make it too large, at over {MAX_BYTES} bytes")

    def _attribute(self, tag: str, name: str, _: str, default: str | None, __: int) -> None:
        """A default is copied into every such element, and ROS's own parser would ignore it."""
        if default is not None:
            self._fail(f"its DOCTYPE gives <{tag}> a default for {name!r}; write it in each one")

    def _fail(self, problem: str) -> NoReturn:
        line = f", line {self._expat.CurrentLineNumber}" * self._numbered
        raise ModelError(f"urdf {self._path}{line}: {problem}") from None
