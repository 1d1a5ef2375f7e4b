"""The judge is tested too: a simulator that cannot topple the robot would pass everything."""

import os
from dataclasses import replace

import numpy as np
import pytest

from biped_core.errors import BipedError, ProfileError
from biped_walk.evaluation.bench.limits import largest
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.scenario import Ending, Speed, load_scenario
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import Trace
from biped_walk.sim.trial import in_parallel, run_scenario
from biped_walk.sim.world import build_world


def test_a_standing_robot_reads_its_weight_and_g_with_the_reference_noise(profile, robot):
    simulator, samples = Simulator(profile, robot.stance_angles, Conditions()), []
    for _ in range(4000):
        simulator.step(robot.stance_angles)
        samples.append(simulator.sense())
    accel = np.array([sample.imu_accel for sample in samples[3000:]])
    loads = np.array([[sample.left_wrench[2], sample.right_wrench[2]] for sample in samples[3000:]])
    feet = sum(leg.joints[5].link.mass for leg in robot.body.legs)
    assert loads.sum(axis=1).mean() == pytest.approx(9.81 * (robot.body.mass - feet), rel=0.005)
    assert accel[:, 2].mean() == pytest.approx(9.81, abs=0.02)
    assert (loads[:, 0].std(), accel[:, 2].std()) == pytest.approx((2.0, 0.05), rel=0.15)


def test_each_sensor_reads_its_own_site(profile):
    model = build_world(profile, Conditions(payload=5.0))
    sites = [model.site(index).name for index in model.sensor_objid]
    assert sites == ["imu"] * 3 + ["left_wrench"] * 2 + ["right_wrench"] * 2


def test_commands_reach_the_servos_two_ticks_late(profile, robot):
    simulator, arrived = Simulator(profile, robot.stance_angles, Conditions()), []
    for _ in range(3):
        simulator.step(np.zeros(12))
        arrived.append(not simulator.data.ctrl.any())
    assert arrived == [False, False, True]


def test_unmet_expectations_and_a_moving_end_are_failures(profile):
    scenario = replace(
        load_scenario("forward_slow"),
        duration=8.0,
        commands=load_scenario("forward_slow").commands[:1],
        expect_speeds=(Speed(during=(3.0, 8.0), velocity=(0.22, 0.0, 0.0)),),
        expect_end=Ending((0.0, 0.0, 0.0)),
    )
    failures = run_scenario(profile, scenario).failures
    assert [failure.split()[1] for failure in failures] == ["moving", "velocity", "ended"]


def test_overlapping_soles_are_a_failure(profile, robot):
    row = Simulator(profile, robot.stance_angles, Conditions()).truth()
    assert Trace([row], profile.sole.size).foot_gap() > 0.05
    assert "overlapped" in Trace([row], (0.2, 0.3)).failures()[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("duration: 3\ncommands: [{at: 0}]", "line 2: a command needs exactly one of"),
        ("duration: 3\npushes: [{at: 5, impulse: [1, 0]}]", "runs to 5.0 s"),
        ("duration: 3\nconditions: {fricton: 1}", "did you mean 'friction'"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_cause(tmp_path, text, message):
    (tmp_path / "bad.yaml").write_text(text)
    with pytest.raises(ProfileError, match=message):
        load_scenario(str(tmp_path / "bad.yaml"))


@pytest.mark.parametrize("limit", [0, 5, 35, 40])
def test_the_search_for_a_limit_ignores_lucky_passes_beyond_it(limit):
    assert largest(lambda value: value <= limit or value == 60, 5) == limit


def test_parallel_jobs_come_in_order_and_a_worker_that_dies_is_an_error():
    assert list(in_parallel(abs, range(0, -9, -1))) == list(range(9))
    with pytest.raises(BipedError, match="died with the status 3"):
        list(in_parallel(os._exit, [3]))
