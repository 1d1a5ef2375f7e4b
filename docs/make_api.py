"""Write docs/api.md from the docstrings and the field comments of the public names.

Run it as `make docs`. It reads the source as text, because a field's unit and meaning are in its
trailing comment, which Python drops.
"""

import ast
import functools
import importlib
import io
import re
import textwrap
import tokenize
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "api.md"
MODULES = ("biped_walk", "biped_walk.plugins")

_HEADING = """\
# API reference

<!-- Made from the docstrings by `make docs`. Edit the source, not this page. -->

[Interface](interface.md#python) has the conventions, and the [glossary](glossary.md) the terms.
Units are SI. `float[3]` is an array of that shape, and a `complex` a horizontal vector, x + iy."""
_SECTION = re.compile(r"^(Args|Attributes|Returns|Yields|Raises|Examples?|Note):\n", re.MULTILINE)
_SHOWN_SPECIALS = ("__init__", "__call__")  # if they have a docstring


class Definition(NamedTuple):
    """The statement that defines a name, and its file."""

    name: str
    node: ast.stmt
    path: Path


def page() -> str:
    """Return the text of the page."""
    blocks, shown = [_HEADING], set()
    for module, definitions in exports().items():
        index = ", ".join(_link(each) for each in sorted(definitions, key=lambda each: each.name))
        blocks += [f"## `{module}`", _prose(ast.get_docstring(_parse(_file(module))) or ""), index]
        fresh = [each for each in definitions if each not in shown]
        shown.update(fresh)
        for each in fresh:
            if isinstance(each.node, ast.ClassDef):
                blocks += _class(each)
            elif isinstance(each.node, ast.FunctionDef):
                blocks += _function(each, "###")
        if constants := [_constant(each) for each in fresh if not hasattr(each.node, "body")]:
            blocks += [
                f"### Constants of `{module}`",
                _table(("Name", "Value", "Meaning"), constants),
            ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def undocumented() -> Iterator[str]:
    """Yield a line for each public function whose `Args:` does not list exactly its arguments."""
    for export in dict.fromkeys(each for some in exports().values() for each in some):
        for name, node, path in _methods(export) or [export]:
            if isinstance(node, ast.FunctionDef):
                listed = _entries(_sections(node).get("Args", ""))
                if wrong := {name.lstrip("*") for name in listed} ^ set(_arguments(node)):
                    yield f"{path.relative_to(ROOT)}:{node.lineno}: {name}: {sorted(wrong)}"


@functools.cache
def exports() -> dict[str, list[Definition]]:
    """Return the definitions in each public module's `__all__`, and the records within them."""
    found = {}
    for module in MODULES:
        names = importlib.import_module(module).__all__
        found[module] = definitions = [_define(_file(module), name) for name in names]
        if None in definitions:
            raise LookupError(f"{module}.{names[definitions.index(None)]} has no source here")
        for _, node, path in filter(_is_record, definitions):  # the list grows in the loop
            for name in (each.id for each in ast.walk(node) if isinstance(each, ast.Name)):
                if _is_record(inner := _define(path, name)) and inner not in definitions:
                    definitions.append(inner)
    return found


def _is_record(definition: Definition | None) -> bool:
    bases = getattr(definition.node, "bases", ()) if definition else ()
    return "Record" in map(ast.unparse, bases)


def _file(module: str) -> Path | None:
    stem = ROOT.joinpath(*module.split("."))
    return next(filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py")), None)


@functools.cache
def _parse(path: Path) -> ast.Module:
    return ast.parse(path.read_text(encoding="utf-8"))


@functools.cache
def _comments(path: Path) -> dict[int, str]:
    """Return the text of each comment, by the number of its line."""
    tokens = tokenize.generate_tokens(io.StringIO(path.read_text(encoding="utf-8")).readline)
    texts = {each.start[0]: each.string for each in tokens if each.type == tokenize.COMMENT}
    return {line: re.sub(r"#\s*((type|noqa):.*)?", "", text) for line, text in texts.items()}


def _comment(node: ast.stmt, path: Path) -> str:
    """Return the comments after a statement, or else the comment lines just above it."""
    comments, source = _comments(path), path.read_text(encoding="utf-8").splitlines()
    first = node.lineno
    if not comments.keys() & set(range(first, node.end_lineno + 1)):
        while source[first - 2].lstrip().startswith("#"):
            first -= 1
    return " ".join(filter(None, map(comments.get, range(first, node.end_lineno + 1))))


def _define(path: Path, name: str) -> Definition | None:
    """Follow the imports from `path` to the definition of `name`, if that is in this project."""
    top = _parse(path).body
    for node in top + [inner for each in top if isinstance(each, ast.If) for inner in each.body]:
        match node:
            case ast.ImportFrom(module=module, names=aliases) if source := _file(module):
                for alias in aliases:
                    if name == (alias.asname or alias.name):
                        return _define(source, alias.name)
            case ast.ClassDef() | ast.FunctionDef() if node.name == name:
                return Definition(name, node, path)
            case ast.Assign(targets=[target]) | ast.AnnAssign(target=target):
                if name in ast.unparse(target).strip("()").split(", "):
                    return Definition(name, node, path)
    return None


def _class(definition: Definition) -> list[str]:
    name, node, path = definition
    kinds = [_type(base, path) for base in node.bases]
    kinds += ["dataclass" for each in node.decorator_list if "dataclass" in ast.unparse(each)]
    if any("kw_only=True" in ast.unparse(each) for each in node.decorator_list):
        kinds.append("by keyword only")
    sections = _sections(node)
    attributes = _entries(sections.pop("Attributes", ""))
    fields = []
    for each in node.body:
        if isinstance(each, ast.AnnAssign) and (field := each.target.id)[0] != "_":
            meaning = attributes.pop(field, "") or _comment(each, path)
            plain = each.value and not isinstance(each.value, ast.Call)
            default = f" = `{ast.unparse(each.value)}`" if plain else ""
            fields.append((f"`{field}`{default}", _type(each.annotation, path), _prose(meaning)))
        elif isinstance(each, ast.FunctionDef) and each.name[0] != "_" and _is_property(each):
            meaning = _prose(_sections(each)[""])
            fields.append((f"`{each.name}`, a property", _type(each.returns, path), meaning))
    fields += [(f"`{field}`", "", _prose(meaning)) for field, meaning in attributes.items()]
    blocks = [f"### `{name}`", f"*{', '.join(kinds) or 'class'}* · {_source(path)}"]
    blocks += [*_docstring(sections), _table(("Field", "Type", "Meaning"), fields)]
    return blocks + [block for each in _methods(definition) for block in _function(each, "####")]


def _methods(owner: Definition) -> list[Definition]:
    if not isinstance(owner.node, ast.ClassDef):
        return []
    return [
        Definition(f"{owner.name}.{each.name}", each, owner.path)
        for each in owner.node.body
        if isinstance(each, ast.FunctionDef) and not _is_property(each)
        if each.name[0] != "_" or (each.name in _SHOWN_SPECIALS and ast.get_docstring(each))
    ]


def _is_property(node: ast.FunctionDef) -> bool:
    return any(ast.unparse(each).endswith("property") for each in node.decorator_list)


def _function(definition: Definition, level: str) -> list[str]:
    name, node, path = definition
    call = re.sub(r"^(self|cls)\b(, )?", "", ast.unparse(node.args)).replace("=", " = ")
    signature = f"{name}({call})" + (f" -> {ast.unparse(node.returns)}" if node.returns else "")
    lines = textwrap.fill(  # which breaks only after a comma
        re.sub(r"(?<!,) ", "\0", signature), 100, subsequent_indent="    ", break_long_words=False
    )
    code = "```python\n" + lines.replace("\0", " ") + "\n```"
    source = "" if "." in name else _source(path)
    return [f"{level} `{name}`", source, code, *_docstring(_sections(node))]


def _arguments(node: ast.FunctionDef) -> list[str]:
    given = node.args
    every = *given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg
    return [each.arg for each in every if each and each.arg not in ("self", "cls")]


def _constant(definition: Definition) -> tuple[str, str, str]:
    name, node, path = definition
    value = getattr(importlib.import_module(_module(path)), name)
    text = repr(value) if isinstance(value, int | float | str) else ast.unparse(node.value)
    return f"`{name}`", f"`{textwrap.shorten(text, 80)}`", _prose(_comment(node, path))


def _module(path: Path) -> str:
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def _type(node: ast.expr | None, path: Path) -> str:
    """Return an annotation with its aliases spelt out, and its classes linked."""
    match node:
        case None:
            return ""
        case ast.Name(id=name) if found := _define(path, name):
            if isinstance(found.node, ast.ClassDef):
                return _link(found)
            if isinstance(getattr(found.node, "value", None), ast.Subscript):
                return _type(found.node.value, found.path)
        case ast.Subscript(ast.Name("Annotated"), ast.Tuple([ast.Subscript(slice=item), *shape])):
            scope = vars(importlib.import_module(_module(path)))
            sizes = (str(scope.get(size, size)) for size in map(ast.unparse, shape))
            return f"{_type(item, path)}[{', '.join(sizes)}]"
        case ast.Subscript(ast.Name("Literal"), ast.Tuple(values)):
            return ", ".join(f"`{ast.unparse(value)}`" for value in values)
        case ast.Subscript(outer, inner):
            return f"{ast.unparse(outer)}\\[{_type(inner, path)}]"
        case ast.Tuple(items):
            return ", ".join(_type(item, path) for item in items)
        case ast.BinOp(left, _, right):
            return f"{_type(left, path)} or {_type(right, path)}"
    return ast.unparse(node)


def _link(definition: Definition) -> str:
    """Link a name to its section if it has one, and else to its source."""
    name, node, path = definition
    if not hasattr(node, "body"):
        return f"`{name}`"
    public = any(definition in some for some in exports().values())
    return f"[{name}](#{name.lower()})" if public else _source(path, name)


def _source(path: Path, text: str = "source") -> str:
    return f"[{text}](../{path.relative_to(ROOT).as_posix()})"


def _sections(node: ast.ClassDef | ast.FunctionDef) -> dict[str, str]:
    """Split a Google-style docstring by its headings. The text before the first has the key ""."""
    text, *rest = _SECTION.split(ast.get_docstring(node) or "")
    bodies = (textwrap.dedent(body).strip() for body in rest[1::2])
    return {"": text.strip()} | dict(zip(rest[::2], bodies, strict=True))


def _entries(section: str) -> dict[str, str]:
    """Return the `name: text` entries of a section. A text goes on in the indented lines."""
    found = re.findall(r"^(\S[^:\n]*):(.*(?:\n\s+.*)*)", section, re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in found}


def _docstring(sections: dict[str, str]) -> Iterator[str]:
    for title, body in sections.items():
        if title in ("Args", "Raises"):
            rows = [(f"`{name}`", _prose(text)) for name, text in _entries(body).items()]
            yield _table(("Argument", "Meaning") if title == "Args" else ("Raises", "If"), rows)
        elif title.startswith("Example"):
            yield f"```python\n{body}\n```"
        else:
            yield f"**{title}:** {_prose(body)}" if title else _prose(body)


def _prose(text: str) -> str:
    """Escape what Markdown would act on, outside code spans and indented blocks."""
    text = re.sub(r"^(\S.*\n)(?=    )", r"\1\n", text, flags=re.MULTILINE)
    return re.sub(r"(?m)(`[^`]*`|^    .*)|[*<]", lambda found: found[1] or f"\\{found[0]}", text)


def _table(heads: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    def line(cells: tuple[str, ...]) -> str:
        cells = tuple(" ".join(cell.split()).replace("|", "\\|") for cell in cells)
        return f"| {' | '.join(cells)} |"

    return "\n".join([line(heads), "|---" * len(heads) + "|", *map(line, rows)]) if rows else ""


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
