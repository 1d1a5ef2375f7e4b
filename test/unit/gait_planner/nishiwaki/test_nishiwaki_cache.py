"""The library on disk."""

import dataclasses

import pytest

from biped_core.compute.record import as_words
from biped_core.model.robot import build_robot
from biped_core.profile.schema import with_settings
from gait_planner.nishiwaki import cache
from gait_planner.nishiwaki.library import build_library


def bits(library):
    return as_words(library).tobytes()


@pytest.fixture(scope="module")
def own(profile):
    return profile.other_sections["nishiwaki"]


@pytest.fixture(scope="module")
def library(robot, own):
    return cache.load_library(robot, own)


@pytest.fixture
def builds(library, monkeypatch, tmp_path):
    """Move the cache to an empty folder, and list each build, which here takes no time."""
    built = []
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "build_library", lambda robot, _: built.append(robot) or library)
    return built


def test_cached_and_fresh_patterns_are_the_same_bits(robot, own, monkeypatch, library):
    monkeypatch.delattr(cache, "build_library")
    assert bits(cache.load_library(robot, own)) == bits(build_library(robot, own))


def test_a_cold_cache_is_filled_once(robot, own, library, builds):
    assert (
        bits(cache.load_library(robot, own))
        == bits(cache.load_library(robot, own))
        == bits(library)
    )
    assert len(builds) == 1


def test_the_file_is_named_after_all_that_shapes_a_step_and_no_gain(profile, robot, own):
    keys = [f"nishiwaki.{field.name}" for field in dataclasses.fields(own)]
    keys += ["stance.width", "stance.twist", "stance.max_extension", "gait.lift", "gait.settling"]

    def path_with(key):
        section, name = key.split(".")
        changed = with_settings(
            profile, {key: 0.99 * getattr(getattr(profile, section, own), name)}
        )
        return cache.library_path(build_robot(changed), changed.other_sections["nishiwaki"])

    heavier = build_robot(profile)
    heavier.body.legs[1].joints[3].link.rotational[0][0] += 1e-6
    paths = [
        *map(path_with, keys),
        cache.library_path(heavier, own),
        cache.library_path(robot, own),
    ]
    assert len(set(paths)) == len(paths)
    assert path_with("balance.dcm_gain") == cache.library_path(robot, own)
