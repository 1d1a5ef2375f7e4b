"""The benchmarks of the flaws judge by the truth, and count a failure as one."""

from dataclasses import replace

import pytest

from biped_walk.evaluation.bench import flaws
from biped_walk.evaluation.bench.flaws import Subject, stand_loads
from biped_walk.sim.conditions import Conditions


def test_a_stand_has_figures_only_if_the_robot_stands(profile):
    quiet = Subject("quiet", profile, Conditions(), 0)
    assert max(stand_loads(quiet, 0.0).values()) < 0.05
    limp = replace(quiet, flaws=Conditions(servo_gain=0.01))
    assert list(stand_loads(limp, 0.0).values()) == pytest.approx([float("nan")] * 2, nan_ok=True)


@pytest.mark.slow
def test_a_random_robot_that_cannot_be_calibrated_does_not_count_as_walking(command, monkeypatch):
    robots = {5: Conditions(servo_gain=1.5), 6: Conditions(servo_gain=0.01)}
    monkeypatch.setattr(flaws, "random_flaws", robots.get)
    figures = command("bench", "random_flaws", "--count", 2, "--seed", 5, "--json")[1]
    rows = figures["random_flaws"]
    assert (rows["calibrated"], rows["walked"], rows["failed_seeds"]) == ([1], [1], [6])
    assert rows["knee_servo_error_%"][:2] == [1, 1]  # uncalibrated, it would be off by a third


@pytest.mark.slow
def test_the_table_has_a_column_for_each_robot(profile, monkeypatch):
    monkeypatch.setattr(flaws, "_PUSH_PHASES", 1)
    monkeypatch.setattr(flaws, "DIRECTIONS", [0.0])
    monkeypatch.setattr(flaws, "_PUSH", 500.0)
    robots = {"ideal": Conditions(), "limp": Conditions(servo_gain=0.01)}
    table = flaws._table(flaws._required, [Subject(n, profile, c, 0) for n, c in robots.items()])
    assert table["untold_walk_passed"] == {"ideal": 1, "limp": 0}
    assert table["speed_m_s"] == {"ideal": pytest.approx(0.8, rel=0.1), "limp": None}
    assert table["pushes_of_1"] == {"ideal": 0, "limp": None}
