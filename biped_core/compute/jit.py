"""Numba for the 1 ms and 5 ms loops.

`@compiled` marks the few entry points that Python calls. `@kernel` marks what they call: it is
compiled into them, and stays an ordinary function when called from Python.
"""

import functools
import inspect
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, compiler, serialize
from numba.extending import register_jitable

from biped_core.compute.cache import cache_file, read_cached, write_cached

Function = TypeVar("Function", bound=Callable[..., Any])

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

    from_arrays: Any = numba.njit(**_OPTIONS)(forward(kernel(function), "[0]"))
    from_arrays._cache = _MachineCode(function)
    return cast(Function, functools.wraps(function)(forward(from_arrays, ".base")))


class _MachineCode(caching.NullCache):  # type: ignore[misc]
    """Takes the place of Numba's cache for one function.

    That one misses a change in what the function calls, cannot be read without being written, and
    loads the whole compiler, with SciPy, just to read a file.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        used = filter(inspect.isfunction, function.__globals__.values())
        self._packages = {_package(each) for each in used} & _WITH_KERNELS - {"biped_core"}
        self._packages |= {_package(function)}
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the function as compiled for the argument types `sig`, or None."""
        if content := read_cached(self._file(sig, target_context)):
            results: Any = compiler.CompileResult
            return results._rebuild(target_context, *pickle.loads(content))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Keep the compiled result `cres`, unless it holds addresses of this process."""
        if not cres.library.has_dynamic_globals:
            write_cached(self._file(sig, cres.target_context), serialize.dumps(cres._reduce()))

    def _file(self, sig: Any, target_context: Any) -> Path:
        source = Path(inspect.getfile(self._function)).read_bytes()  # it may be in no package
        cpu = target_context.codegen().magic_tuple()
        inputs = source + repr((sig, cpu)).encode()
        return cache_file(self._function.__name__, self._packages, inputs)


def _package(function: Callable[..., Any]) -> str:
    return function.__module__.partition(".")[0]


def _parameter_types(function: Callable[..., Any]) -> list[Any]:
    return [parameter.annotation for parameter in inspect.signature(function).parameters.values()]
