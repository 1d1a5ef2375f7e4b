"""The checks before the first step, and the way to the stance."""

import math
from dataclasses import replace

import numpy as np
import pytest

from biped_core.profile.loading import load_profile
from biped_walk import BipedError, Footstep

PI = round(math.pi, 4)
# How the robot's sensors really are, and what the refusal must name.
AT_REST = {
    "left_foot: {force_sign: -1, torque_sign: -1}": "sensors.left_foot.force_sign",
    f"right_foot: {{rotation: [{PI}, 0, 0]}}": "sensors.right_foot.rotation",
    "right_foot: {rotation: [0, 1.57, 0], position: [0.02, 0, 0.03]}": "right_foot.rotation",
    f"imu: {{rotation: [{PI}, 0, 0]}}": "sensors.imu.rotation",
    "imu: {rotation: [0.2, 1.2, 0.4], position: [0.1, 0, 0.2]}": "sensors.imu.rotation",
    "imu: {rotation: [0, 0.35, 0]}": "20 degrees in pitch",
    "imu: {world_sign: -1}": "sensors.imu.world_sign",
    "imu: {accel_sign: -1}": "sensors.imu.accel_sign",
}
IN_MOTION = {
    "imu: {rotation: [0, 0, 1.57]}": "IMU is yawed by 90 degrees",
    f"imu: {{rotation: [0, 0, {PI}]}}": "sensors.imu.rotation",
    "imu: {gyro_sign: -1}": "sensors.imu.gyro_sign",
    "left_foot: {torque_sign: -1}": "sensors.left_foot.torque_sign",
    "right_foot: {rotation: [0, 0, -1.57]}": "right foot sensor is yawed by -90 degrees",
}


@pytest.fixture
def with_sensors(edited_profile):
    return lambda text: load_profile(edited_profile(extra=f"sensors:\n  {text}\n"))


def scaled(factor, *fields):
    return lambda s: replace(s, **{field: getattr(s, field) * factor for field in fields})


def motion(walk):
    return np.ptp(walk.targets, axis=0).max()


@pytest.mark.parametrize(("sensors", "cure"), AT_REST.items())
def test_a_wrong_sensor_is_named_and_nothing_moves(new_walk, with_sensors, sensors, cure):
    walk = new_walk(real=with_sensors(sensors))
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    walk.run(1.5)
    assert walk.walker.state.name == "disabled"
    assert cure in walk.walker.state.reason
    assert motion(walk) == 0.0


@pytest.mark.parametrize(("sensors", "cure"), IN_MOTION.items())
def test_the_sway_names_what_shows_only_in_motion(new_walk, with_sensors, sensors, cure):
    walk = new_walk(real=with_sensors(sensors), sway=True)
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    trace = walk.run(9.0)
    assert walk.walker.state.name == "fault"
    assert cure in walk.walker.state.reason
    assert np.abs(trace.com).max() < 0.05


def test_the_sway_finds_swapped_feet(new_walk):
    walk = new_walk(sway=True)
    walk.run(9.0, lambda s: replace(s, left_wrench=s.right_wrench, right_wrench=s.left_wrench))
    assert "swapped" in walk.walker.state.reason


@pytest.mark.parametrize("conditions", [{}, {"servo_gain": 0.5}, {"payload": 10.0, "noise": 5.0}])
def test_a_sound_robot_passes_the_sway_and_walks(new_walk, conditions):
    walk = new_walk(sway=True, **conditions)
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    assert walk.run(12.5).velocity(10.5, 12.5)[0] == pytest.approx(0.3, rel=0.1)


@pytest.mark.parametrize("sensors", ["imu: {gyro_sign: -1}", "left_foot: {torque_sign: -1}"])
def test_without_the_sway_feedback_that_runs_away_is_taken_back(new_walk, with_sensors, sensors):
    walk = new_walk(real=with_sensors(sensors))
    assert not walk.run(4.0).fell
    assert "sway check" in walk.walker.state.reason


