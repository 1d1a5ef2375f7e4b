"""Whole walks, judged by the simulator's truth."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from biped_core.model.body import KNEE
from biped_walk.evaluation.bench.pushes import cycle_times, pushed_walk
from biped_walk.sim.scenario import Command, Scenario, built_in_scenarios, load_scenario
from biped_walk.sim.trial import run_scenario

pytestmark = pytest.mark.slow

STOP = (0.0, 0.0, 0.0)
STAIRS = [name for name in built_in_scenarios() if "stairs" in name]
SLOW_AND_FAST = ("forward_slow", "forward_top")


def passing(profile, scenario):
    outcome = run_scenario(profile, scenario)
    assert outcome.failures == []
    return outcome.trace


@pytest.mark.parametrize("name", sorted(built_in_scenarios().keys() - {*STAIRS, *SLOW_AND_FAST}))
def test_built_in_scenario(profile, name):
    """The others are walked, and must pass, in the tests of their own below."""
    passing(profile, load_scenario(name))


@pytest.mark.parametrize("seed", range(6))
def test_a_rough_hand_on_the_stick(profile, seed):
    hand, time, commands = random.Random(seed), 0.0, [Command(30.0, STOP)]
    while time < 30.0:
        velocity = tuple(hand.choice((-limit, 0.0, limit)) for limit in (0.5, 0.15, 0.5))
        commands.append(Command(time, STOP if hand.random() < 0.2 else velocity))
        time += hand.uniform(0.05, 2.5)
    passing(profile, Scenario(duration=33.5, seed=seed, commands=tuple(commands)))


def test_twenty_starts_and_stops(profile):
    starts = [5.07 * count for count in range(20)]
    commands = [Command(start, (0.4, 0.0, 0.0)) for start in starts]
    commands += [Command(start + 1.5 + 0.003 * start, STOP) for start in starts]
    trace = passing(profile, Scenario(duration=102.0, commands=tuple(commands)))
    for start in starts:
        during, after = (
            np.searchsorted(trace.time, start + np.array(t)) for t in ((0, 2), (4.8, 5))
        )
        assert np.ptp(trace.com[slice(*during)].real) > 0.2
        assert np.ptp(trace.com[slice(*after)].real) < 0.005


def test_tracking_is_as_good_after_100_m_as_at_the_start(profile):
    commands = Command(0.0, (0.83, 0.0, 0.0)), Command(124.0, STOP)
    trace = passing(profile, Scenario(duration=129.0, commands=commands))
    first, last = trace.velocity(4.0, 14.0), trace.velocity(114.0, 124.0)
    assert trace.distance > 100.0
    assert last == pytest.approx(first, abs=0.005)
    assert last[0] == pytest.approx(0.83, rel=0.05)


@pytest.mark.parametrize("restart", [None, 3.3, 3.8, 4.3, 4.8])
def test_it_reaches_a_walk_within_2_s_even_from_mid_stop(walk, restart):
    if restart:
        walk.walker.set_velocity(0.4, 0.0, 0.0)
        walk.run(3.0)
        walk.walker.set_velocity(*STOP)
    walk.run(restart - 3.0 if restart else 1.0)
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    told = walk.simulator.time
    assert walk.run(2.5).velocity(told + 1.5, told + 2.5)[0] == pytest.approx(0.4, rel=0.05)


@pytest.mark.parametrize(
    ("velocity", "stop_time"),
    [
        ((0.5, 0.15, 0.5), 3.0),
        ((-0.5, 0.0, 0.0), 3.0),
        ((-9.0, 9.0, -9.0), 3.0),
        ((1.3, 0.0, 0.0), 5.0),
        ((1.3, 0.0, 0.5), 5.0),
        ((9.0, 9.0, 9.0), 5.0),
        ((9.0, -9.0, 9.0), 5.0),
    ],
)
@pytest.mark.parametrize("stop", [7.0, 7.3])
def test_it_stands_still_in_time_after_a_zero_command(profile, velocity, stop_time, stop):
    commands = Command(0.0, velocity), Command(stop, STOP)
    trace = passing(profile, Scenario(duration=stop + stop_time + 1.0, commands=commands))
    assert trace.sway(stop + stop_time) < 0.005


@pytest.fixture(scope="module")
def moments(profile):
    return [None, *cycle_times(profile, 8)[:4]]


@pytest.mark.parametrize("direction", range(0, 360, 45))
@pytest.mark.parametrize("moment", range(5))
def test_a_push_of_45_newton_seconds(profile, moments, direction, moment):
    """Standing, and through one step. The next step is its mirror image."""
    passing(profile, pushed_walk(45.0, math.radians(direction), moments[moment]))


def test_a_push_that_the_ankles_can_hold_takes_no_step(profile):
    trace = passing(profile, pushed_walk(10.0, 0.0, None))
    assert max(np.ptp(sole.z) for sole in trace.soles) < 0.003


def test_it_stands_tall_and_sinks_only_for_long_strides(profile):
    slow, fast = (passing(profile, load_scenario(name)) for name in SLOW_AND_FAST)
    for trace in (slow, fast):
        assert trace.joints[-1, [KNEE, KNEE + 6]].max() < 0.9
    assert np.ptp(slow.trunk.z) < 0.02 < np.ptp(fast.trunk.z)


def test_under_a_payload_it_neither_leans_nor_drifts(profile):
    trace = passing(profile, replace(load_scenario("payload"), commands=(), expect_speeds=()))
    assert abs(trace.com[-1] - complex(*trace.end_pose[:2])) < 0.005
    assert np.abs(trace.trunk.rows[-1, [5, 8]]).max() < 0.02
    assert trace.end_pose == pytest.approx((0.0, 0.0, 0.0), abs=0.005)


@pytest.mark.parametrize("name", STAIRS)
def test_toe_and_heel_clear_every_edge_at_under_2_s_a_step(profile, name):
    scenario = load_scenario(name)
    trace = passing(profile, scenario)
    assert scenario.duration < 2.0 * len(scenario.commands[0].footsteps)
    for sole in trace.soles:
        corners = sole.corners(profile.sole.size)
        toe, heel = corners[:, [0, 3]], corners[:, [1, 2]]
        points = np.concatenate([heel + (toe - heel) * share for share in np.linspace(0, 1, 21)], 1)
        x, z = points[..., 0], points[..., 2]
        for block in scenario.conditions.blocks:
            near = (block.x[0] - 0.005 < x) & (x < block.x[1] + 0.005)
            assert z[near].min(initial=math.inf) > block.top - 0.003  # a loaded sole sinks in


@pytest.mark.parametrize("at", [4.65, 4.7, 4.85])
def test_a_twist_after_a_stall_leaves_the_heading_as_it_was(walk, at):
    walk.walker.set_velocity(1.0, 0.0, 0.0)
    walk.run(at)
    walk.run(0.025, lambda _: None)
    trace = walk.run(6.0)
    assert not trace.fell
    assert abs(trace.heading[trace.time > trace.time[-1] - 0.7].mean()) < math.radians(1.0)
