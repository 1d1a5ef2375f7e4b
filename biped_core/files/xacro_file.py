"""Expand a xacro, with or without a ROS install.

A xacro is a program that may print, never end or fill the memory, so it runs in a process of its
own: this module, as a script.
"""

import contextlib
import importlib.util
import json
import os
import re
import resource
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.dom import minidom

from biped_core.errors import ModelError
from biped_core.files.packages import find_package, is_xacro
from biped_core.files.text_file import read_text

MAX_BYTES = 10_000_000  # of a URDF or a xacro

_CPU_TIME = 5  # [s]
_WALL_TIME = 60.0  # [s]
_MEMORY = 2**30  # [bytes]
_TOO_MUCH = "it is too large, or its macros or includes never end"
_PLACEHOLDER = "biped_walk_plain_urdf"  # the tag that xacro sees of such a file

# By request: the files that were read, their contents then, and the URDF.
_expanded: dict[str, tuple[list[str], list[int], str]] = {}


def expand_xacro(path: Path, arguments: Mapping[str, str]) -> str:
    """Return the URDF's text. It is made anew only if one of its files has changed.

    If it includes the file of the argument `urdf`, and that is no .xacro, the file is not run: its
    elements are copied in afterwards.
    """
    request = json.dumps([str(path.absolute()), dict(arguments)])
    files, digests, urdf = _expanded.get(request, ([], [], ""))
    if not files or digests != _digests(files):
        files, urdf = _run(path, request)
        _expanded[request] = files, _digests(files), urdf
    return urdf


def without_preamble(text: str) -> str:
    """Return XML without its declaration, which blank lines or a comment may wrongly precede."""
    return re.sub(r"<\?xml\s[^<>\n]*\?>", "", text, count=1)


def _digests(files: list[str]) -> list[int]:
    return [os.path.isfile(file) and hash(Path(file).read_bytes()) for file in files]


def _run(path: Path, request: str) -> tuple[list[str], str]:
    if importlib.util.find_spec("xacro") is None:
        raise ModelError(f"{path} needs the package xacro; install it, or give a URDF")
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    try:
        answer = json.loads(
            subprocess.run(
                [sys.executable, "-P", "-m", __name__],
                input=request.encode(),
                capture_output=True,
                env=environment,
                timeout=_WALL_TIME,
            ).stdout
        )
    except (subprocess.TimeoutExpired, json.JSONDecodeError):
        answer = {"error": _TOO_MUCH}
    if "error" in answer:
        raise ModelError(f"xacro cannot expand {path}: {answer['error']}")
    return answer["files"], answer["urdf"]


def _expand(path: str, arguments: dict[str, str]) -> dict[str, Any]:
    """Run xacro, with our ways to read a file and to find a package in place of its own."""
    import xacro
    import xacro.substitution_args

    given, plain = Path(arguments.get("urdf", path)), ""

    def parse(_: None, name: str) -> minidom.Document:
        nonlocal plain
        text = read_text(Path(name), MAX_BYTES, ModelError)
        document = minidom.parseString(without_preamble(text))
        if name == path or is_xacro(given) or Path(name).resolve() != given.resolve():
            return document
        robot: Any = document.documentElement
        plain = "".join(node.toxml() for node in robot.childNodes)
        return minidom.parseString(f"<robot><{_PLACEHOLDER}/></robot>")

    xacro.parse = parse
    xacro.substitution_args._eval_find = lambda package: str(find_package(package, Path(path)))
    try:
        urdf = xacro.process_file(path, mappings=arguments).toxml()
    except Exception as error:  # xacro lets out whatever its parser or an expression raises
        cause: BaseException = error
        while inner := getattr(cause, "exc", None):
            cause = inner
        if isinstance(cause, RecursionError | MemoryError):
            return {"error": _TOO_MUCH}
        inside = f" (in {xacro.filestack[-1]})" if len(xacro.filestack) > 1 else ""
        text = str(cause if isinstance(cause, ModelError) else error)
        advice = "; give its <xacro:arg> a default" * ("Undefined substitution arg" in text)
        return {"error": " ".join(text.split())[:500] + inside + advice}
    urdf = urdf.replace(f"<{_PLACEHOLDER}/>", plain)
    if len(urdf) > MAX_BYTES:
        return {"error": _TOO_MUCH}
    return {"files": [path, *xacro.all_includes], "urdf": urdf}


def _main() -> None:
    for limit, most in ((resource.RLIMIT_CPU, _CPU_TIME), (resource.RLIMIT_AS, _MEMORY)):
        with contextlib.suppress(ValueError):  # it is lower already
            resource.setrlimit(limit, (most, most))
    with contextlib.redirect_stdout(sys.stderr):
        answer = _expand(*json.load(sys.stdin))
    print(json.dumps(answer))


if __name__ == "__main__":
    _main()
