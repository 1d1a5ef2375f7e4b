"""Laws of the plans, and runs and leaps that are judged by the simulator's truth."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biped_core.messages.plan import height_at, pendulum_at
from biped_core.messages.setpoint import Setpoint, evaluate_plan, is_flight
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import with_settings
from biped_walk import BipedError, Walker
from biped_walk.evaluation.multibody import multibody_zmp, plans
from biped_walk.sim.scenario import Command, Scenario
from biped_walk.sim.trial import run_scenario
from biped_walk.sim.world import joint_limits

command = st.tuples(st.floats(-0.5, 1.3), st.floats(-0.2, 0.2), st.floats(-0.6, 0.6))
commands = st.lists(st.tuples(command | st.just((0, 0, 0)), st.floats(0.1, 1.2)), max_size=3)


@pytest.fixture
def runner(new_walk):
    walk = new_walk(method="ugurlu")
    walk.run(0.8)
    return walk


def fly(walk, seconds, fault=None):
    """Return the trace, and the length [s] of each stretch of over 20 ms without any contact."""
    aloft = []

    def watch(sensors):
        aloft.append(walk.simulator.data.ncon == 0)
        return fault(sensors) if fault else sensors

    trace = walk.run(seconds, watch)
    lengths = [len(list(ticks)) / 1000 for flying, ticks in groupby(aloft) if flying]
    return trace, [length for length in lengths if length > 0.02]


def assert_stands(walk, trace):
    assert trace.failures() == []
    assert walk.walker.state.name == "standing"


@settings(max_examples=6)
@given(commands)
def test_each_plan_continues_the_last_is_ballistic_in_flight_and_ends_at_rest(
    profile, robot, assert_ends_at_rest, route
):
    omega, weight = robot.masses.omega, 9.81 * robot.body.mass
    for old, new in pairwise(plans(profile, "ugurlu", [((0.3, 0.0, 0.0), 0.7), *route])):
        now, setpoint = new.time, Setpoint.zeros()
        evaluate_plan(robot, new, now, setpoint)
        assert abs(pendulum_at(new, omega, now)[0] - pendulum_at(old, omega, now)[0]) < 1e-9
        assert height_at(new, now)[0] == pytest.approx(height_at(old, now)[0], abs=2e-4)
        load = setpoint.force[2] / weight
        assert load == pytest.approx(0.0, abs=1e-6) if is_flight(setpoint) else load > -1e-6
        assert_ends_at_rest(new)


def test_the_full_models_zmp_follows_the_planned_one_only_with_the_angular_momentum(profile):
    def error(momentum):
        changed = with_settings(profile, {"ugurlu.momentum": momentum})
        played = plans(changed, "ugurlu", [((1.0, 0.0, 0.0), 4.0)])
        return np.median(np.abs(multibody_zmp(changed, played).error))

    assert (heeded := error(1.0)) < 0.02
    assert error(0.0) > 3.0 * heeded


def test_it_runs_at_1_m_s_for_10_s_with_a_flight_in_each_step_and_stops(runner, profile):
    runner.walker.set_velocity(1.0, 0.0, 0.0)
    runner.run(3.2)
    trace, flights = fly(runner, 10.0)
    assert trace.velocity(4.0, 14.0) == pytest.approx((1.0, 0.0, 0.0), abs=0.03)
    assert len(flights) >= 10.0 // profile.other_sections["ugurlu"].step_time
    assert min(flights[1:-1]) >= 0.05
    runner.walker.set_velocity(0.0, 0.0, 0.0)
    assert_stands(runner, runner.run(5.0))
    lower, upper, speed = joint_limits(profile).T
    assert ((lower < runner.targets) & (runner.targets < upper)).all()
    assert (np.abs(np.diff(runner.targets, axis=0)) <= 0.001 * speed).all()


def test_it_jumps_for_0_2_s_and_lands_softly(runner, robot):
    loads = []

    def weigh(sensors):
        loads.append((sensors.left_wrench[2] + sensors.right_wrench[2]) / (9.81 * robot.body.mass))
        return sensors

    runner.walker.jump(0.2)
    trace, flights = fly(runner, 3.0, weigh)
    assert flights == pytest.approx([0.2], abs=0.04)
    assert max(loads) < 2.6
    assert_stands(runner, trace)
    assert runner.walker.task.state == "done"


@pytest.mark.parametrize(("side", "free"), [("left", 1), ("right", 0)])
def test_it_hops_three_times_on_one_leg(runner, side, free):
    runner.walker.hop(side, 3, 0.12)
    trace, flights = fly(runner, 7.0)
    assert flights == pytest.approx([0.12] * 3, abs=0.02)
    hopping = np.flatnonzero(trace.soles[1 - free].z > 0.01)
    assert trace.soles[free].z[hopping[0] : hopping[-1]].min() > 0.05
    assert_stands(runner, trace)
    assert (runner.walker.task.state, runner.walker.task.steps) == ("done", 3)


def test_feet_that_read_exact_zeros_in_the_air_are_not_taken_for_dead(runner):
    def silent(sensors):
        blank = {"left_wrench": np.zeros(6), "right_wrench": np.zeros(6)}
        return sensors if runner.simulator.data.ncon else replace(sensors, **blank)

    runner.walker.jump(0.2)
    assert_stands(runner, runner.run(3.0, silent))


def test_commands_may_come_in_mid_run_and_in_mid_air(runner):
    walker = runner.walker
    walker.set_velocity(0.5, 0.0, 0.3)
    runner.run(1.5)
    walker.jump(0.15)
    while walker.task.steps == 0:
        runner.run(0.01)
    runner.run(0.25)
    walker.hop("right", 1, 0.1)
    assert fly(runner, 5.0)[1][-1] == pytest.approx(0.1, abs=0.02)
    walker.jump(0.2)
    runner.run(0.8)
    walker.set_velocity(0.4, 0.0, 0.0)
    trace = runner.run(4.5)
    assert trace.velocity(trace.time[-1] - 1.5, trace.time[-1])[0] == pytest.approx(0.4, abs=0.04)


@pytest.mark.parametrize("moment", [0.0, 0.07, 0.14, 0.21])
def test_a_run_whose_planner_dies_ends_at_a_stand(runner, moment):
    runner.walker.set_velocity(1.0, 0.0, 0.0)
    runner.run(3.2 + moment)
    runner.walker._gait.update = lambda *_: False
    assert runner.run(4.0).failures() == []
    assert str(runner.walker.state) == "standing: the gait planner is silent"


def test_a_run_whose_foot_sensor_dies_stops_at_once(runner):
    runner.walker.set_velocity(1.0, 0.0, 0.0)
    start = runner.run(3.2).com[-1]
    trace = runner.run(5.0, lambda sensors: replace(sensors, left_wrench=np.full(6, np.nan)))
    assert (trace.fell, runner.walker.state.name) == (False, "fault")
    assert abs(trace.com[-1] - start) < 1.3


@pytest.mark.parametrize("name", ["g1", "talos"])
def test_another_robot_runs_and_makes_its_longest_jump(name):
    profile = load_profile(name)
    longest = Walker(profile, "ugurlu")._gait.progress.limits.jump[1]
    commands = Command(0.0, (0.6, 0.0, 0.2)), Command(3.5, jump=longest)
    outcome = run_scenario(profile, Scenario(duration=9.0, commands=commands), method="ugurlu")
    assert (outcome.failures, outcome.task.state) == ([], "done")


REFUSED = {
    "takenaka": [
        (lambda w: w.jump(0.2), "never leaves the ground; use the method ugurlu"),
        (lambda w: w.hop("left", 1, 0.1), "never leaves the ground"),
    ],
    "ugurlu": [
        (lambda w: w.jump(0.6), r"too long .* usable range is 0.08 to 0.2\d s"),
        (lambda w: w.hop("left", 3, -1.0), "too short .* usable range"),
        (lambda w: w.hop("both", 3, 0.1), "side is 'both'"),
        (lambda w: w.hop("left", 0, 0.1), "count is 0"),
        (lambda w: w.jump(float("nan")), "finite"),
        (lambda w: w.walk_to(1.0, 0.0, 0.0), "takes only a velocity"),
    ],
}


@pytest.mark.parametrize("method", REFUSED)
def test_refused_commands_give_their_reasons_and_change_nothing(new_walk, method):
    walks = new_walk(method=method), new_walk(method=method)
    for walk in walks:
        walk.walker.set_velocity(0.2, 0.0, 0.0)
    for give, reason in REFUSED[method]:
        with pytest.raises(BipedError, match=reason):
            give(walks[0].walker)
    for walk in walks:
        walk.run(0.9)
    assert np.array_equal(walks[0].targets, walks[1].targets)
