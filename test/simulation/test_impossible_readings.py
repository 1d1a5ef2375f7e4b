"""Readings that cannot be true, and stamps that stray or stop coming."""

import math
from dataclasses import replace

import numpy as np
import pytest

from biped_walk import BipedError
from biped_walk.evaluation.bench.soak import KINDS, has_leapt, run_episode
from biped_walk.sim.faults import bursts, during, offset, stalled, stamped, turned

pytestmark = pytest.mark.slow

ANGLES, KNEE, WEIGHT = "joint_positions", 3, 612.0


def walk_into(walk, fault, seconds, speed=0.4, at=2.0):
    walk.walker.set_velocity(speed, 0.0, 0.0)
    walk.run(at)
    return walk.run(seconds, fault)


def largest_move(walk):
    return np.abs(np.diff(walk.targets, axis=0)).max()


@pytest.mark.parametrize(("joint", "size"), [(KNEE, math.tau), (KNEE, 1.0), (6, -0.6), (10, -4.0)])
def test_an_impossible_first_angle_never_becomes_a_target(walk, joint, size):
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    walk.run(0.5, offset(ANGLES, joint, size))
    assert np.abs(walk.targets - walk.walker.stance).max() < 0.01
    assert str(walk.walker.state).startswith(f"disabled: joint {walk.walker.joint_names[joint]}")


@pytest.mark.parametrize("tick", [0, 1])
@pytest.mark.parametrize(("joint", "size"), [(KNEE, 1.0), (11, -0.7)])
def test_a_spike_in_the_first_samples_moves_nothing(new_walk, robot, tick, joint, size):
    angles = np.array(robot.stance_angles) * np.tile([0.5, 0, 0, 0.5, 0, 0.5], 2)
    walk = new_walk(angles=angles)
    walk.run(1.5, during(tick / 1000, 0.001, offset(ANGLES, joint, size)))
    assert np.abs(walk.targets[:10] - angles).max() < 0.01
    assert str(walk.walker.state) == "standing"


@pytest.mark.parametrize(
    ("joint", "size", "ramp"), [(KNEE, math.tau, 0.0), (9, 1.0, 0.0), (1, -0.1, 0.0), (0, 0.6, 3.0)]
)
def test_an_encoder_that_slips_is_named_and_not_followed(walk, joint, size, ramp):
    fault = offset(ANGLES, joint, size, ramp)
    assert walk_into(walk, fault, 4.5).failures() == []
    assert str(walk.walker.state).startswith(f"fault: joint {walk.walker.joint_names[joint]}")
    assert np.abs(walk.targets[-1] - walk.walker.stance).max() < 0.15
    with pytest.raises(BipedError, match="refused: joint"):
        walk.walker.reset()


def test_without_feedback_the_targets_do_not_chase_an_encoder_that_is_off(walk):
    walk.run(1.0)
    walk.hoist(0.05, 1.0)
    held = walk.targets[-1]
    walk.hoist(0.0, 2.0, offset(ANGLES, KNEE, 0.5))
    assert np.abs(walk.targets[-2000:] - held).max() < 0.06
    assert walk.targets[-1] == pytest.approx(held)


@pytest.mark.parametrize(
    ("fault", "seconds"),
    [
        (turned((math.pi / 4, 0.0, 0.0)), 0.001),
        (turned((0.0, -2.0, 0.0)), 0.03),
        (turned((0.0, 0.0, 1.0)), 9.0),  # a new heading, as from a magnetometer
        (offset("imu_gyro", 1, 5.0), 0.03),
        (offset("imu_accel", 0, 500.0), 0.02),
        (offset("joint_velocities", KNEE, 100.0), 0.03),
        (offset("right_wrench", 4, 900.0), 0.03),
        (stamped(0.09), 0.001),
    ],
)
def test_a_glitch_leaves_the_walk_as_it_was(walk, fault, seconds):
    trace = walk_into(walk, during(2.0, seconds, fault), 1.5)
    assert str(walk.walker.state) == "walking"
    assert trace.velocity(2.0, 3.5) == pytest.approx((0.4, 0.0, 0.0), abs=0.03)
    assert largest_move(walk) < 0.007


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (turned((math.pi / 4, 0.0, 0.0)), "orientation jumped"),
        (offset("imu_gyro", 0, 1.0), "gyro jumped"),
        (offset("imu_gyro", 1, 0.4), "gyro and its orientation disagree"),
        (offset("left_wrench", 2, 0.32 * WEIGHT), "left foot sensor has an offset"),
        (offset("right_wrench", 2, -WEIGHT), "right foot sensor"),
        (offset("right_wrench", 2, 0.5 * WEIGHT, ramp=2.0), "right foot sensor has an offset"),
    ],
)
def test_a_lasting_error_ends_at_a_stand_with_its_reason(walk, fault, reason):
    assert walk_into(walk, fault, 5.5).failures() == []
    assert (walk.walker.state.name, reason in walk.walker.state.reason) == ("fault", True)


