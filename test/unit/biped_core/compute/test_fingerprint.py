"""An edit to a user's sources recompiles an entry point if, and only if, it depends on them."""

import importlib
import sys

import pytest

HEADER = """
import enum, typing
import numba, numba.extending, numpy as np
from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record
"""
SOURCES = {
    "mine/entry.py": """
import mine.sub.deep
import turtle  # the user's, not the standard library's
from mine.layout import State
from mine.values import GAIN, TABLE, Mode, Pair, jitted, overloaded, shifted

second = object()  # is named like a field

@compiled
def run(state: State) -> float:
    '''Add up.'''
    total = mine.sub.deep.outer() + turtle.single() + turtle.OFFSET + GAIN + TABLE[1]
    total += Mode.ON.value + Pair(1.0, 0.0).left + jitted() + overloaded() + shifted()
    return total + state.inner.second + 100.0
""",
    "mine/sub/deep.py": """
from mine.sub.leaf import leaf

@kernel
def outer():
    return leaf()
""",
    "mine/sub/leaf.py": """
@kernel
def leaf(by_default=101.0):
    return by_default + 102.0

@kernel
def unused():
    return 200.0
""",
    "mine/layout.py": """
class Inner(Record):
    first: float; second: float

class State(Record):
    inner: Inner
""",
    "mine/values.py": """
GAIN, TABLE, UNUSED = 103.0, np.array([0.0, 104.0]), 201.0
Pair = typing.NamedTuple("Pair", [("left", float), ("right", float)])

class Mode(enum.Enum):
    ON = 105.0

@numba.njit
def jitted():
    return 106.0

def overloaded(): ...

@numba.extending.overload(overloaded)
def _choose():
    return lambda: 107.0

def make(shift):
    return kernel(lambda: shift)

shifted = make(108.0)
""",
    "turtle.py": """
OFFSET = 109.0

@kernel
def single():
    return 110.0
""",
}
TOTAL = sum(range(100, 111)) + 2.0


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Write the sources with one text replaced, import them anew, and call the entry point."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in [name for name in sys.modules if name.startswith(("mine", "turtle"))]:
            del sys.modules[name]

    def call(old="", new=""):
        assert old in "".join(SOURCES.values())
        for name, source in SOURCES.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(HEADER + source.replace(old, new))
        forget()
        importlib.invalidate_caches()
        entry = importlib.import_module("mine.entry")
        state = entry.State.zeros()
        state.inner.second = 1.0
        return entry.run(state)

    yield call
    forget()


def test_each_edit_of_what_is_reached_changes_the_result(run):
    assert run() == TOTAL
    edits = {
        "the entry point": ("100.0", "100.5"),
        "a default": ("101.0", "101.5"),
        "a kernel of a kernel, in a subfolder": ("102.0", "102.5"),
        "an imported constant": ("103.0", "103.5"),
        "an array": ("104.0", "104.5"),
        "an enum": ("105.0", "105.5"),
        "a function under njit": ("106.0", "106.5"),
        "an overload": ("107.0", "107.5"),
        "a closure": ("108.0", "108.5"),
        "a module's constant": ("109.0", "109.5"),
        "a module's kernel, in a single file": ("110.0", "110.5"),
    }
    assert {name: run(*edit) for name, edit in edits.items()} == dict.fromkeys(edits, TOTAL + 0.5)
    assert run('"left", float), ("right"', '"right", float), ("left"') == TOTAL - 1.0
    assert run("first: float; second: float", "second: float; first: float") == TOTAL


def test_other_edits_compile_nothing(run, cache_folder):
    run()
    for edit in [
        ("200.0", "0.0"),
        ("201.0", "0.0"),
        ("Add up.", "Sum."),
        ("@kernel", "# a comment\n@kernel"),
        ("object()", "[1.0]"),
    ]:
        assert run(*edit) == TOTAL
        assert len(list(cache_folder.rglob("*.bin"))) == 1, edit
