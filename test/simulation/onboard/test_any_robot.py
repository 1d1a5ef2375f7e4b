"""Robots walk with no tuning. `biped bench robots` has many more of these walks."""

import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest

from biped_core.errors import CommandError, ModelError
from biped_core.model.body import KNEE
from biped_core.model.robot import build_robot, measure_body
from biped_core.model.stance import find_stance
from biped_core.profile.loading import load_profile
from biped_core.profile.scaling import froude_speed
from biped_core.profile.schema import with_settings
from biped_walk import Footstep, Walker
from biped_walk.evaluation.bench.bipeds import KINDS, generated_biped, scaled_biped
from biped_walk.evaluation.bench.robots import (
    BUILT_IN_SPEEDS,
    RANDOM_LIMITS,
    Subject,
    onboard,
    random_commands,
    steady_walk,
)
from biped_walk.onboard.checklist import binding_limits, effort_warnings
from biped_walk.onboard.gait_search import unmirrored_limits
from biped_walk.onboard.kinematic_walk import KinematicWalk
from biped_walk.onboard.simulated import straight_walk
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.scenario import Command, Scenario
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trial import run_scenario

pytestmark = pytest.mark.slow


def built_in(name):
    try:
        return load_profile(name)
    except ModelError as error:
        pytest.skip(str(error))


def with_limits(biped, joint="", **limits):
    """Return the biped with those attributes in the <limit> of each joint so named."""
    robot = ET.fromstring(biped.urdf)
    for each in robot.findall("joint[limit]"):
        if joint in each.get("name"):
            each.find("limit").attrib.update({key: str(value) for key, value in limits.items()})
    return replace(biped, urdf=ET.tostring(robot, encoding="unicode"))


def nominal_walk(robot):
    """Shorter than the benchmark's: it has 3 s to reach the speed, not 5."""
    return straight_walk(robot.nominal_speed, (3.0, 6.0), tolerance=0.1, duration=9.5)


def froude(profile):
    return profile.steps.max_forward / froude_speed(profile.scale.leg_length)


@pytest.mark.parametrize(("name", "speed"), BUILT_IN_SPEEDS.items())
def test_a_built_in_robot_holds_its_speed_and_takes_random_commands(name, speed):
    profile = built_in(name)
    robot = Subject(profile, profile.servos)
    assert robot.failures(steady_walk(speed)) == []
    assert robot.failures(random_commands(RANDOM_LIMITS, seed=1, duration=12.0)) == []


@pytest.mark.parametrize("name", BUILT_IN_SPEEDS)
def test_a_built_in_robot_is_what_init_writes_but_for_servos_and_top_speed(name, tmp_path):
    profile = built_in(name)
    made = onboard(scaled_biped(profile, 1.0), tmp_path).profile
    made = with_settings(made, {"steps.max_forward": profile.steps.max_forward})
    assert replace(made, urdf=profile.urdf, servos=profile.servos) == profile


@pytest.mark.parametrize("name", BUILT_IN_SPEEDS)
def test_a_built_in_robot_walks_within_2_s_of_a_command(name):
    commands = Command(1.0, (0.4, 0.0, 0.0)), Command(3.5, (0.0, 0.0, 0.0))
    outcome = run_scenario(built_in(name), Scenario(duration=7.0, commands=commands))
    assert outcome.failures == []
    assert outcome.trace.velocity(2.5, 3.5)[0] == pytest.approx(0.4, rel=0.05)


@pytest.mark.parametrize("size", [0.5, 1.3])
def test_a_scaled_robot_walks_on_servos_half_and_twice_as_stiff(profile, tmp_path, size):
    robot = onboard(scaled_biped(profile, size), tmp_path)
    assert froude(robot.profile) > 0.25
    for gain in (0.5, 2.0):
        assert robot.failures(nominal_walk(robot), gain) == []


@pytest.mark.parametrize("seed", range(len(KINDS)), ids=KINDS)
def test_a_generated_biped_has_the_simulators_mass_and_walks(tmp_path, seed):
    robot = onboard(generated_biped(seed), tmp_path)
    body = measure_body(robot.profile)
    standing = find_stance(body, robot.profile.stance)
    simulator = Simulator(robot.profile, standing.angles, Conditions())
    assert simulator.model.body_subtreemass[1] == pytest.approx(body.mass, abs=1e-5)
    assert simulator.truth()[1:4] == pytest.approx(standing.com, abs=1e-5)
    assert unmirrored_limits(body, robot.profile.joint_names) == []  # whatever the axes' signs
    assert froude(robot.profile) >= 0.12
    assert robot.failures(nominal_walk(robot), (0.5, 2.0)[seed % 2]) == []


