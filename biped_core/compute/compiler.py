"""Kernels to machine code. Only this file and `lowering.py` use Numba's private parts.

Numba by itself optimises each function and emits its machine code, together with all its callees,
so a leaf is compiled once for every function above it. Here a kernel is only lowered to LLVM IR,
and LLVM runs once for each entry point.
"""

import functools
import gc
import inspect
import pickle
import re
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from numba.core import codegen, compiler, errors, serialize, typed_passes, types, untyped_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import models, register_model

from biped_core.compute.lowering import Lowering, extremum_type, numba_type

Function = Callable[..., Any]

_NOISE = re.compile(  # in an error: about the passes, and about the function that `jit.py` writes
    r"(Failed in nopython mode pipeline|During: Pass ).*\n?"
    r"|.*During: typing of call at <string>(?s:.*)"
)
_PASSES = (  # Numba's own, without those for closures, `with`, array expressions and threads
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.DeadBranchPrune,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.InlineOverloads,
    Lowering,
    typed_passes.NoPythonBackend,
)


@functools.cache
def register_kernel(function: Function) -> None:
    """Let compiled code call `function`."""
    templates.infer_global(function, _KernelType(function))


def compile_entry(
    function: Function, layouts: list[np.dtype[Any]]
) -> tuple[Function, bytes | None]:
    """Compile `function` for arguments of these `layouts`.

    Returns:
        The machine code as a function, which does not check that its records are of these layouts.
        And the same as bytes for `load_entry`, or None if it holds addresses of this process.
    """
    collecting = gc.isenabled()
    gc.disable()  # its passes over the IR would take a tenth of the time
    try:
        with global_compiler_lock:
            result = _compile(function, tuple(map(numba_type, layouts)), _Program)
            for environment in result._find_referenced_environments():  # `print` needs them
                result.codegen.set_env(environment.env_name, environment)
            portable = not result.library.has_dynamic_globals
            return result.entry_point, serialize.dumps(result._reduce()) if portable else None
    except errors.NumbaError as error:
        error.args = (_NOISE.sub("", str(error)).strip(),)
        raise
    finally:
        if collecting:
            gc.enable()


def load_entry(stored: bytes) -> Function:
    """Return the function that `compile_entry` gave these bytes for, without loading the passes."""
    with global_compiler_lock:
        result = compiler.CompileResult._rebuild(cpu_target.target_context, *pickle.loads(stored))
    entry: Function = result.entry_point
    return entry


def forget_kernels() -> None:
    """Make each kernel read its globals anew when it is next compiled into an entry point."""
    _LOWERED.clear()
    _TYPING.signatures.clear()


def processor() -> str:
    """Return the CPU and the features that machine code is made for."""
    return repr(cpu_target.target_context.codegen().magic_tuple())


def overloads() -> dict[int, list[Function]]:
    """Return what `numba.extending.overload` has registered, by the `id` of what it overloads."""
    found: dict[int, list[Function]] = {}
    for overloaded, kind in templates.builtin_registry.globals:
        for template in getattr(kind, "templates", ()):
            if hasattr(template, "_overload_func"):
                found.setdefault(id(overloaded), []).append(template._overload_func)
    return found


def _lower(function: Function, arguments: tuple[Any, ...]) -> Any:
    """Make a kernel ready to be called, and return its descriptor."""
    result = _compile(function, arguments, _Fragment)
    descriptor = result.fndesc
    descriptor.typemap = descriptor.calltypes = None  # which would keep Numba's IR in memory
    result.library.environment = result.environment  # which Numba holds only weakly
    cpu_target.target_context.insert_user_function(descriptor, descriptor, [result.library])
    return descriptor


def _compile(function: Function, arguments: tuple[Any, ...], kind: type) -> Any:
    flags = compiler.Flags()
    flags.error_model = "numpy"  # a division by zero gives inf or NaN
    flags.nrt = False  # without Numba's runtime, code that allocates does not compile
    flags.enable_ssa = flags.no_cfunc_wrapper = True
    flags.no_compile = flags.no_cpython_wrapper = kind is _Fragment
    target = cpu_target.target_context
    library = kind(target.codegen(), function.__qualname__)
    library.enable_object_caching()
    return compiler.compile_extra(
        _TYPING, target, function, arguments, None, flags, {}, library, _Pipeline
    )


