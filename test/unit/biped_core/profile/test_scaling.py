"""Defaults that follow the robot's size, and the stance."""

import json
from dataclasses import replace

import pytest

from biped_core.errors import ModelError, ProfileError
from biped_core.model.body import KNEE, LEFT
from biped_core.model.robot import measure_body
from biped_core.model.stance import find_stance, usable_heights
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile, profile_values, with_scaled_defaults

HALF = "scale: {leg_length: 0.375, mass: 7.75}\n"


def test_without_a_scale_every_default_is_as_declared(profile):
    for name in ("gamepad", "stance", "steps", "gait", "balance", "safety"):
        assert getattr(profile, name) == getattr(Profile, name)


def test_scaled_defaults_keep_every_dimensionless_number(edited_profile, profile):
    def numbers(robot):
        leg, mass, steps = robot.scale.leg_length, robot.scale.mass, robot.steps
        return (
            steps.max_forward**2 / leg,
            steps.max_forward * steps.fast_step_time / robot.stance.max_length,
            steps.max_turn * steps.slow_step_time,
            steps.turn_acceleration * steps.slow_step_time**2,
            robot.stance.twist * robot.gait.lift,
            robot.gait.tempo_cost / (robot.gait.step_cost * leg**2),
            robot.balance.foot_damping * mass * leg * steps.slow_step_time,
            robot.balance.load_damping * mass * steps.slow_step_time / leg,
        )

    small = load_profile(edited_profile(extra=HALF))
    assert small.gait.lift == profile.gait.lift / 2
    assert numbers(small) == pytest.approx(numbers(profile), rel=0.01)


def test_a_given_setting_is_not_scaled_even_if_it_equals_the_default(edited_profile, profile):
    small = load_profile(edited_profile(extra=HALF + f"gait: {{lift: {profile.gait.lift}}}"))
    assert small.gait.lift == profile.gait.lift


@pytest.mark.parametrize("leg", [0.1, 0.375, 3.0])
def test_a_scaled_profile_is_rebuilt_from_its_values_bit_for_bit(edited_profile, tmp_path, leg):
    scaled = load_profile(edited_profile(extra=f"scale: {{leg_length: {leg}, mass: 9}}"))
    path = tmp_path / "spelt_out.yaml"
    path.write_text(json.dumps(profile_values(scaled) | {"urdf": scaled.urdf}))
    assert load_profile(path) == scaled == with_scaled_defaults(scaled)


def test_a_built_in_robot_without_its_package_says_what_to_install(monkeypatch):
    monkeypatch.setattr("biped_core.profile.loading.package_folders", lambda _: [])
    with pytest.raises(ModelError, match="pip install example-robot-data"):
        load_profile("talos")


def test_a_com_height_is_met_in_the_usable_range_and_refused_with_it_outside(profile):
    body = measure_body(profile)
    lowest, highest = usable_heights(body, profile.stance)
    assert lowest < find_stance(body, profile.stance).com.z < highest
    for height in (lowest, highest):
        com = find_stance(body, replace(profile.stance, com_height=height)).com
        assert com == pytest.approx((0.0, 0.0, height), abs=1e-5)
    for height in (lowest - 0.02, highest + 0.02, 1e300):
        with pytest.raises(ProfileError, match=f"usable range is {lowest:.3f} to {highest:.3f} m"):
            find_stance(body, replace(profile.stance, com_height=height))


@pytest.mark.parametrize("knees", [1.0, -1.0])
def test_knees_that_bend_either_way_point_as_they_are_told(profile, knees):
    body = measure_body(profile)
    for leg in body.legs:
        for joint in leg.joints:
            joint.lower, joint.upper = -2.0, 2.0
    links = find_stance(body, replace(profile.stance, knees=knees)).chains[LEFT].links
    assert knees * (links[KNEE].origin[0] - links[0].origin[0]) > 0.05
