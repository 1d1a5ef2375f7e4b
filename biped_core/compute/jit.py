"""The two decorators of the 1 ms and 5 ms loops. See `docs/kernels.md`.

`@compiled` marks the few entry points that Python calls. `@kernel` marks what they call: it is
compiled into them, and stays an ordinary function when called from Python.
"""

import functools
import inspect
import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast, get_type_hints

import numpy as np

from biped_core.compute import compiler
from biped_core.compute.cache import cache_file, read_cached, write_cached
from biped_core.compute.fingerprint import Fingerprint
from biped_core.compute.record import JIT_IS_OFF, dtype_of, is_record, whole_type

Function = TypeVar("Function", bound=Callable[..., Any])

_NUMBERS = (float, complex, int, bool)
_CONSTANTS: dict[Any, Any] = {}  # what each kernel read when it was compiled in this process

# Written out for each entry point, since a loop over `*arguments` would triple the cost of a call.
_CALLER = """
def call({names}):
    if {checks}:
        return _run_({passed})
    _refuse_({names})
"""


def kernel(function: Function) -> Function:
    """Let compiled code call `function`, with arguments of any types that it compiles for.

    Args:
        function: Stays an ordinary function when Python calls it.
    """
    compiler.register_kernel(function)
    return function


def compiled(function: Function) -> Function:
    """Compile `function` at its first call from Python, and keep the machine code on disk.

    Args:
        function: Each parameter is annotated as float, complex, int, bool or a `Record`.

    Returns:
        A function with the same parameters, for Python to call. It takes only whole
        records, as `Record.zeros` makes them, and raises TypeError for anything else.
    """
    kinds = _parameter_kinds(function)
    records = {name: whole_type(kind) for name, kind in kinds.items() if kind not in _NUMBERS}

    def first_run(*arguments: Any) -> Any:
        scope["_run_"] = (_interpreted if JIT_IS_OFF else _machine_code)(call, kinds)
        return scope["_run_"](*arguments)

    scope: dict[str, Any] = {f"_{name}_type_": whole for name, whole in records.items()}
    scope |= {"__name__": __name__, "_type_": type, "_index_": operator.index, "_run_": first_run}
    scope["_refuse_"] = functools.partial(_refuse, function, kinds)
    source = _CALLER.format(
        names=", ".join(kinds),
        checks=" and ".join(f"_type_({name}) is _{name}_type_" for name in records) or True,
        passed=", ".join(f"_index_({name})" if kinds[name] is int else name for name in kinds),
    )
    exec(compile(source, f"<call of {function.__qualname__}>", "exec"), scope)
    call: Any = functools.wraps(function)(scope["call"])
    call.__defaults__, call.__annotations__ = function.__defaults__, kinds
    return cast(Function, call)


def _parameter_kinds(function: Callable[..., Any]) -> dict[str, Any]:
    hints, kinds = get_type_hints(function), {}
    for name, parameter in inspect.signature(function).parameters.items():
        kinds[name] = kind = hints.get(name)
        is_plain = parameter.kind == parameter.POSITIONAL_OR_KEYWORD
        if not (is_plain and (is_record(kind) or kind in _NUMBERS)):
            raise TypeError(
                f"@compiled {function.__qualname__} cannot take `{parameter}`: each parameter must "
                "be a plain one, annotated as float, complex, int, bool or a Record. An array goes "
                "in a record's field"
            )
    return kinds


def _refuse(function: Callable[..., Any], kinds: dict[str, Any], *arguments: Any) -> None:
    for (name, kind), given in zip(kinds.items(), arguments, strict=True):
        if kind not in _NUMBERS and type(given) is not whole_type(kind):
            is_part = type(given) is dtype_of(kind).type
            raise TypeError(
                f"`{name}` of {function.__qualname__} must be a whole record from "
                f"{kind.__name__}.zeros(), not "
                + (
                    "a part of a record or of an array: pass what holds it, or a copy.copy() of it"
                    if is_part
                    else f"a {type(given).__module__}.{type(given).__name__}"
                )
            )


def _machine_code(call: Any, kinds: dict[str, Any]) -> Callable[..., Any]:
    """Return the entry point from the cache, or else compile it."""
    path = cache_file(call.__name__, call, compiler.processor().encode())
    if stored := read_cached(path):
        return compiler.load_entry(stored)
    constants = Fingerprint(call).constants
    if any(_CONSTANTS.get(each, now) != now for each, now in constants.items()):
        compiler.forget_kernels()
    _CONSTANTS.update(constants)
    # The symbol is named after the key, so code from different processes can be loaded together.
    names = ", ".join(f"argument{index}" for index in range(len(kinds)))
    entry = eval(
        f"lambda {names}: call({names})", {"call": kernel(call.__wrapped__), "__name__": __name__}
    )
    entry.__qualname__ = path.stem.replace("-", "_")
    layouts = [np.dtype(bool) if kind is bool else dtype_of(kind) for kind in kinds.values()]
    run, stored = compiler.compile_entry(entry, layouts)
    if stored:
        write_cached(path, stored)
    return run


def _interpreted(call: Any, kinds: dict[str, Any]) -> Callable[..., Any]:
    """Return the entry point as Python, in which a division by zero gives inf or NaN as well."""

    def run(*arguments: Any) -> Any:
        pairs = zip(kinds.values(), arguments, strict=True)
        values = [dtype_of(k).type(given) if k in (float, complex) else given for k, given in pairs]
        with np.errstate(all="ignore"):
            return call.__wrapped__(*values)

    return run