class _Typing:
    """Numba's typing context, which here remembers the signature of each call that it has typed."""

    def __init__(self) -> None:
        self.signatures: dict[Any, Any] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(cpu_target.typing_context, name)

    def resolve_function_type(self, function: Any, args: Any, kws: Any) -> Any:
        if (kind := extremum_type(function, args)) and not kws:  # for which Numba would compile
            return templates.signature(kind, *[kind] * len(args))
        key = (function, tuple(args), tuple(dict(kws).items()))
        if self.signatures.get(key) is None:
            self.signatures[key] = cpu_target.typing_context.resolve_function_type(
                function, args, kws
            )
        return self.signatures[key]


_TYPING = _Typing()


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        manager = PassManager("nopython")
        for each in _PASSES:
            manager.add_pass(each, each.name())
        manager.finalize()
        return [manager]


class _Fragment(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The LLVM IR of one kernel, not optimised, and the list of the libraries that it calls."""

    def add_llvm_module(self, module: Any) -> None:
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """Return it with all its callees, for a caller that Numba compiles in its own way."""
        module = self._final_module.clone()
        self._link_callees(module)
        for function in module.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        return module

    def _link_callees(self, module: Any) -> None:
        callees = list(dict.fromkeys(self._linking_libraries))
        for callee in callees:  # which grows
            if isinstance(callee, _Fragment):
                callees += [c for c in dict.fromkeys(callee._linking_libraries) if c not in callees]
                module.link_in(callee._final_module, preserve=True)
        for callee in callees:
            if not isinstance(callee, _Fragment):
                module.link_in(callee._get_module_for_linking(), preserve=True)


class _Program(_Fragment):
    """An entry point, linked with all that it calls and then optimised."""

    _get_module_for_linking = codegen.JITCodeLibrary._get_module_for_linking

    def finalize(self) -> None:
        module = self._final_module
        exported = {value.name for value in (*module.functions, *module.global_variables)}
        exported -= {function.name for function in module.functions if function.is_declaration}
        self._link_callees(module)
        for function in module.functions:
            if not function.is_declaration and function.name not in exported:
                function.linkage = "internal"  # so it is dropped once it has been inlined
        for variable in module.global_variables:
            if variable.linkage == llvm.Linkage.common and variable.name not in exported:
                variable.linkage = "linkonce_odr"  # an environment, dropped unless it is used
        manager, builder = self._codegen._module_pass_manager(opt=2, loop_vectorize=False)
        manager.run(module, builder)
        self._finalize_final_module()


_LOWERED: dict[tuple[Function, tuple[Any, ...]], Any] = {}  # by kernel and argument types


class _KernelType(types.Callable, types.Opaque):  # type: ignore[misc]
    """Numba's type of one kernel. Typing a call lowers the kernel for the types of the call."""

    def __init__(self, function: Function) -> None:
        self._function = function
        super().__init__(f"kernel {function.__qualname__}")

    @property
    def key(self) -> Function:
        return self._function

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        parameters = inspect.signature(self._function)
        arguments = templates.fold_arguments(
            parameters,
            args,
            kws,
            lambda index, parameter, kind: types.unliteral(kind),
            lambda index, parameter, default: types.Omitted(default),
            lambda index, parameter, kinds: types.StarArgTuple(kinds),
        )
        key = (self._function, arguments)
        if key not in _LOWERED:
            _LOWERED[key] = errors.TypingError(f"{self} calls itself, which a kernel cannot")
            try:
                _LOWERED[key] = _lower(self._function, arguments)
            except errors.TypingError as error:
                _LOWERED[key] = error
            except BaseException:
                del _LOWERED[key]
                raise
        if isinstance(result := _LOWERED[key], Exception):
            raise result
        return templates.signature(result.restype, *arguments).replace(pysig=parameters)

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True

    def get_impl_key(self, sig: Any) -> Any:
        return _LOWERED[self._function, sig.args]

    def lowered(self, sig: Any) -> Any:
        """Return the descriptor of the kernel for `sig`, and link it to what is being lowered."""
        descriptor = self.get_impl_key(sig)
        target = cpu_target.target_context
        target.add_linking_libs(target.get_function(self, sig).libs)
        return descriptor


register_model(_KernelType)(models.OpaqueModel)