def test_a_robot_whose_root_is_turned_and_off_the_middle_walks(profile, tmp_path):
    biped, ends = scaled_biped(profile, 1.0), '<parent link="eye"/><child link="base_link"/>'
    root = f'<joint name="j" type="fixed">{ends}<origin xyz=".1 .3 -1" rpy="1.570796 0 0"/></joint>'
    urdf = biped.urdf.replace("</robot>", f'<link name="eye"/>{root}</robot>')
    robot = onboard(replace(biped, urdf=urdf), tmp_path)
    assert any(robot.profile.root_rotation)
    assert robot.failures(nominal_walk(robot)) == []


def test_the_kinematic_gait_foretells_the_joints_range_and_speed(profile):
    scenario = Scenario(duration=5.0, commands=(Command(0.0, (0.6, 0.0, 0.0)),))
    trace, body = run_scenario(profile, scenario).trace, measure_body(profile)
    angles = trace.joints[trace.time > 3.0]
    limits = [(j.lower, j.upper, j.max_speed) for leg in body.legs for j in leg.joints]
    lower, upper, max_speed = np.array(limits).T
    standing = find_stance(body, profile.stance)
    margin, speed_ratio = KinematicWalk(body, 0.0).usage(profile, standing, (0.6, 0.0, 0.0))
    spare = np.minimum(angles - lower, upper - angles).min(axis=0) - margin
    knees = [KNEE, KNEE + 6]  # which it keeps further from straight than the planner does
    assert np.abs(np.delete(spare, knees)).max() < 0.1 < spare[knees].min()
    speeds = np.abs(np.gradient(angles, trace.time[1], axis=0)).max(axis=0)
    assert speed_ratio.max() == pytest.approx((speeds / max_speed).max(), rel=0.2)


def test_only_speed_limits_lower_the_pace(profile, tmp_path):
    biped = scaled_biped(profile, 1.0)
    usual = onboard(with_limits(biped, effort=300), tmp_path).profile
    assert effort_warnings(usual) == []

    weak = onboard(with_limits(biped, "L_KNEE", effort=1), tmp_path).profile
    assert weak == usual
    assert "too low for L_KNEE (1 N m" in effort_warnings(weak)[0]

    tight = onboard(with_limits(biped, "ANKLE_P", lower=-0.5, upper=0.3), tmp_path).profile
    assert 0.12 <= froude(tight) < froude(usual)
    assert -0.45 < build_robot(tight).stance_angles[5] < 0.0

    slow = onboard(with_limits(biped, "HIP_P", velocity=1.2), tmp_path)
    assert froude(slow.profile) < 0.12
    assert "the speed limit of" in binding_limits(slow.profile)[0]
    assert "_HIP_P" in binding_limits(slow.profile)[0]
    assert slow.failures(nominal_walk(slow)) == []


def test_legs_that_cannot_stand_are_refused_with_the_joint(profile, tmp_path):
    biped = with_limits(scaled_biped(profile, 1.0), "L_ANKLE_P", lower=0.0, upper=0.5)
    with pytest.raises(ModelError, match=r"widen those of 'L_ANKLE_P', 0\.00 to 0\.50") as refusal:
        onboard(biped, tmp_path)
    assert refusal.match("1 of the 6 joints do not match .* L_ANKLE_P has .* R_ANKLE_P")


def test_a_profile_that_lacks_its_scale_is_told_so(profile, tmp_path):
    (tmp_path / "small.urdf").write_text(scaled_biped(profile, 0.5).urdf)
    small = replace(profile, urdf=str(tmp_path / "small.urdf"))
    assert "scale: {leg_length: 0.374, mass: 7.8}" in binding_limits(small)[-1]
    assert "scale" not in " ".join(binding_limits(profile))


def test_a_stair_that_the_ankles_cannot_descend_is_refused_but_may_be_climbed():
    walker = Walker(built_in("g1"))
    walker.follow([Footstep("left", 0.25, 0.1, 0.1)])
    assert walker.task.state == "active"
    with pytest.raises(CommandError, match=r"0\.100 m below the rear one; steps\.max_drop"):
        walker.follow([Footstep("left", 0.25, 0.1, -0.1)])
