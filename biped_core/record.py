"""Records: typed, fixed-size blocks of numbers that Python, Numba and ROS all read.

A subclass of `Record` only declares fields. `zeros()` makes the NumPy record that holds them, so
compiled code updates it in place and never allocates.
"""

import dataclasses
import functools
from operator import itemgetter
from typing import Annotated, Any, Self, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]  # x + iy

_SCALARS = {float: np.float64, complex: np.complex128, int: np.int64, bool: np.int64}


class Record:
    """Fields are float, complex, int, bool, a record, or `Annotated[list[field], length]`."""

    @classmethod
    def zeros(cls) -> Self:
        """Return a new record with every field at zero."""
        return cast(Self, np.zeros(1, dtype_of(cls))[0])


def dtype_of(kind: Any) -> np.dtype[Any]:
    """Return the NumPy layout of a field type, a record, or a dataclass of numbers.

    Numba recognises a layout at once only if it is the very same object, hence the cache.
    """
    return _layout(kind)


@functools.cache
def _layout(kind: Any) -> np.dtype[Any]:
    if kind in _SCALARS:
        return np.dtype(_SCALARS[kind])
    if get_origin(kind) is Annotated:
        items, *shape = get_args(kind)
        return np.dtype((dtype_of(get_args(items)[0]), tuple(shape)))
    if get_origin(kind) is tuple:
        return np.dtype((np.float64, len(get_args(kind))))
    hints = get_type_hints(kind, include_extras=True)
    scalar = type(kind.__name__, (np.void,), {name: _field(name) for name in hints})
    return np.dtype((scalar, [(name, dtype_of(hint)) for name, hint in hints.items()]))


def _field(name: str) -> property:
    """Make `record.name` stand for `record[name]`. `np.record` takes ten times as long for it."""
    return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))


def as_row(settings: Any) -> tuple[Any, ...]:
    """Return a dataclass of numbers in the form that a record's field can be set to."""
    return dataclasses.astuple(settings)


def as_words(record: Record) -> Floats:
    """Return the record's own memory as 8-byte words, for fast copies."""
    return np.frombuffer(cast(Any, record).base, np.float64)
