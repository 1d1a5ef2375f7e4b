"""Records: typed, fixed-size blocks of numbers that Python, Numba and ROS all read.

A subclass of `Record` only declares fields. `zeros()` makes the NumPy record that holds them, so
compiled code updates it in place and never allocates.
"""

import dataclasses
import functools
from typing import Annotated, Any, Self, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]  # x + iy
Triple = Annotated[list[float], 3]
Matrix = Annotated[list[float], 3, 3]

_SCALARS = {float: np.float64, complex: np.complex128, int: np.int64, bool: np.int64}


class Record:
    """Fields are float, complex, int, bool, a record, or `Annotated[list[field], length]`."""

    @classmethod
    def zeros(cls) -> Self:
        """Return a new record with every field at zero."""
        array = np.zeros(1, dtype_of(cls))
        record = array[0]
        record._views = {name: array[name] for name in array.dtype.names or ()}
        return cast(Self, record)


class _Instance(np.void):  # type: ignore[misc]
    """What Python holds of a record, or of a record within one."""

    _views: dict[str, NDArray[Any]] | None = None  # of each field, if it is a whole record

    @functools.cached_property
    def _words(self) -> Floats:
        return np.frombuffer(cast(Any, self).base, np.float64)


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
    scalar = type(kind.__name__, (_Instance,), {name: _field(name) for name in hints})
    return np.dtype((scalar, [(name, dtype_of(hint)) for name, hint in hints.items()]))


def _field(name: str) -> property:
    """Make `record.name` stand for `record[name]`, without the view that NumPy builds each time."""

    def read(record: _Instance) -> Any:
        views = record._views
        return views[name][0] if views else record[name]

    def write(record: _Instance, value: Any) -> None:
        if views := record._views:
            views[name][0] = value
        else:
            record[name] = value

    return property(read, write)


def as_row(settings: Any) -> Any:
    """Return a dataclass of numbers in the form that a record's field can be set to."""
    return dataclasses.astuple(settings)


def as_words(record: Record) -> Floats:
    """Return the record's own memory as 8-byte words, for fast copies."""
    return cast(_Instance, record)._words
