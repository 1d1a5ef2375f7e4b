"""Numba's types for records, and short LLVM IR for what kernels do most.

The time of a compile goes with the length of the IR. Numba's general code takes some 30
instructions to read an array in a record, as many to index it, and a call for a complex product.
"""

import functools
import operator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import lowering, typed_passes, types
from numba.core.compiler_machinery import register_pass
from numba.extending import NativeValue, lower_builtin, models, register_model, unbox

_WORD = ir.IntType(np.intp().itemsize * 8)
_RECORD_DATA = object.__basicsize__ + np.intp().itemsize  # [bytes] to PyVoidScalarObject.obval
_ARRAY_DATA = 4  # the place of the pointer among the members of Numba's array


def numba_type(layout: np.dtype[Any]) -> Any:
    """Return Numba's type for a number, an array or a record of this `layout`."""
    if layout.subdtype:
        is_row = layout.ndim == 1 and not layout.base.subdtype and not numba.config.BOUNDSCHECK
        return (_Row if is_row else types.NestedArray)(numba_type(layout.base), layout.shape)
    return (
        numba.from_dtype(layout) if layout.names is None else _record_type(layout, id(layout.type))
    )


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
    def lower_expr(self, resty: Any, expr: Any) -> Any:
        holder = self.typeof(expr.value.name) if expr.op == "getattr" else None
        if isinstance(holder, _Record) and isinstance(resty, _Row):
            return self._row(resty, self.loadvar(expr.value.name), holder.offset(expr.attr))
        return super().lower_expr(resty, expr)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        signature, builder = self.fndesc.calltypes[expr], self.builder
        simple = {
            operator.add: builder.fadd,
            operator.sub: builder.fsub,
            operator.mul: builder.fmul,
        }
        kinds = {resty, *signature.args}
        if op not in simple or kinds not in ({types.float64}, {types.complex128}):
            return super().lower_binop(resty, expr, op)
        operands = [self._cast_var(operand, resty) for operand in (expr.lhs, expr.rhs)]
        if resty == types.float64:
            return simple[op](*operands)
        a, b, c, d = (builder.extract_value(each, part) for each in operands for part in (0, 1))
        if op is operator.mul:  # (a + ib) (c + id), in CPython's order
            real = builder.fsub(builder.fmul(a, c), builder.fmul(b, d))
            imag = builder.fadd(builder.fmul(a, d), builder.fmul(b, c))
        else:
            real, imag = simple[op](a, c), simple[op](b, d)
        return builder.insert_value(builder.insert_value(operands[0], real, 0), imag, 1)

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
