"""A YAML file as nodes that know their line."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import yaml

from biped_core.errors import BipedError, ProfileError
from biped_core.files.text_file import read_text

_MAX_BYTES = 1_000_000
_MAX_VALUES = 30_000  # a list of 5000 footsteps
_MAX_DEPTH = 30
_MAX_LENGTH = 4096  # [characters] of a value; the longest path
_CAUSES = {  # of PyYAML's problems, by a part of their text
    "'\\t'": "it is indented with a tab; use spaces",
    "character '`'": "a ` begins nothing in YAML; remove the fence of a block copied from Markdown",
    "could not find expected ':'": "expected `key: value`, with a space after the colon",
    "mapping values are not allowed": "check its indent, and the `key: value` of the line before",
    "found '<block": "its indent matches none of the lines before it",
    "another document": "a second document begins; remove the `---`",
}


@contextmanager
def errors_at_line(path: str | os.PathLike[str]) -> Iterator[None]:
    """Add the line to an error that begins with a key of that file, such as `stance.width`.

    This is for what is found wrong only after the file has been read.
    """
    try:
        yield
    except BipedError as error:
        file = Path(os.path.expanduser(path))
        message = str(error).removeprefix(f"{file}: ")
        if line := _line_of(file, message):
            raise type(error)(f"{file}, line {line}: {message}") from None
        raise


def _line_of(path: Path, message: str) -> int:
    """Return the line of the message's key, or of the entry of its list that it quotes; or 0."""
    dotted = re.match(r"(?!urdf /)[\w.]+(?=[ :])", message)  # a URDF's error has its own line
    if not (dotted and os.path.isfile(path)):
        return 0
    try:
        node = read_nodes(path)
    except ProfileError:
        return 0
    for part in dotted[0].split("."):
        pairs = node.value if isinstance(node, yaml.MappingNode) else []
        if not (found := [pair for pair in pairs if pair[0].value == part]):
            return 0
        key, node = found[0]
    entries = node.value if isinstance(node, yaml.SequenceNode) else []
    quoted = [each for each in entries if repr(each.value) in message.partition(";")[0]]
    return 1 + int((quoted[0] if quoted else key).start_mark.line)


def read_nodes(path: Path) -> yaml.Node | None:
    """Return the file's top node, or None if it is empty."""
    text = read_text(path, _MAX_BYTES, ProfileError)
    try:
        root: yaml.Node | None = yaml.compose(_without_idle_tabs(text), _Loader)
    except yaml.MarkedYAMLError as error:
        raise ProfileError(_explain(path, error)) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        problem = f"not YAML text; it holds the character {error.character:#x}"
        raise ProfileError(f"{path}, line {line}: {problem}") from None
    return root


def _without_idle_tabs(text: str) -> str:
    """YAML forbids a tab only in the indent of a key, but PyYAML everywhere."""
    lines = text.splitlines(keepends=True)
    indents = [0 if s.lstrip()[:1] in ("", "#") else len(s) - len(s.lstrip()) for s in lines]
    return "".join(s[:n] + s[n:].replace("\t", " ") for s, n in zip(lines, indents, strict=True))


def _explain(path: Path, error: yaml.MarkedYAMLError) -> str:
    """An open bracket or quote is noticed lines later, so the line where it opened is given too."""
    mark, start, problem = error.problem_mark, error.context_mark, error.problem or ""
    if error.context == "while scanning a simple key":
        mark = start
    if causes := [cause for part, cause in _CAUSES.items() if part in problem]:
        problem = causes[0]
    elif mark and start and start.line != mark.line:
        problem += f", {error.context} that begins in line {start.line + 1}"
    return f"{path}{f', line {mark.line + 1}' if mark else ''}: not valid YAML: {problem}"


class _Loader(yaml.SafeLoader):
    """Gives up on a file as soon as it is too large, with every use of an alias counted."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._count = self._depth = 0
        self._sizes: dict[int, int] = {}  # of each node, by its id

    def compose_node(self, parent: yaml.Node | None, index: Any) -> Any:
        before = self._count
        self._depth += 1
        if self._depth > _MAX_DEPTH or self._count > _MAX_VALUES:
            self._refuse("it is too large, or nested too deeply")
        node = super().compose_node(parent, index)
        if isinstance(node, yaml.ScalarNode) and len(node.value) > _MAX_LENGTH:
            self._refuse(f"a value is too large, at over {_MAX_LENGTH} characters")
        self._count = before + self._sizes.setdefault(id(node), self._count - before + 1)
        self._depth -= 1
        return node

    def _refuse(self, problem: str) -> NoReturn:
        raise yaml.MarkedYAMLError(problem=problem, problem_mark=self.get_mark())