FILTERED = "{imu: {filter: 2e-3}, left_foot: {filter: 3e-3}, joint_filter: 2e-3}"


@pytest.mark.parametrize("sensors", [*AT_REST, *IN_MOTION, FILTERED])
def test_a_sensor_that_the_profile_describes_walks(new_walk, with_sensors, sensors):
    walk = new_walk(with_sensors(sensors))
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    assert walk.run(4.0).velocity(2.0, 4.0) == pytest.approx((0.3, 0.0, 0.0), abs=0.02)


def test_a_filter_quiets_its_sensor(new_walk, with_sensors, profile):
    def tremor(profile):
        walk = new_walk(profile, noise=5.0)
        walk.run(1.5)
        return np.diff(walk.targets[-500:], axis=0).std()

    assert tremor(with_sensors("imu: {filter: 5e-3}")) < 0.5 * tremor(profile)


def test_a_sign_is_one_or_minus_one(with_sensors):
    with pytest.raises(BipedError, match=r"line 20: gyro_sign is 0.5; it must be 1 or -1"):
        with_sensors("imu: {gyro_sign: 0.5}")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (scaled(0.5, "left_wrench", "right_wrench"), "30 kg, but the URDF's is 62 kg"),
        (scaled(2.0, "left_wrench", "right_wrench"), "safety.weight_tolerance"),
        (scaled(1 / 9.81, "imu_accel"), "m/s^2"),
        (scaled(57.3, "imu_gyro"), "rad/s"),
        (lambda s: None if round(s.time * 1000) % 10 else s, "only 100 Hz"),
    ],
)
def test_wrong_units_weights_and_rates_keep_it_from_stepping(walk, fault, cause):
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    assert walk.run(3.0, fault).distance < 0.02
    assert cause in walk.walker.state.reason


@pytest.mark.parametrize("factor", [0.75, 1.25])
def test_a_weight_within_a_quarter_of_the_urdfs_passes(walk, factor):
    walk.run(1.0, scaled(factor, "left_wrench", "right_wrench"))
    assert walk.walker.state.name == "standing"


@pytest.mark.parametrize("bend", [0.05, 1.8])
def test_it_rises_from_other_angles_without_a_jump_or_dragging_a_foot(new_walk, robot, bend):
    angles = np.array(robot.stance_angles) * bend * np.tile([1, 0, 0, 1, 0, 1], 2)
    walk = new_walk(angles=angles)
    walk.run(0.5)
    assert walk.walker.state.name == "rising"
    trace = walk.run(3.5)
    assert walk.targets[0] == pytest.approx(angles, abs=1e-12)
    assert np.abs(np.diff(walk.targets, axis=0)).max() < 0.003
    assert max(np.abs(sole.xy - sole.xy[0]).max() for sole in trace.soles) < 0.003
    assert (trace.failures(), walk.walker.state.name) == ([], "standing")
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    assert walk.run(4.0).velocity(6.0, 8.0)[0] == pytest.approx(0.3, rel=0.1)


def test_in_a_harness_it_takes_the_stance_and_waits_to_be_set_down(new_walk):
    walk = new_walk(angles=np.tile([0, 0, 0, 0.05, 0, 0], 2))
    walk.simulator.data.qpos[2] += 0.02
    walk.hoist(0.0, 4.0)
    assert walk.targets[-1] == pytest.approx(walk.walker.stance)
    assert "set the robot down" in walk.walker.state.reason
    walk.hoist(-0.085, 0.4)
    walk.run(3.0)
    assert walk.walker.state.name == "standing"


def test_a_list_is_checked_against_the_true_soles_before_the_imu_is_heard(walk):
    walk.run(0.05, lambda sensors: replace(sensors, imu_quaternion=[math.nan] * 4))
    walk.walker.follow([Footstep("left", 0.2, 0.1, 0.0, 0.0)])
    assert walk.run(2.5).soles[0].xy[-1] == pytest.approx(0.2 + 0.1j, abs=0.02)
