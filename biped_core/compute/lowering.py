"""Numba's types for records, and short LLVM IR for what kernels do most.

The time of a compile goes with the length of the IR. Numba's general code takes some 30
instructions to read an array in a record or to index it, and a call for a complex product or `min`.
"""

import functools
import operator
from collections import Counter
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, errors, lowering, typed_passes, types
from numba.core.compiler_machinery import register_pass
from numba.core.ir import Assign
from numba.core.ir_utils import get_definition, guard
from numba.extending import NativeValue, lower_builtin, models, register_model, unbox

from biped_core.compute.record import no_such_field

_WORD = ir.IntType(np.intp().itemsize * 8)
_RECORD_DATA = object.__basicsize__ + np.intp().itemsize  # [bytes] to PyVoidScalarObject.obval
_LONG = 100  # [assignments in Numba's IR] beyond which inlining would optimise a kernel twice
_ARRAY_DATA = 4  # the place of the pointer among the members of Numba's array


def numba_type(layout: np.dtype[Any]) -> Any:
    """Return Numba's type for a number, an array or a record of this `layout`."""
    if layout.subdtype:
        is_row = layout.ndim == 1 and not layout.base.subdtype and not numba.config.BOUNDSCHECK
        return (_Row if is_row else types.NestedArray)(numba_type(layout.base), layout.shape)
    if layout.names is None:
        return numba.from_dtype(layout)
    return _record_type(layout, id(layout.type))


def extremum_type(callee: Any, kinds: Any) -> Any:
    """Return the type of a call if it is of `min` or `max` over floats and ints, or else None."""
    if getattr(callee, "typing_key", None) not in (min, max) or len(kinds) < 2:
        return None
    plain = set(map(types.unliteral, kinds))
    if not plain <= {types.float64, types.int64}:
        return None
    return types.float64 if types.float64 in plain else types.int64


@functools.cache
def _record_type(layout: np.dtype[Any], scalar: int) -> Any:
    """Layouts with equal fields are equal whatever their class, hence its `id` in the key."""
    return _Record(layout)


class _Record(types.Record):  # type: ignore[misc]
    """A record that is named after its class. Numba's own name spells out every field."""

    def __init__(self, layout: np.dtype[Any]) -> None:
        fields = [
            (name, {"type": numba_type(field[0]), "offset": field[1]})
            for name, field in (layout.fields or {}).items()
        ]
        super().__init__(fields, layout.itemsize, aligned=False)
        self.name = layout.type.__name__

    @property
    def key(self) -> Any:
        return self.name, self.fields

    def typeof(self, key: str) -> Any:
        if key not in self.fields:
            raise errors.TypingError(no_such_field(self.name, self.fields, key))
        return super().typeof(key)

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return str(self.name)


class _Row(types.NestedArray):  # type: ignore[misc]
    """An array of one dimension in a record, whose indices are not checked."""


def _unbox_record(kind: _Record, record: Any, unboxer: Any) -> Any:
    """Read the address of a record's memory from its Python object, whose type is not checked."""
    pointer = unboxer.context.get_value_type(kind).as_pointer()
    return NativeValue(
        unboxer.builder.load(_offset(unboxer.builder, record, _RECORD_DATA, pointer))
    )


def _offset(builder: Any, start: Any, size: int, pointer: Any) -> Any:
    """Return the address `size` bytes after `start`, as a `pointer`."""
    start = builder.bitcast(start, ir.IntType(8).as_pointer())
    return builder.bitcast(builder.gep(start, [_WORD(size)], inbounds=True), pointer)


