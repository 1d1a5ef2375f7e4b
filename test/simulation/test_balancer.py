import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biped_core.compute.record import as_words
from biped_core.messages.plan import Plan, plan_standstill
from biped_walk import Sensors, Walker
from biped_walk.sim import faults
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.world import joint_limits
from biped_walk.walker import inside
from gait_planner.planner import GaitPlanner

pytestmark = pytest.mark.slow

FIELDS = [name for name in Sensors.__slots__ if name != "time"]


@pytest.fixture(scope="module")
def sample(profile, robot):
    return Simulator(profile, robot.stance_angles, Conditions()).sense()


def test_the_estimated_com_is_the_simulators_while_walking(walk):
    walk.walker.set_velocity(0.4, 0.0, 0.2)
    for _ in range(15):
        walk.run(0.23)
        estimate, _ = inside(walk.walker)
        com = estimate.T_odom_plan.xy + estimate.com * np.exp(1j * estimate.T_odom_plan.yaw)
        assert com == pytest.approx(complex(*walk.simulator.truth()[1:3]), abs=0.015)


def test_the_first_targets_are_the_measured_angles(profile, sample):
    measured = sample.joint_positions + 0.1
    targets = Walker(profile).tick(replace(sample, joint_positions=measured))
    assert targets == pytest.approx(measured, abs=1e-12)


@pytest.fixture(scope="module")
def sound_walk(profile):
    """Return the targets of a walk at 0.4 m/s, with `spoil` applied to its samples."""

    def walk(spoil):
        walker = Walker(profile)
        simulator = Simulator(profile, walker.stance, Conditions())
        walker.set_velocity(0.4, 0.0, 0.0)
        targets = []
        for tick in range(1900):
            if tick == 1000:
                assert (walker.state.name, walker._balancer.balancing) == ("walking", True)
            targets.append(walker.tick(spoil(simulator.sense())))
            simulator.step(targets[-1])
        assert walker._balancer.balancing
        return np.array(targets)

    return walk, walk(lambda sensors: sensors)


@settings(max_examples=30)
@given(
    field=st.sampled_from([*FIELDS, "time"]),
    index=st.integers(0, 11),
    size=st.floats() | st.floats(-7.0, 7.0) | st.floats(-3000.0, 3000.0),
    start=st.integers(1000, 1800),
    ticks=st.integers(1, 20),
)
def test_no_spoilt_reading_makes_a_target_leap(
    profile, sample, sound_walk, field, index, size, start, ticks
):
    (walk, sound), (lower, upper, max_speed) = sound_walk, joint_limits(profile).T
    if field == "time":
        spoil, ticks = faults.stamped(size), 1
    else:
        spoil = faults.offset(field, index % len(getattr(sample, field)), size)
    targets = walk(faults.during(start / 1000, ticks / 1000, spoil))
    assert ((lower <= targets) & (targets <= upper)).all()
    assert (np.abs(np.diff(targets, axis=0)) <= 0.001 * max_speed).all()
    assert np.abs(targets - sound)[: start + ticks + 50].max() < 0.05


@pytest.mark.parametrize("time", [math.nan, math.inf, -5.0])
def test_a_sample_without_a_later_time_changes_nothing(walk, time):
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    walk.run(1.0)
    assert (walk.walker.tick(replace(walk.simulator.sense(), time=time)) == walk.targets[-1]).all()


@pytest.mark.parametrize("stage", ["_gait", "_steps"])
@pytest.mark.parametrize("speed", [0.3, 0.83, 1.3])
@pytest.mark.parametrize("death", [4.0, 4.15, 4.3, 4.45])
def test_when_a_planner_falls_silent_the_robot_comes_to_a_stand(walk, stage, speed, death):
    walk.walker.set_velocity(speed, 0.0, 0.0)
    walk.run(death)
    getattr(walk.walker, stage).update = lambda *_: False
    assert walk.run(5.0).failures() == []
    assert re.fullmatch("standing: the (gait|step) planner is silent", str(walk.walker.state))


@pytest.mark.parametrize("pause", [0.0, 0.15, 0.5, 1.2, 3.0])
@pytest.mark.parametrize("restarted", [False, True])
def test_a_gait_planner_that_comes_back_rejoins_without_a_jump(
    profile, robot, walk, pause, restarted
):
    walk.walker.set_velocity(0.4, 0.0, 0.2)
    walk.run(2.6)
    walk.walker._gait.update = lambda *_: False
    walk.run(pause)
    del walk.walker._gait.update
    if restarted:
        walk.walker._gait = GaitPlanner(profile, robot)
    trace = walk.run(9.0 - pause)
    assert trace.velocity(9.6, 11.6) == pytest.approx((0.4, 0.0, 0.2), abs=0.03)
    walking = np.abs(np.diff(walk.targets[:2600], 2, axis=0)).max()
    assert np.abs(np.diff(walk.targets, 2, axis=0)).max() < 1.5 * walking


def test_after_a_silence_a_plan_that_does_not_fit_is_refused(robot, walk):
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    walk.run(2.0)
    (estimate, plan), other = inside(walk.walker), Plan.zeros()
    before = as_words(plan).tobytes()
    estimate.time = estimate.standstill.time = estimate.time + 0.5
    plan_standstill(robot, estimate.standstill, other)
    walk.walker._balancer.feed.offer(other)
    assert as_words(plan).tobytes() == before
