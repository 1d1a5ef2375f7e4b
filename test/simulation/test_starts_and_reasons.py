"""Awkward starts, joints that ignore their targets, and reasons that name what happened."""

import math
from dataclasses import replace

import numpy as np
import pytest

from biped_walk.sim.conditions import Block
from biped_walk.sim.faults import swapped, yawed


def rest(walk, angles, seconds):
    """Let the robot stand on its servos before the first tick."""
    for _ in range(round(1000 * seconds)):
        walk.simulator.step(angles)


def ignore_targets(walk, seconds, joints=slice(None)):
    """Run with those servos on their last targets. Give how far the targets were from the joints
    at most, and at the end."""
    simulator, held, errors = walk.simulator, walk.targets[-1], []
    for _ in range(round(1000 * seconds)):
        sensors = simulator.sense()
        walk.targets.append(walk.walker.tick(sensors))
        errors.append(np.abs(walk.targets[-1] - sensors.joint_positions).max())
        applied = walk.targets[-1].copy()
        applied[joints] = held[joints]
        simulator.step(applied)
    return max(errors), errors[-1]


@pytest.mark.parametrize(("side", "wait"), [(1, 0.0), (1, 0.55), (-1, 0.77), (-1, 2.0)])
def test_it_starts_from_staggered_feet_on_nearly_straight_knees(new_walk, side, wait):
    stagger = 0.149 * side * np.array([-1, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, -1])  # 22 cm
    angles = np.tile([-0.1, 0, 0, 0.2, 0, -0.1], 2) + stagger
    walk = new_walk(angles=angles)
    walk.simulator.data.qpos[2] += 0.005  # onto the lower sole, from which it rocks
    rest(walk, angles, wait)
    assert (walk.run(4.0).failures(), str(walk.walker.state)) == ([], "standing")


@pytest.mark.parametrize("joints", [slice(None), slice(6)])
def test_joints_that_ignore_their_targets_are_noticed_and_return_gently(walk, joints):
    walk.run(1.0)
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    most, last = ignore_targets(walk, 1.0, joints)
    assert (most < 0.1, last < 0.02) == (True, True)
    assert str(walk.walker.state).startswith("fault: the joints do not obey")
    assert walk.run(1.5).distance < 0.03
    walk.walker.reset()
    walk.run(1.0)
    assert str(walk.walker.state) == "standing"


def test_in_mid_walk_they_are_noticed_well_under_the_limit_of_a_joints_error(walk):
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    walk.run(2.0)
    most, last = ignore_targets(walk, 0.3)
    assert (most < 0.2, last < 0.05) == (True, True)
    assert "not obey" in walk.walker.state.reason


@pytest.mark.parametrize("wait", [0.0, 3.0])
@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (swapped(), "foot sensors are swapped"),
        (yawed(math.pi / 2), "IMU is yawed"),
        (yawed(-0.7), "IMU is yawed"),
        (yawed(2.3), "IMU is yawed"),
    ],
)
def test_wrong_wiring_is_named_before_a_foot_lifts(walk, fault, reason, wait):
    rest(walk, walk.walker.stance, wait)
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    trace = walk.run(2.5, fault)
    assert (walk.walker.state.name, reason in walk.walker.state.reason) == ("fault", True)
    assert max(sole.z.max() for sole in trace.soles) < 0.002


@pytest.mark.parametrize("push", [600.0, 600j])
def test_a_push_before_the_first_step_is_not_taken_for_wrong_wiring(walk, push):
    walk.run(0.7)
    walk.simulator.push(0.6 * push, above=0.3)
    walk.run(0.1)
    walk.simulator.push(0j)
    assert (walk.run(3.0).fell, walk.walker.state.name) == (False, "standing")


@pytest.mark.parametrize(("push", "board"), [(1000.0, 0.0), (-1000.0, 0.0), (0.0, 0.1)])
def test_a_fall_after_a_shove_or_a_trip_blames_no_joint_and_no_sensor(new_walk, push, board):
    walk = new_walk(blocks=(Block((1.0, 1.3), (-1.0, 1.0), board),) * bool(board))
    walk.walker.set_velocity(0.6, 0.0, 0.0)
    walk.run(2.1)
    walk.simulator.push(push)
    walk.run(0.1)
    walk.simulator.push(0j)
    assert walk.run(2.3).fell
    assert (
        str(walk.walker.state) == "fault: the robot fell: the trunk tilted past balance.fall_tilt"
    )


@pytest.mark.parametrize("shift", [1, 2])
def test_a_quaternion_in_another_order_is_told_the_order_first(walk, shift):
    walk.run(0.5, lambda s: replace(s, imu_quaternion=np.roll(s.imu_quaternion, shift)))
    assert "x, y, z, w" in walk.walker.state.reason.partition("world_sign")[0]
