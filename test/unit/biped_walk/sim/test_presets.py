"""Choosing the flaws: presets, what is laid over them, and random mixes."""

import re
from dataclasses import fields, replace
from pathlib import Path

import pytest

from biped_core.errors import ProfileError
from biped_core.profile.scaling import Scale
from biped_walk.evaluation.bench.flaws import Subject, identification_errors
from biped_walk.onboard.tolerance import stated_flaws
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.flaws import ORDINARY, PRESETS, random_flaws
from biped_walk.sim.scenario import load_scenario


@pytest.fixture
def conditions(tmp_path):
    def load(text, **options):
        (tmp_path / "s.yaml").write_text(f"duration: 3\n{text}")
        return load_scenario(str(tmp_path / "s.yaml"), **options).conditions

    return load


def test_a_file_wins_over_its_preset_even_with_a_default_and_the_command_line_over_both(conditions):
    text = "flaws: bush\nconditions: {delay: 0.002, mount_stiffness: 0, payload: 3}"
    given = {"delay": 0.002, "mount_stiffness": 0.0, "payload": 3.0}
    assert conditions(text) == replace(PRESETS["bush"], **given)
    expected = replace(PRESETS["play"], **given | {"payload": 0.0})
    assert conditions(text, flaws="play", settings=["payload=0"]) == expected


def test_a_presets_torques_follow_weight_times_length_and_given_ones_stay(conditions):
    small = conditions("flaws: bush\nconditions: {hip_stiffness: 99}", scale=Scale(0.375, 6.2))
    found = small.mount_stiffness, small.gear_friction, small.hip_stiffness, small.delay
    assert found == pytest.approx((35.0, 0.15, 99.0, 0.008))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("flaws: bushy", r"s\.yaml: flaws 'bushy' is no preset; did you mean 'bush'"),
        ("flaws: [bush, late]", "line 2: flaws needs a single name"),
        ("conditions: {engine: bullet}", "line 2: engine 'bullet' is unknown; did you mean 'pyb"),
        ("flaws: rigid\nconditions: {backlash: 0.01}", "pybullet cannot simulate backlash"),
        ("flaws: flex\nconditions: {engine: pybullet}", "simulate gear_friction, hip_stiffness"),
        ("conditions: {imu_rate: 2000}", "it must be from 1 to 1000"),
    ],
)
def test_bad_flaws_are_refused_with_their_cause(conditions, text, message):
    with pytest.raises(ProfileError, match=message):
        conditions(text)


def test_random_robots_repeat_and_mix_the_flaws():
    robots = [random_flaws(seed) for seed in range(400)]
    assert robots[7] == random_flaws(7)
    assert {round(1000 * robot.delay) for robot in robots} == set(range(26))
    keys = "mount_stiffness", "hip_stiffness", "backlash", "contact_time", "waist_servo"
    mixes = {tuple(getattr(each, key) == getattr(ORDINARY, key) for key in keys) for each in robots}
    assert len(mixes) == 32


def test_the_stated_flaws_are_those_that_a_perfect_calibration_would_find(profile):
    known = {"delay": 0.02, "hip_compliance": 1 / 4000, "mount_compliance": 1 / 800}
    known |= {"hip_servo": 2.0, "knee_servo": 2.0, "ankle_servo": 3.0}
    told = replace(profile, hardware=replace(profile.hardware, **known))
    flaws = stated_flaws(told)
    assert list(identification_errors(Subject("", told, flaws, 0)).values()) == pytest.approx(
        [0] * 6
    )
    untold = identification_errors(Subject("", profile, flaws, 0))
    assert (untold["delay_error_ms"], untold["hip_servo_error_%"]) == pytest.approx((-18, -50))
    assert untold["mount_error_%"] > 100
    assert stated_flaws(profile) == ORDINARY


def test_the_manual_names_every_condition_and_preset():
    page = (Path(__file__).parents[4] / "docs/files.md").read_text(encoding="utf-8")
    assert {*(each.name for each in fields(Conditions)), *PRESETS} <= set(
        re.findall(r"`(\w+)`", page)
    )
