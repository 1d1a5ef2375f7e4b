"""A YAML file as nodes that know their line."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml

from biped_core.errors import BipedError, ProfileError
from biped_core.text_file import read_text

_MAX_BYTES = 1_000_000
_MAX_VALUES = 100_000
_MAX_DEPTH = 30


@contextmanager
def errors_at_line(path: str | os.PathLike[str]) -> Iterator[None]:
    """Add the line to an error that begins with a key of that file, such as `stance.width`.

    This is for what is found wrong only after the file has been read.
    """
    try:
        yield
    except BipedError as error:
        file = Path(os.path.expanduser(path))
        if line := _line_of(file, str(error)):
            raise type(error)(f"{file}, line {line}: {error}") from None
        raise


def _line_of(path: Path, message: str) -> int:
    """Return the line of the message's key, or of the entry of its list that it quotes; or 0."""
    dotted = re.match(r"(?!urdf )[\w.]+(?=[ :])", message)  # a URDF's error has its own line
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
    try:
        root: yaml.Node | None = yaml.compose(read_text(path, _MAX_BYTES, ProfileError), _Loader)
    except yaml.MarkedYAMLError as error:
        raise ProfileError(_explain(path, error)) from None
    except yaml.reader.ReaderError as error:
        raise ProfileError(
            f"{path}: not YAML text; it holds the character {error.character:#x}"
        ) from None
    return root


def _explain(path: Path, error: yaml.MarkedYAMLError) -> str:
    """An open bracket or quote is noticed lines later, so the line where it opened is given too."""
    mark, start = error.problem_mark, error.context_mark
    problem = error.problem or ""
    if "'\\t'" in problem:
        problem = "it holds a tab; use spaces"
    elif mark and start and start.line != mark.line:
        problem += f", {error.context} that begins in line {start.line + 1}"
    return f"{path}{f', line {mark.line + 1}' if mark else ''}: not valid YAML: {problem}"


class _Loader(yaml.SafeLoader):
    """Gives up on a file as soon as it is too large, with every use of an alias counted."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._count = self._depth = 0
        self._sizes: dict[int, int] = {}  # of each node, by its id

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        mark, before = self.get_mark(), self._count
        self._depth += 1
        if self._depth > _MAX_DEPTH or self._count > _MAX_VALUES:
            raise yaml.MarkedYAMLError(
                problem="it is too large, or nested too deeply", problem_mark=mark
            )
        node = super().compose_node(parent, index)
        self._count = before + self._sizes.setdefault(id(node), self._count - before + 1)
        self._depth -= 1
        return node
