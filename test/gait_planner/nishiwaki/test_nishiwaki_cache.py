"""The library on disk."""

import dataclasses
import multiprocessing
import os

import pytest

from biped_core.profile import with_settings
from biped_core.record import as_words
from biped_core.robot import build_robot
from gait_planner.nishiwaki import cache
from gait_planner.nishiwaki.library import build_library


def bits(library):
    return as_words(library).tobytes()


@pytest.fixture(scope="module")
def library(robot):
    return cache.load_library(robot)


@pytest.fixture
def builds(library, monkeypatch, tmp_path):
    """Move the cache to an empty folder, and list each build, which here takes no time."""
    built = []
    monkeypatch.setattr(cache, "cache_folder", lambda _: tmp_path / "cache" / "source")
    monkeypatch.setattr(cache, "build_library", lambda robot: built.append(robot) or library)
    return built


def test_cached_and_fresh_patterns_are_the_same_bits(robot, library, monkeypatch):
    monkeypatch.delattr(cache, "build_library")
    assert bits(cache.load_library(robot)) == bits(build_library(robot))


def test_a_cold_cache_is_filled_once(robot, library, builds):
    assert bits(cache.load_library(robot)) == bits(cache.load_library(robot)) == bits(library)
    assert len(builds) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda good: b"",
        lambda good: good[:1000],
        lambda good: good + b"\0",
        lambda good: good[:99] + bytes([good[99] ^ 1]) + good[100:],
        lambda good: cache._sealed(cache.Path("of another robot"), good[:-32]),
    ],
)
def test_a_damaged_file_is_replaced(robot, library, builds, damage):
    cache.load_library(robot)
    good = (path := cache.library_path(robot)).read_bytes()
    path.write_bytes(damage(good))
    assert bits(cache.load_library(robot)) == bits(library)
    assert (len(builds), path.read_bytes()) == (2, good)


@pytest.mark.parametrize("obstacle", ["file for a folder", "folder for the file", "read-only"])
def test_a_cache_that_cannot_be_written_is_done_without(robot, library, builds, obstacle):
    path = cache.library_path(robot)
    if obstacle == "file for a folder":
        path.parent.parent.touch()
    elif obstacle == "folder for the file":
        path.mkdir(parents=True)
    elif os.geteuid() == 0:
        pytest.skip("root writes to a read-only folder")
    else:
        path.parent.mkdir(0o555, parents=True)
    assert bits(cache.load_library(robot)) == bits(library)
    assert set(path.parent.glob("*")) <= {path}


def test_two_writers_never_leave_half_a_file(robot, library, builds):
    cache.load_library(robot)
    good = (path := cache.library_path(robot)).read_bytes()

    def rewrite():
        for _ in range(50):
            cache._write(path, good)

    writers = [multiprocessing.get_context("fork").Process(target=rewrite) for _ in range(2)]
    for writer in writers:
        writer.start()
    while any(writer.is_alive() for writer in writers):
        assert bits(cache.load_library(robot)) == bits(library)
    assert [writer.exitcode for writer in writers] == [0, 0]
    assert (len(builds), list(path.parent.iterdir())) == (1, [path])


def test_the_file_is_named_after_all_that_shapes_a_step_and_no_gain(profile, robot):
    keys = [f"nishiwaki.{field.name}" for field in dataclasses.fields(profile.nishiwaki)]
    keys += ["stance.width", "stance.twist", "stance.max_extension", "gait.lift", "gait.settling"]

    def path_with(key):
        section, name = key.split(".")
        value = 0.99 * getattr(getattr(profile, section), name)
        return cache.library_path(build_robot(with_settings(profile, {key: value})))

    heavier = build_robot(profile)
    heavier.body.legs[1].joints[3].link.rotational[0][0] += 1e-6
    paths = [*map(path_with, keys), cache.library_path(heavier), cache.library_path(robot)]
    assert len(set(paths)) == len(paths)
    assert path_with("balance.dcm_gain") == cache.library_path(robot)
