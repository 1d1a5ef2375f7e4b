"""The benchmarks of speed measure what they say. No test here judges a time."""

import json
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from biped_core.compute.record import as_words
from biped_walk.evaluation.bench import deadlines, tick, versus_placo
from biped_walk.sim.scenario import Push, Scenario
from biped_walk.walker import Walker, inside


@pytest.fixture
def short_route(monkeypatch):
    monkeypatch.setattr(tick, "STRETCH_TICKS", 100)
    monkeypatch.setattr(versus_placo, "_ROUNDS", 1)


def environment(folder, script):
    """Make `folder` look like an environment whose Python runs `script`, whatever it is given."""
    (python := folder / "bin" / "python").parent.mkdir()
    python.write_text(f"#!/bin/sh\n{script}\n")
    python.chmod(0o755)
    return folder


def test_timing_and_replaying_a_walk_leave_it_the_same(profile, short_route):
    timer, replayed = Walker(profile), Walker(profile)
    stopwatches = tick.stage_stopwatches(timer).values()
    walk = tick.time_walk(profile, timer, partial(tick.time_replay, replayed))
    assert walk.distance > 0.05
    assert [(each.lap() > 0.0, each.lap()) for each in stopwatches] == [(True, 0.0)] * 4
    assert as_words(inside(timer)[1]).tobytes() == as_words(inside(replayed)[1]).tobytes()


def test_the_planners_are_counted_in_every_fifth_tick_and_a_fall_is_told(profile):
    toppled = Scenario(duration=5.0, pushes=(Push(at=1.0, impulse=(200.0, 0.0)),))
    costs = deadlines.time_ticks(profile, "takenaka", toppled)
    assert costs.fell
    assert set(np.diff(np.flatnonzero(costs.planners))) == {5}
    assert 0 < len(costs.plans) < np.count_nonzero(costs.planners)  # no step before the push


def test_a_ratio_is_ours_over_the_peers(command, short_route, tmp_path):
    answer = json.dumps({"costs": [1, 2, 6], "way": 1.0, "com_error": 0.0})
    peer = environment(tmp_path, f"read robot; while read stretch; do echo '{answer}'; done")
    status, result, _ = command("bench", "placo", "--placo", peer, "--json")
    figures = {name: values[0] for name, values in result["placo"].items()}
    assert (status, figures["placo_median_us"], figures["placo_mean_us"]) == (0, 2.0, 3.0)
    assert figures["mean_ratio"] == pytest.approx(figures["mean_us"] / 3.0)


def test_without_placo_it_says_what_to_install(command, short_route, tmp_path):
    status, _, errors = command("bench", "placo", "--placo", tmp_path)
    assert (status, "pip install placo==0.10.2" in errors) == (2, True)
    peer = environment(tmp_path, "echo 'No module named placo' >&2; exit 1")
    status, _, errors = command("bench", "placo", "--placo", peer)
    assert (status, "needs placo==0.10.2: No module named placo" in errors) == (2, True)


@pytest.mark.skipif(not Path(sys.prefix, "placo").exists(), reason="`make bench` installs PlaCo")
def test_placo_really_walks_the_route(command, short_route):
    figures = command("bench", "placo", "--json")[1]["placo"]
    assert figures["placo_way_m"][0] > 0.05
    assert figures["placo_com_error_mm"][0] < 1.0
