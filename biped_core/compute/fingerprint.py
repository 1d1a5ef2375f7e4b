"""A hash of all the code and the constants that a function depends on, wherever they lie.

It is taken from the objects in memory, which are what the compiler reads, and not from files. So
comments, docstrings, line numbers and the other functions of a module do not count.
"""

import contextlib
import dis
import enum
import functools
import hashlib
import os
import sys
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from biped_core.compute.compiler import overloads
from biped_core.compute.record import dtype_of, is_record

_STANDARD_LIBRARY = os.path.dirname(os.__file__)
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, slice, np.dtype, np.number)
_HOLDERS = ("py_func", "_defn", "__wrapped__", "__func__", "fget", "func")  # of decorators
_CODE = (FunctionType, ModuleType, type)
_NOTES = ("__doc__", "__firstlineno__")
_OWN = __name__.rpartition(".")[0]  # this package, whose files the cache hashes whole


class Fingerprint:
    """Follows globals, modules' attributes, closures and defaults from one function.

    Attributes:
        digest: The hash of all that was reached.
        constants: For each function that was reached, its bytecode and the values that it reads as
            text, and the functions and classes among them.
    """

    def __init__(self, function: Any) -> None:
        self._overloads = overloads()
        self._mentioned: list[Any] = []  # functions and classes, as often as they are referred to
        self.constants: dict[Any, tuple[str, list[Any]]] = {}
        root = self._describe(function, ())
        for each in self._mentioned:  # which grows
            if each not in self.constants:
                start = len(self._mentioned)
                self.constants[each] = repr(self._define(each)), self._mentioned[start:]
        places = {each: place for place, each in enumerate(self.constants)}
        links = [places[each] for each in self._mentioned]
        texts = [repr((root, links)), *(text for text, _ in self.constants.values())]
        self.digest = hashlib.sha256("".join(texts).encode()).digest()

    def _define(self, value: Any) -> Any:
        """Return what a function or a class consists of."""
        if isinstance(value, type):
            members = {name: each for name, each in vars(value).items() if name not in _NOTES}
            return self._describe((value.__bases__, members), ())
        closure: list[Any] = []
        for cell in value.__closure__ or ():
            with contextlib.suppress(ValueError):  # it is empty
                closure.append(cell.cell_contents)
        defaults = value.__defaults__, value.__kwdefaults__
        parts = (_globals(value), closure, defaults, self._overloads.get(id(value)))
        code = value.__code__
        return _bytecode(code, value.__doc__), self._describe(parts, _names(code))

    def _describe(self, value: Any, names: tuple[str, ...], within: tuple[int, ...] = ()) -> Any:
        """Return `value` in a form whose `repr` is the same in every process.

        Args:
            value: Any object.
            names: The attributes to follow if it is a module, or holds one.
            within: The `id` of each object that holds it, to end a cycle.
        """
        if isinstance(value, enum.Enum):
            return self._describe((type(value), value.value), names)
        if isinstance(value, _PLAIN):
            return value
        if isinstance(value, np.ndarray | np.generic):
            return value.dtype, np.shape(value), hashlib.sha256(value.tobytes()).digest()
        if id(value) in within:
            return within.index(id(value))
        inner = functools.partial(self._describe, names=names, within=(*within, id(value)))
        if isinstance(value, tuple | list):
            return inner(type(value)), [inner(item) for item in value]
        if isinstance(value, set | frozenset):
            return [inner(item) for item in sorted(value, key=repr)]
        if isinstance(value, dict):
            return [(inner(key), inner(item)) for key, item in value.items()]
        if isinstance(value, ModuleType):
            if _is_versioned(value.__name__):
                return value.__name__
            return inner({name: getattr(value, name) for name in names if hasattr(value, name)})
        if is_record(value):
            return value.__name__, dtype_of(value).descr
        if isinstance(value, functools.partial):
            return inner((value.func, value.args, value.keywords))
        if isinstance(value, FunctionType | type):
            return self._mention(value)
        if held := [getattr(value, name) for name in _HOLDERS if hasattr(value, name)]:
            return inner((held[0], getattr(value, "targetoptions", None)))
        if _is_versioned(type(value).__module__):  # such as `math.sin`, or `numba.float32`
            return [getattr(value, name, None) for name in ("__module__", "__name__", "name")]
        return inner((type(value), getattr(value, "__dict__", None)))

    def _mention(self, value: Any) -> Any:
        """Return the name of a function or class, and see to it that it is defined."""
        is_class = isinstance(value, type)  # `functools.wraps` changes a function's `__module__`
        home = str(value.__module__ if is_class else value.__globals__.get("__name__"))
        if not _is_versioned(home) and not home.startswith(_OWN):
            self._mentioned.append(value)
        elif hasattr(value, "__wrapped__") and not is_class:  # as by `@compiled`
            return self._describe((value.__wrapped__, value.__annotations__), ())
        else:
            return home, value.__qualname__
        return value.__qualname__


def _globals(function: FunctionType) -> dict[str, Any]:
    """Return the globals that `function` reads, and maybe functions and constants that it does not.

    Disassembly alone tells a global from an attribute of the same name, and it is slow.
    """
    code, scope = function.__code__, function.__globals__
    return {
        name: scope[name]
        for name in _names(code)
        if name in scope
        and (name.isupper() or isinstance(scope[name], _CODE) or name in _loaded(code))
    }


@functools.cache
def _loaded(code: CodeType) -> set[str]:
    names = {each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL"}
    return names.union(*(_loaded(each) for each in code.co_consts if isinstance(each, CodeType)))


def _is_versioned(module: str) -> bool:
    """Return whether the versions of Python, NumPy and Numba tell what is in `module`."""
    package = module.partition(".")[0]
    if package in sys.stdlib_module_names:  # or a user's module of that name
        file = getattr(sys.modules.get(package), "__file__", None)
        return file is None or file.startswith(_STANDARD_LIBRARY)
    return package in ("numpy", "numba", "llvmlite")


@functools.cache
def _names(code: CodeType) -> tuple[str, ...]:
    """Return the names of the globals and attributes in `code` and in the functions within it."""
    nested = [_names(each) for each in code.co_consts if isinstance(each, CodeType)]
    return tuple(dict.fromkeys(sum(nested, code.co_names)))


def _bytecode(code: CodeType, docstring: str | None = None) -> Any:
    def constant(value: Any) -> Any:
        if isinstance(value, CodeType):
            return _bytecode(value)
        return sorted(map(repr, value)) if isinstance(value, frozenset) else value

    constants = [None if each is docstring else constant(each) for each in code.co_consts]
    counts = (code.co_argcount, code.co_kwonlyargcount, code.co_flags)
    return code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, counts, constants
