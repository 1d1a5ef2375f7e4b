"""Numba for the 1 ms and 5 ms loops.

`@compiled` marks the few entry points that Python calls. `@kernel` marks what they call: it is
compiled into them, and stays an ordinary function when called from Python.
"""

import functools
import hashlib
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_CORE = Path(__file__).parent
# Without Numba's runtime, `_nrt`, code that allocates does not compile, and the rest does sooner.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_WITH_KERNELS: set[str] = set()  # packages


def kernel(function: Function) -> Function:
    """Let compiled code call `function`."""
    _WITH_KERNELS.add(_package(function))
    return cast(Function, register_jitable(**_OPTIONS)(function))


def compiled(function: Function) -> Function:
    """Compile `function` at its first call, and keep the result on disk.

    Its arguments are numbers, and whole records from `Record.zeros`. Numba takes some 10 us to
    receive a large record but 0.2 us for an array, so each goes in as the array that holds it.
    """
    records = [hint not in (int, float, complex) for hint in _parameter_types(function)]
    names = [f"argument{index}" for index in range(len(records))]

    def forward(to: Callable[..., Any], suffix: str) -> Any:
        """Return `lambda argument0, ...: to(argument0<suffix>, ...)`, the suffix on records."""
        passed = [name + suffix * record for name, record in zip(names, records, strict=True)]
        source = f"lambda {', '.join(names)}: to({', '.join(passed)})"
        forwarder = eval(compile(source, __file__, "eval"), {"to": to, "__name__": __name__})
        forwarder.__qualname__ = function.__qualname__
        return forwarder

    entry = forward(kernel(function), "[0]")
    called = {_package(each) for each in function.__globals__.values() if inspect.isfunction(each)}
    packages = {_package(function)} | (called & _WITH_KERNELS) - {_CORE.name}
    from_arrays = _cached(entry, frozenset(packages))
    return cast(Function, functools.wraps(function)(forward(from_arrays, ".base")))


def cache_folder(packages: frozenset[str]) -> Path:
    """Return where to keep what is made from the source of `packages` and of this one."""
    settings: Any = config
    cache_home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(settings.CACHE_DIR or cache_home, "biped_walk", _fingerprint(packages))


def _package(function: Callable[..., Any]) -> str:
    return function.__module__.partition(".")[0]


def _parameter_types(function: Callable[..., Any]) -> list[Any]:
    return [parameter.annotation for parameter in inspect.signature(function).parameters.values()]


def _cached(entry: Any, packages: frozenset[str]) -> Any:
    """Numba notices a change only in the file of the function itself, not in what it calls.

    So the cache folder is named after all the source that the function can reach.
    """
    settings: Any = config
    user_folder = settings.CACHE_DIR
    settings.CACHE_DIR = str(cache_folder(packages))
    try:
        return numba.njit(cache=True, **_OPTIONS)(entry)
    finally:
        settings.CACHE_DIR = user_folder


@functools.cache
def _fingerprint(packages: frozenset[str]) -> str:
    digest = hashlib.sha256()
    sources = [path for package in packages for path in (_CORE.parent / package).rglob("*.py")]
    for path in sorted({*_CORE.glob("*.py"), *sources}):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
