"""Its plans, for a robot that follows them perfectly, and its walks in the simulator."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biped_core.errors import CommandError, ProfileError
from biped_core.messages.estimate import PLAN, STANDSTILL, Estimate
from biped_core.messages.plan import Plan, feet_at, height_at, pendulum_at, zmp_at
from biped_core.model.robot import build_robot
from biped_core.motion.wrench_distribution import nearest_zmp
from biped_core.profile.schema import with_settings
from biped_walk import Footstep, Walker
from biped_walk.evaluation.multibody import multibody_zmp, plans
from biped_walk.sim.scenario import Command, Ending, Scenario, Speed
from biped_walk.sim.trial import run_scenario
from gait_planner.nishiwaki.cache import load_library
from gait_planner.nishiwaki.construction import plan_alone
from gait_planner.nishiwaki.library import Entry, Place, ends_of, mix
from gait_planner.nishiwaki.multibody import zmp_of_plan
from gait_planner.nishiwaki.pattern import NORMAL, Pattern
from gait_planner.planner import GaitPlanner
from step_planner.planner import StepPlanner

STOP = (0.0, 0.0, 0.0)
command = st.tuples(*[st.sampled_from([-1.0, -0.1, 0.0, 0.03, 1.0])] * 3) | st.just(STOP)
routes = st.lists(st.tuples(command, st.floats(0.3, 1.5)), min_size=3, max_size=4)


def state(robot, plan, time):
    feet = [(*foot.position, foot.yaw) for foot in feet_at(robot, plan, time)]
    torso = pendulum_at(plan, robot.masses.omega, time)
    return np.hstack([torso, height_at(plan, time), zmp_at(plan, time), *feet])


def walk(profile, duration, commands, **expected):
    scenario = Scenario(duration=duration, commands=tuple(commands), **expected)
    return run_scenario(profile, scenario, method="nishiwaki")


@settings(max_examples=6)
@given(routes)
def test_each_plan_continues_the_last_on_the_soles_and_ends_in_a_stand(
    profile, robot, assert_ends_at_rest, route
):
    for old, new in pairwise(list(plans(profile, "nishiwaki", route))[::5]):
        assert state(robot, new, new.time) == pytest.approx(state(robot, old, new.time), abs=1e-9)
        zmp = zmp_at(new, new.time)
        assert nearest_zmp(robot, *feet_at(robot, new, new.time), zmp) == pytest.approx(zmp)
        assert_ends_at_rest(new, after=2.5, tolerance=1e-9)


def test_the_multibody_zmp_follows_the_planned_one(profile):
    route = [
        ((0.16, 0.07, 0.17), 2.0),
        ((0.4, 0.0, -0.4), 1.5),
        ((-0.3, -0.05, 0.0), 1.5),
        (STOP, 2),
    ]
    error = np.abs(multibody_zmp(profile, plans(profile, "nishiwaki", route)).error)
    assert error.mean() < 0.001
    assert error.max() < 0.01


@pytest.mark.parametrize("silence", [0.0, 0.2])
def test_a_late_planner_keeps_the_stop_that_has_begun(profile, robot, silence):
    gait, steps, estimate = (
        GaitPlanner(profile, robot, "nishiwaki"),
        StepPlanner(robot),
        Estimate.zeros(),
    )
    estimate.ready, estimate.playing, estimate.standstill.height = (
        True,
        STANDSTILL,
        robot.masses.height,
    )
    estimate.standstill.soles[0].xy, estimate.standstill.soles[1].xy = 0.11j, -0.11j
    estimate.standstill.offset = 0.01
    steps.set_velocity(0.2, 0.0, 0.0)
    gait.update(estimate, steps.footsteps)
    estimate.playing = PLAN
    for estimate.time in [*np.arange(0.005, 0.95, 0.005), 1.02 + silence]:
        before = state(robot, gait.plan, estimate.time)
        gait.update(estimate, steps.footsteps)
        steps.update(gait.progress)
        assert state(robot, gait.plan, estimate.time) == pytest.approx(before, abs=1e-9)
    assert gait.progress.taken == 2
    assert gait.progress.last.velocity.linear == (0.0 if silence else 0.2)


def test_it_walks_at_the_papers_speed_and_stops(profile):
    commands = [Command(at=0.0, velocity=(0.16, 0.0, 0.0)), Command(at=5.0, velocity=STOP)]
    speed = Speed(during=(2.0, 5.0), velocity=(0.16, 0.0, 0.0))
    assert walk(profile, 8.0, commands, expect_speeds=(speed,)).failures == []


def test_it_restarts_in_mid_stop_and_clips_a_command_to_its_top_speed(profile):
    speeds = {0.0: 0.16, 1.0: 0.0, 2.0: 5.0, 6.5: 0.0}
    commands = [Command(at=at, velocity=(vx, 0.0, 0.0)) for at, vx in speeds.items()]
    speed = Speed(during=(4.0, 6.5), velocity=(0.429, 0.0, 0.0))
    assert walk(profile, 10.0, commands, expect_speeds=(speed,)).failures == []


def test_it_survives_a_rough_stick(profile):
    sticks = np.random.default_rng(1).choice([-1.0, 1.0], (12, 3)) * (0.16, 0.07, 0.17)
    commands = [Command(at=0.6 * k, velocity=tuple(stick)) for k, stick in enumerate(sticks)]
    assert walk(profile, 10.0, [*commands, Command(at=7.2, velocity=STOP)]).failures == []


def test_it_follows_a_list_that_turns_moves_a_foot_twice_and_ends_astride(profile):
    footholds = (
        ("left", 0.1, 0.11, 0.0, 0.0),
        ("left", 0.2, 0.15, 0.0, 0.1),
        ("right", 0.45, -0.05, 0.0, 0.33),
        ("left", 0.55, 0.25, 0.0, 0.4),
    )
    end = Ending((0.5, 0.1, 0.365), (0.01, 0.02))
    outcome = walk(profile, 6.0, [Command(at=0.0, footsteps=footholds)], expect_end=end)
    assert (outcome.failures, outcome.task.state, outcome.task.steps) == ([], "done", 4)


def test_a_list_beyond_the_stored_steps_is_refused():
    with pytest.raises(CommandError, match=r"0.350 m ahead of .* is 0.3 under"):
        Walker.load("jvrc1", "nishiwaki").follow([Footstep("left", 0.35, 0.11)])


def test_steps_too_quick_for_the_soles_are_refused(profile):
    hurried = with_settings(profile, {"nishiwaki.step_time": 0.3, "gait.zmp_area": 0.2})
    with pytest.raises(ProfileError, match=r"nishiwaki.step_time 0.3 s .* lengthen it"):
        Walker(hurried, "nishiwaki")


def test_the_stored_steps_shrink_to_what_the_joints_allow(profile):
    robot = build_robot(profile)
    for leg in robot.body.legs:
        leg.joints[2].lower, leg.joints[2].upper = -0.2, 0.2  # the hip's yaw
    limits = GaitPlanner(profile, robot, "nishiwaki").progress.limits.steps
    assert 0.25 < limits.max_turn < 0.45
    library, pattern, plan = (
        load_library(robot, profile.other_sections["nishiwaki"]),
        Pattern.zeros(),
        Plan.zeros(),
    )
    for way in (2, -2):
        ends = ends_of(robot, library, Entry(NORMAL, Place(turn=-way), Place(turn=way)))
        mix(robot, library, NORMAL, *ends, pattern)
        plan_alone(robot, library, NORMAL, pattern, *ends, plan)
        times = np.linspace(0.01, 0.69, 30)
        zmp, binds = zmp_of_plan(robot, plan, times)
        assert not binds
        assert zmp == pytest.approx([zmp_at(plan, time) for time in times], abs=0.002)
