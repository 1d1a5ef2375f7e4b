"""The feedback on robots that are not what their profile says, and on those that it describes."""

from dataclasses import asdict

import numpy as np
import pytest

from biped_core.profile.schema import with_settings
from biped_walk.evaluation.bench.flaws import Subject
from biped_walk.evaluation.bench.limits import ramped_walk
from biped_walk.evaluation.bench.pushes import pushed_walk
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.flaws import PRESETS, random_flaws
from biped_walk.sim.metrics import Meter

ROBOTS = PRESETS | {"50 ms": Conditions(delay=0.05)}
SLOW = pytest.mark.slow


def told(profile, flaws):
    """Return the profile with the truth of those flaws in its section `hardware`."""
    compliances = {"hip": flaws.hip_stiffness, "mount": flaws.mount_stiffness}
    known = {f"{part}_compliance": 1 / value for part, value in compliances.items() if value}
    known |= {f"{part}_servo": flaws.servo_gain for part in ("hip", "knee", "ankle")}
    known |= {"delay": flaws.delay, "servo_lag": flaws.servo_lag + 0.008}
    return with_settings(profile, {f"hardware.{key}": value for key, value in known.items()})


def load_range(walk, seconds):
    """Return by how many weights a foot's load varies while the robot is left to stand."""
    loads, engine = [], walk.simulator.engine
    walk.run(seconds, lambda sensors: loads.append(engine.efforts()[0][:, 2]) or sensors)
    return np.ptp(loads, axis=0).max() / (9.81 * engine.mass)


@pytest.mark.parametrize(
    "name", ["bush", "late", "play", "waist", "50 ms", pytest.param("rigid", marks=SLOW)]
)
def test_told_nothing_it_stands_quietly_walks_gently_and_stops(new_walk, profile, name):
    walk = new_walk(seed=4, **asdict(ROBOTS[name]))
    walk.run(2.5)
    assert load_range(walk, 1.0) < 0.1
    meter = Meter(profile, walk.simulator)
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    trace = walk.run(4.0, lambda sensors: meter.sample() or sensors)
    assert trace.velocity(5.0, 7.5)[0] == pytest.approx(0.3, rel=0.1)
    assert meter.metrics(trace)["landing_load"] < 2.5
    walk.walker.set_velocity(0.0, 0.0, 0.0)
    assert (walk.run(3.5).failures(), walk.walker.state.name) == ([], "standing")
    assert "calibrate" in walk.walker._balancer.warnings[0]


@pytest.mark.parametrize("name", ["flex", "late"])
def test_told_its_flaws_it_walks_fast_and_takes_a_push(profile, name):
    subject = Subject(name, told(profile, ROBOTS[name]), ROBOTS[name], seed=4)
    outcome = subject.run(ramped_walk(profile, 0.8, subject.flaws, 0.1), measure=True)
    assert (outcome.failures, outcome.metrics["landing_load"] < 2.0) == ([], True)
    assert subject.run(pushed_walk(35.0, 2.4, at=2.0)).failures == []


@SLOW
@pytest.mark.parametrize("name", ["bush", "late", "flex"])
def test_it_walks_fast_straight_after_its_calibration(new_walk, profile, name):
    walk = new_walk(seed=5, **asdict(ROBOTS[name]))
    walk.walker.calibrate()
    walk.run(30.0)
    assert walk.walker.task.state == "done"
    meter = Meter(profile, walk.simulator)
    walk.walker.set_velocity(0.8, 0.0, 0.0)
    trace = walk.run(7.0, lambda sensors: meter.sample() or sensors)
    assert trace.velocity(33.0, 37.0)[0] == pytest.approx(0.8, rel=0.1)
    assert meter.metrics(trace)["landing_load"] < 2.0
    walk.walker.set_velocity(0.0, 0.0, 0.0)
    assert (walk.run(4.5).failures(), walk.walker._balancer.warnings) == ([], [])
    assert load_range(walk, 1.0) < 0.1


@pytest.mark.parametrize(("delay", "gain"), [(0.002, 1.0), (0.03, 1.0), (0.002, 3.0)])
def test_a_few_steps_show_the_joints_lag_and_stiffness(new_walk, delay, gain):
    walk = new_walk(delay=delay, servo_gain=gain)
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    walk.run(3.0)
    balancer = walk.walker._balancer
    assert balancer.reference.delay == pytest.approx(delay - 0.002, abs=0.005)
    assert 1.0 - balancer.reference.stiffening == pytest.approx(1.0 / gain, abs=0.1)
    assert bool(balancer.warnings) == ((delay, gain) != (0.002, 1.0))


def test_a_gain_that_is_too_high_backs_off_until_it_is_set_anew(walk, profile):
    walk.run(0.8)
    walk.walker.configure({"balance.load_damping": 40 * profile.balance.load_damping})
    walk.run(2.5)
    assert load_range(walk, 0.5) < 0.1
    assert "shook" in walk.walker._balancer.warnings[0]
    walk.walker.configure({"balance.load_damping": profile.balance.load_damping})
    walk.run(1.0)
    assert walk.walker._balancer.warnings == []


def test_the_attitude_stays_true_while_the_imus_own_filter_leans(new_walk):
    walk, errors = new_walk(attitude_filter=2.0), []

    def note(sensors):
        true_pitch = np.arcsin(walk.simulator.truth()[9])
        by_imu, ours = sensors.imu_quaternion, walk.walker.estimate.base_quaternion
        errors.append([2.0 * by_imu[1] - true_pitch, 2.0 * ours[1] - true_pitch])
        return sensors

    walk.walker.set_velocity(0.8, 0.0, 0.0)
    walk.run(2.3)
    walk.run(0.2, note)
    of_imu, ours = np.abs(np.mean(errors, axis=0))
    assert ours < 0.35 * of_imu
    assert of_imu > 0.015


@pytest.mark.parametrize("seed", [32, 45, 2015, 10083])
def test_a_robot_that_settles_into_its_backlash_blames_no_sensor(new_walk, seed):
    walk = new_walk(seed=seed, **asdict(random_flaws(seed)))
    assert (walk.run(1.5).fell, str(walk.walker.state)) == (False, "standing")
