"""Records: typed, fixed-size blocks of numbers that Python, Numba and ROS all read.

A subclass of `Record` only declares fields. `zeros()` makes the NumPy record that holds them, so
compiled code updates it in place and never allocates.
"""

import dataclasses
import difflib
import functools
import os
import textwrap
from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Self, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]  # x + iy
Triple = Annotated[list[float], 3]
Matrix = Annotated[list[float], 3, 3]

JIT_IS_OFF = os.environ.get("NUMBA_DISABLE_JIT", "") not in ("", "0")

_SCALARS = {float: np.float64, complex: np.complex128, int: np.int64, bool: np.int64}
_WIDTH = 88  # [characters] of a printed record, beyond which each field gets a line


class Record:
    """Fields are float, complex, int, bool, a record, or `Annotated[list[field], length]`.

    Reading a record or an array from a field gives a view. Assigning to a field copies.
    """

    @classmethod
    def zeros(cls) -> Self:
        """Return a new record with every field at zero."""
        return cast(Self, _zeros(cls))


class _Instance(np.void):  # type: ignore[misc]
    """What Python holds of a record, or of a record within one.

    NumPy takes some 150 ns to find a field by name, so a record keeps a view of each. An element of
    an array of records is made anew at each access, and has none.
    """

    _kind: ClassVar[Any]
    _views: dict[str, Any] | None = None
    _words: Floats | None = None

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # NumPy and others probe for protocols
            raise AttributeError(name)
        raise AttributeError(no_such_field(type(self).__name__, _hints(self._kind), name))

    def __setattr__(self, name: str, value: Any) -> None:
        try:
            self._views[name][0] = value  # type: ignore[index]
            return
        except (KeyError, TypeError, ValueError):  # no such view, or a value that NumPy must cast
            pass
        if name not in _hints(self._kind):
            raise AttributeError(no_such_field(type(self).__name__, _hints(self._kind), name))
        self[name] = value

    def __copy__(self, memo: Any = None) -> Any:
        twin = _zeros(self._kind)
        as_words(twin)[:] = as_words(cast(Record, self))
        return twin

    __deepcopy__ = __copy__

    def __repr__(self) -> str:
        fields = [
            f"{name}={_printed(bool(self[name]) if hint is bool else self[name])}"
            for name, hint in _hints(self._kind).items()
        ]
        return _joined(f"{type(self).__name__}(", fields, ")")

    __str__ = __repr__

    def __format__(self, spec: str) -> str:
        return format(repr(self), spec)


def dtype_of(kind: Any) -> np.dtype[Any]:
    """Return the NumPy layout of a field type, a record, or a dataclass of numbers."""
    return _layout(kind)


def is_record(kind: Any) -> bool:
    """Return whether `kind` is a subclass of `Record`."""
    return Record in getattr(kind, "__mro__", ())


@functools.cache
def whole_type(kind: Any) -> type:
    """Return the type of `kind.zeros()`. The parts of records and of arrays are of its base."""
    return type(kind.__name__, (dtype_of(kind).type,), {"__module__": kind.__module__})


def as_row(settings: Any) -> Any:
    """Return a dataclass of numbers in the form that a record's field can be set to."""
    return dataclasses.astuple(settings)


def as_words(record: Record) -> Floats:
    """Return the record's own memory as 8-byte words, for fast copies."""
    words = cast(_Instance, record)._words
    return np.frombuffer(cast(Any, record)[...]) if words is None else words


def word_kinds(dtype: np.dtype[Any], name: str = "") -> dict[str, str]:
    """Return NumPy's kind of each 8-byte word of a layout, by a name such as `soles[1].load`."""
    if dtype.subdtype:
        indices = ("".join(f"[{each}]" for each in index) for index in np.ndindex(dtype.shape))
        parts = [word_kinds(dtype.base, name + index) for index in indices]
    elif dtype.names:
        parts = [word_kinds(dtype[field], f"{name}.{field}".lstrip(".")) for field in dtype.names]
    elif dtype.kind == "c":
        parts = [{f"{name}.real": "f", f"{name}.imag": "f"}]
    else:
        parts = [{name: dtype.kind}]
    return {word: kind for part in parts for word, kind in part.items()}


def no_such_field(record: str, fields: Iterable[str], name: str) -> str:
    """Return the error for a `name` that is none of the `fields` of the class named `record`."""
    nearest = difflib.get_close_matches(name, fields)
    hint = f"did you mean {' or '.join(nearest)}?" if nearest else f"it has {', '.join(fields)}"
    return f"{record} has no field {name!r}; {hint}"


@functools.cache
def _hints(kind: Any) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)


@functools.cache
def _layout(kind: Any) -> np.dtype[Any]:
    if kind in _SCALARS:
        return np.dtype(_SCALARS[kind])
    if get_origin(kind) is Annotated:
        items, *shape = get_args(kind)
        return np.dtype((dtype_of(get_args(items)[0]), tuple(shape)))
    if get_origin(kind) is tuple:
        return np.dtype((np.float64, len(get_args(kind))))
    if not (is_record(kind) or hasattr(kind, "__dataclass_fields__")):
        raise TypeError(
            f"a record cannot hold {kind!r}: a field is float, complex, int, bool, a Record, or "
            "Annotated[list[one of these], length]"
        )
    hints = _hints(kind)
    members = {name: _number(name) if hints[name] in _SCALARS else _Part(name) for name in hints}
    members |= {"_kind": kind, "__module__": kind.__module__}
    scalar = type(kind.__name__, (_Instance,), members)
    return np.dtype((scalar, [(name, dtype_of(hint)) for name, hint in hints.items()]))


def _zeros(kind: Any) -> Any:
    record = _with_views(np.zeros(1, dtype_of(kind)))
    object.__setattr__(record, "__class__", whole_type(kind))
    return record


def _with_views(array: NDArray[Any]) -> Any:
    """Return the one record of `array`. Its views refer to `array`, so they make no cycle."""
    record, words = array[0], np.frombuffer(array)
    views: dict[str, Any] = {}
    for name, hint in _hints(record._kind).items():
        views[name] = view = array[name]
        # A memoryview is quicker. Interpreted kernels need NumPy's numbers, to divide by zero.
        if hint in (float, int, bool) and not JIT_IS_OFF:
            views[name] = view.data.cast("B").cast("d" if hint is float else "q")
    vars(record).update(_views=views, _words=words)
    return record


def _number(name: str) -> Any:
    def read(record: _Instance) -> Any:
        views = record._views
        return views[name][0] if views else record[name]

    return property(read)


class _Part:
    """Reads a field that is a record or an array, and leaves it in the holder's `__dict__`."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, record: _Instance | None, owner: type) -> Any:
        if record is None:
            return self
        if not record._views:
            return record[self._name]
        view = record._views[self._name]
        vars(record)[self._name] = part = _with_views(view) if view.ndim == 1 else view[0]
        return part


def _printed(value: Any) -> str:
    if isinstance(value, np.ndarray):
        items = [_printed(item) for item in value]
        if value.ndim > 1 or value.dtype.names:
            return _joined("[", items, "]")
        return textwrap.fill(f"[{', '.join(items)}]", _WIDTH, subsequent_indent=" ")
    return f"{value:.6g}" if isinstance(value, float | complex) else str(value)


def _joined(opening: str, items: list[str], closing: str) -> str:
    line = opening + ", ".join(items) + closing
    if len(line) <= _WIDTH and "\n" not in line:
        return line
    lines = textwrap.indent(",\n".join(items), "  ")
    return f"{opening}\n{lines},\n{closing}"
