"""Laws of the plans, and walks that are judged by the simulator's truth."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biped_core.messages.plan import feet_at, pendulum_at, zmp_at
from biped_core.motion.wrench_distribution import nearest_zmp
from biped_core.profile.loading import load_profile
from biped_walk.evaluation.multibody import multibody_zmp, plans
from biped_walk.sim.scenario import Command, Push, Scenario, Speed, load_scenario
from biped_walk.sim.trial import run_scenario

STOP = (0.0, 0.0, 0.0)

command = st.tuples(st.floats(-0.5, 1.0), st.floats(-0.15, 0.15), st.floats(-0.5, 0.5))
commands = st.lists(st.tuples(command, st.floats(0.1, 1.2)), min_size=2, max_size=3)


@settings(max_examples=6)
@given(commands)
def test_each_plan_continues_the_last_on_the_soles_and_ends_at_rest(
    profile, robot, assert_ends_at_rest, route
):
    omega = robot.masses.omega
    for old, new in pairwise(plans(profile, "kang", route)):
        now, zmp = new.time, zmp_at(new, new.time)
        before, after = pendulum_at(old, omega, now), pendulum_at(new, omega, now)
        assert abs(after[0] - before[0]) < 1e-9
        assert abs(after[1] - before[1]) < 1e-3
        assert abs(zmp - zmp_at(old, now)) < 1e-9
        feet = feet_at(robot, new, now)
        if max(foot.phase for foot in feet) >= 0.0:
            assert abs(nearest_zmp(robot, *feet, zmp) - zmp) < 1e-9
        assert_ends_at_rest(new)


@pytest.mark.parametrize("name", ["jvrc1", "g1", "talos"])
def test_the_full_models_zmp_follows_the_planned_one(name):
    profile, route = load_profile(name), [((0.3, 0.0, 0.0), 1.5), ((0.2, 0.1, 0.3), 1.5)]
    errors = np.abs(multibody_zmp(profile, plans(profile, "kang", route)).error)
    assert errors.mean() < 0.003
    assert errors.max() < 0.012


def test_it_walks_at_0_3_m_s_and_stands_within_3_s(profile):
    velocity = (0.3, 0.0, 0.0)
    scenario = Scenario(
        duration=9.0,
        commands=(Command(0.0, velocity), Command(6.0, STOP)),
        expect_speeds=(Speed(during=(2.0, 6.0), velocity=velocity, tolerance=0.05),),
    )
    assert run_scenario(profile, scenario, method="kang").failures == []


def test_it_starts_again_in_mid_stop_and_steps_out_of_a_push(profile):
    velocity = (0.4, 0.0, 0.0)
    orders = [(0.0, (-0.2, 0.1, 0.3)), (2.0, STOP), (2.6, velocity), (6.0, STOP)]
    scenario = Scenario(
        duration=9.5,
        commands=tuple(Command(*order) for order in orders),
        pushes=(Push(at=6.0, impulse=(35.0, 0.0)),),
        expect_speeds=(Speed(during=(4.0, 6.0), velocity=velocity, tolerance=0.1),),
    )
    assert run_scenario(profile, scenario, method="kang").failures == []


def test_it_climbs_listed_footholds(profile):
    assert run_scenario(profile, load_scenario("stairs_low_up"), method="kang").failures == []
