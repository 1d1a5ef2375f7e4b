"""Numba for the 1 ms and 5 ms loops.

`@compiled` marks the few entry points that Python calls. `@kernel` marks what they call: it is
compiled into them, and stays an ordinary function when called from Python.
"""

import functools
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_CORE = Path(__file__).parent


def kernel(function: Function) -> Function:
    """Let compiled code call `function`."""
    return cast(Function, register_jitable(error_model="numpy")(function))


def compiled(function: Function) -> Function:
    """Compile `function` at its first call, and keep the result on disk.

    Numba notices a change only in the file of the function itself, not in the kernels that it
    calls. So the cache folder is named after all the source that the function can reach.
    """
    package = _CORE.parent / function.__module__.partition(".")[0]
    user_folder = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    cache_home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(user_folder or cache_home, "biped_walk", _fingerprint(package))
    numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = user_folder  # type: ignore[attr-defined]


@functools.cache
def _fingerprint(package: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted({*_CORE.glob("*.py"), *package.rglob("*.py")}):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
