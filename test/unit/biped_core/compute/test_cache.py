"""The files on disk: whatever happens to them costs only time, and that is said."""

import multiprocessing
import os
import subprocess
import sys

import pytest

from biped_core.compute.cache import cache_file, read_cached, write_cached

CONTENT = bytes(range(256)) * 400

PROGRAM = """
import sys
from biped_core.compute.jit import compiled

@compiled
def scaled(x: float) -> float:
    return {factor} * x

print(scaled(1.5), "compiled" if "numba.np.linalg" in sys.modules else "read")
"""


@pytest.fixture
def path():
    return cache_file("thing", len, b"inputs")


def run(folder, factor=2.0):
    (folder / "program.py").write_text(PROGRAM.format(factor=factor))
    command = [sys.executable, folder / "program.py"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout.strip(), done.stderr


def test_a_cold_cache_says_so_once_and_a_warm_one_says_nothing(path, caplog):
    assert read_cached(path) is read_cached(path.with_name("other")) is None
    write_cached(path, CONTENT)
    assert read_cached(path) == CONTENT
    (said,) = caplog.messages
    assert f"{path.parent.parent} is cold" in said


@pytest.mark.parametrize(
    "damage",
    [
        lambda good: b"",
        lambda good: good[:1000],
        lambda good: good + b"\0",
        lambda good: good[:99] + bytes([good[99] ^ 1]) + good[100:],
    ],
)
def test_a_damaged_file_is_not_read(path, damage):
    write_cached(path, CONTENT)
    path.write_bytes(damage(path.read_bytes()))
    assert read_cached(path) is None


def test_the_file_of_other_inputs_is_not_read_under_this_name(path):
    write_cached(other := cache_file("thing", len, b"other inputs"), CONTENT)
    other.rename(path)
    assert read_cached(path) is None


@pytest.mark.parametrize("obstacle", ["file for a folder", "folder for the file", "read-only"])
def test_a_cache_that_cannot_be_written_says_so_once(path, obstacle, caplog):
    if obstacle == "file for a folder":
        path.parent.parent.parent.touch()
    elif obstacle == "folder for the file":
        path.mkdir(parents=True)
    elif os.geteuid() == 0:
        pytest.skip("root writes to a read-only folder")
    else:
        path.parent.mkdir(0o555, parents=True)
    write_cached(path, CONTENT)
    write_cached(path, CONTENT)
    (said,) = caplog.messages
    assert "cannot be written" in said
    assert "NUMBA_CACHE_DIR" in said
    assert set(path.parent.glob("*")) <= {path}


def test_two_writers_never_leave_half_a_file(path):
    def rewrite():
        for _ in range(50):
            write_cached(path, CONTENT)

    write_cached(path, CONTENT)
    writers = [multiprocessing.get_context("fork").Process(target=rewrite) for _ in range(2)]
    for writer in writers:
        writer.start()
    while any(writer.is_alive() for writer in writers):
        assert read_cached(path) == CONTENT
    assert [writer.exitcode for writer in writers] == [0, 0]
    assert list(path.parent.iterdir()) == [path]


def test_compiled_code_is_read_back_untouched_until_its_source_changes(tmp_path):
    def times_of_change():
        return {file: file.stat().st_mtime_ns for file in (tmp_path / "cache").rglob("*")}

    printed, said = run(tmp_path)
    assert (printed, "is cold" in said) == ("3.0 compiled", True)
    before = times_of_change()
    assert run(tmp_path) == ("3.0 read", "")
    assert times_of_change() == before  # so a warm cache may be read-only
    assert run(tmp_path, factor=3.0)[0] == "4.5 compiled"