def _item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Return the address of `row[index]`. A negative index counts from the end."""
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    from_end = builder.add(index, _WORD(signature.args[0].shape[0]))
    index = builder.select(builder.icmp_signed("<", index, _WORD(0)), from_end, index)
    return builder.gep(builder.extract_value(arguments[0], _ARRAY_DATA), [index])


def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _item(context, builder, signature, arguments)
    return context.unpack_value(builder, signature.args[0].dtype, address, align=1)


def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    kind, address = signature.args[0].dtype, _item(context, builder, signature, arguments)
    value = context.cast(builder, arguments[2], signature.args[2], kind)
    context.pack_value(builder, kind, value, address, align=1)


class _Lower(lowering.Lower):  # type: ignore[misc]
    """Lowers one function. Nothing in it has a reference count."""

    def pre_lower(self) -> None:
        super().pre_lower()
        blocks = self.blocks.values()
        targets = Counter(each.target.name for block in blocks for each in block.find_insts(Assign))
        self._assigned_once = {name for name, count in targets.items() if count == 1}
        self._values: dict[str, Any] = {}  # of those, which need no place on the stack
        if targets.total() > _LONG:
            self.function.attributes.add("noinline")

    def _find_singly_assigned_variable(self) -> None:
        self._singly_assigned_vars: set[str] = set()
        self._blk_local_varmap: dict[str, Any] = {}

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._assigned_once and name not in self.varmap:
            self._values[name] = value
        else:
            self.builder.store(value, self.getvar(name))

    def loadvar(self, name: str) -> Any:
        return self._values[name] if name in self._values else super().loadvar(name)

    def lower_call(self, resty: Any, expr: Any) -> Any:
        callee, signature = self.typeof(expr.func.name), self.fndesc.calltypes[expr]
        if extremum_type(callee, signature.args) == resty and not expr.vararg:
            return self._extremum(resty, "<" if callee.typing_key is min else ">", expr.args)
        catches = self.func_ir.func_id.code.co_exceptiontable
        if not hasattr(callee, "lowered") or catches or isinstance(resty, types.Optional):
            return super().lower_call(resty, expr)
        # A kernel takes the places for its result and for an exception, and returns a status.
        context, builder = self.context, self.builder
        function = context.declare_function(self.module, callee.lowered(signature))
        arguments = self.fold_call_args(callee, signature, expr.args, expr.vararg, expr.kws)
        arguments = context.get_arg_packer(signature.args).as_arguments(builder, arguments)
        with builder.goto_entry_block():
            place = builder.alloca(context.call_conv.get_return_type(signature.return_type).pointee)
        status = builder.call(function, [place, self.function.args[1], *arguments])
        with builder.if_then(builder.icmp_signed("!=", status, status.type(0))):
            builder.ret(status)
        result = context.get_returned_value(builder, signature.return_type, builder.load(place))
        return context.cast(builder, result, signature.return_type, resty)

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        operand = self.typeof(expr.value.name) if expr.op in ("getattr", "getiter") else None
        if isinstance(operand, _Record) and isinstance(resty, _Row):
            return self._row(resty, self.loadvar(expr.value.name), operand.offset(expr.attr))
        if expr.op == "getiter" and operand == types.range_state64_type:
            call = guard(get_definition, self.func_ir, expr.value)
            callee = guard(get_definition, self.func_ir, getattr(call, "func", None))
            if getattr(callee, "value", None) is range and len(call.args) < 3 and not call.vararg:
                return self._counter(resty, self.loadvar(expr.value.name))
        return super().lower_expr(resty, expr)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        builder, kinds = self.builder, self.fndesc.calltypes[expr].args
        do = {operator.add: builder.fadd, operator.sub: builder.fsub, operator.mul: builder.fmul}
        is_scalar = resty in (types.float64, types.complex128) and kinds == (resty, resty)
        is_vector = (
            hasattr(getattr(resty, "instance_class", None), "adds_by_element")
            and set(resty) == {types.float64}
            and kinds == (resty, types.float64 if op is operator.mul else resty)
        )
        if op not in do or not (is_scalar or is_vector):
            return super().lower_binop(resty, expr, op)
        left, right = self._cast_var(expr.lhs, kinds[0]), self._cast_var(expr.rhs, kinds[1])
        if resty == types.float64:
            return do[op](left, right)
        count = len(resty) if is_vector else 2
        a = cgutils.unpack_tuple(builder, left, count)
        b = [right] * count if kinds[1] != resty else cgutils.unpack_tuple(builder, right, count)
        parts = list(map(do[op], a, b))
        if is_scalar and op is operator.mul:  # of complex numbers, in CPython's order
            crossed = map(builder.fmul, a, reversed(b))
            parts = [builder.fsub(*parts), builder.fadd(*crossed)]
        for index, part in enumerate(parts):
            left = builder.insert_value(left, part, index)
        return left

    def _extremum(self, kind: Any, order: str, variables: list[Any]) -> Any:
        """Return `min` or `max` as Python does: a NaN stays if it comes first, and else is lost."""
        compare = self.builder.fcmp_ordered if kind == types.float64 else self.builder.icmp_signed
        best, *others = (self._cast_var(variable, kind) for variable in variables)
        for other in others:
            best = self.builder.select(compare(order, other, best), other, best)
        return best

    def _counter(self, kind: Any, span: Any) -> Any:
        """Return the iterator of a range whose step is 1."""
        builder = self.builder
        start, stop = cgutils.unpack_tuple(builder, span, 2)
        count = cgutils.alloca_once_value(builder, builder.sub(stop, start))  # none if negative
        members = [cgutils.alloca_once_value(builder, start), stop, start.type(1), count]
        return cgutils.make_anonymous_struct(builder, members, self.context.get_value_type(kind))

    def _row(self, kind: _Row, record: Any, offset: int) -> Any:
        """Return Numba's array for a field: a constant, but for its pointer."""
        array = self.context.get_value_type(kind)
        members = [None, None, kind.nitems, kind.strides[0], None, kind.shape, kind.strides]
        data = _offset(self.builder, record, offset, array.elements[_ARRAY_DATA])
        return self.builder.insert_value(array(members), data, _ARRAY_DATA)


class Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    """The pass from Numba's IR to LLVM's."""

    _name = "biped_walk_lowering"
    lowering_class = _Lower


register_pass(mutates_CFG=True, analysis_only=False)(Lowering)
register_model(_Record)(models.RecordModel)
register_model(_Row)(models.NestedArrayModel)
unbox(_Record)(_unbox_record)
lower_builtin(operator.getitem, _Row, types.Integer)(_get_item)
lower_builtin(operator.setitem, _Row, types.Integer, types.Any)(_set_item)