@pytest.mark.parametrize(
    ("at", "fault"),
    [
        (0.0, offset("left_wrench", 2, 60.0)),
        (0.0, offset("right_wrench", 2, -0.25 * WEIGHT)),
        (1.7, offset("left_wrench", 2, 0.25 * WEIGHT)),
        (0.0, offset("right_wrench", 2, 0.25 * WEIGHT, ramp=4.0)),
        (1.7, offset("left_wrench", 3, 12.0)),
    ],
)
def test_a_foot_that_is_off_by_a_quarter_of_the_weight_is_zeroed(walk, at, fault):
    spoil = during(at, math.inf, fault)
    trace = walk_into(walk, spoil, 4.5, at=0.001)
    assert trace.velocity(2.5, 4.5) == pytest.approx((0.4, 0.0, 0.0), abs=0.03)
    walk.walker.set_velocity(0.0, 0.0, 0.0)
    assert (walk.run(3.2, spoil).failures(), str(walk.walker.state)) == ([], "standing")


@pytest.mark.parametrize(("at", "seconds"), [(2.6, 0.05), (2.67, 0.09), (2.85, 0.09)])
def test_a_stall_in_a_fast_walk_makes_no_leap_and_no_fall(walk, at, seconds):
    trace = walk_into(walk, during(at, seconds, stalled()), 2.0, speed=0.8, at=at)
    assert (trace.fell, str(walk.walker.state)) == (False, "walking")
    assert largest_move(walk) < 0.015


@pytest.mark.parametrize("seed", [100, 101, 102])
def test_with_half_the_samples_lost_it_stops_and_keeps_the_reason(walk, seed):
    random = np.random.default_rng(seed)
    walk_into(walk, bursts(0.5, 0.04, random), 4.0, speed=0.7, at=2.3 + random.uniform(0.0, 0.8))
    with pytest.raises(BipedError, match="samples are lost"):
        walk.walker.reset()
    assert walk.run(2.5).failures() == []
    assert str(walk.walker.state).startswith("fault: too many samples are lost")
    walk.walker.reset()


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_a_sample_of_the_soak(profile, kind, seed):
    episode = run_episode(profile, kind, seed, duration=9.0)
    assert (episode.fell, episode.leapt) == (False, False)


def test_joints_that_come_to_rest_in_a_stall_are_not_taken_for_switched_off(profile):
    assert not run_episode(profile, "stall", 10859).fell


@pytest.mark.parametrize("seed", [20297, 20809])
def test_a_foot_sensor_that_falls_to_zero_around_its_first_swing_is_found_dead(profile, seed):
    episode = run_episode(profile, "dead_sensor", seed)
    assert not episode.fell
    assert episode.state.startswith("fault: no usable reading from the left foot sensor")


def test_exact_zeros_in_the_air_are_real_from_a_sensor_that_never_pulls(new_walk):
    def contact_only(sensors):
        feet = {key: getattr(sensors, key) for key in ("left_wrench", "right_wrench")}
        return replace(sensors, **{key: wrench * (wrench[2] > 0.0) for key, wrench in feet.items()})

    walk = new_walk(noise=0.0)
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    assert not walk.run(3.0, contact_only).fell
    assert str(walk.walker.state) == "walking"


def test_the_soak_sees_a_leap(profile):
    still = np.zeros((10, 12))
    assert not has_leapt(profile, still, still)
    assert has_leapt(profile, still + 0.1 * (np.arange(10) > 4)[:, None], still)
    assert has_leapt(profile, still + 0.4, still)
