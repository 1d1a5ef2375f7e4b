"""The flawed robots with no controller: each is quiet, and each flaw is as large as it says."""

import importlib.util
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from biped_core.profile.loading import load_profile
from biped_walk.sim.conditions import Block, Conditions
from biped_walk.sim.flaws import PRESETS, random_flaws
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import Trace

ENGINES = ["mujoco", "pybullet"]


@pytest.fixture
def plant(profile, robot):
    def make(conditions, seed=0):
        if conditions.engine == "pybullet" and not importlib.util.find_spec("pybullet"):
            pytest.skip("needs the extra `bullet`")
        return Simulator(profile, robot.stance_angles, conditions, seed)

    return make


def hold(simulator, seconds, change=0.0):
    """Move the targets from the stance by `change` [rad] in 0.3 s. Return the feet's forces [N]."""
    forces = []
    for tick in range(round(1000 * seconds)):
        simulator.step(simulator.stance + change * min(tick / 300, 1.0))
        forces.append(simulator.engine.efforts()[0].copy())
    return np.array(forces)


def hidden(simulator, name):
    """Return the angles [rad] of the hinges behind a joint."""
    model, data = simulator.model, simulator.data
    joint = model.joint(name)
    extra = np.flatnonzero(model.jnt_bodyid == joint.bodyid)[1:]
    return data.qpos[model.jnt_qposadr[extra]]


@pytest.mark.parametrize("name", [*PRESETS, 0, 1, 2])
def test_a_flawed_robot_stands_quietly_on_its_servos(plant, name):
    simulator = plant(PRESETS.get(name) or random_flaws(name))
    loads = hold(simulator, 1.0 if name == "rigid" else 4.0)[-500:, :, 2]
    weight = 9.81 * simulator.engine.mass
    assert loads.sum(axis=1).mean() == pytest.approx(weight, rel=0.005)
    assert np.ptp(loads, axis=0).max() < 0.03 * weight


def test_a_mount_tilts_the_ankle_by_its_torque_and_no_encoder_sees_it(plant, profile):
    tilts = []
    for stiffness in (0.0, 1500.0):
        simulator = plant(
            Conditions(mount_stiffness=stiffness, mount_damping=300.0, servo_gain=4.0)
        )
        simulator.push(20 + 0j)
        hold(simulator, 2.0)
        trace = Trace([simulator.truth()], profile.sole.size)
        tilts.append((trace.trunk.tilt[0], trace.soles[0].tilt[0], trace.joints[0, 5]))
    moment = 20.0 * simulator.data.site("pelvis").xpos[2] + 612.0 * trace.com[0].real  # [N m]
    assert np.subtract(*tilts[::-1]) == pytest.approx((moment / 2 / 1500, 0, 0), abs=1e-3)


def test_hip_springs_sit_on_the_pitch_and_roll_axes_whatever_their_order(profile):
    for each, yaw in ((profile, 2), (load_profile("talos"), 0)):
        simulator = Simulator(each, np.zeros(12), Conditions(hip_stiffness=3000.0))
        sprung = [k for k, name in enumerate(each.left_leg) if len(hidden(simulator, name))]
        assert sprung == [k for k in range(3) if k != yaw]


def test_a_hip_deflects_by_its_servos_torque_over_the_stiffness(plant, profile):
    simulator = plant(Conditions(hip_stiffness=3000.0))
    simulator.push(20 + 0j, above=0.5)
    hold(simulator, 4.0)
    torque, [angle] = simulator.engine.efforts()[1][0], hidden(simulator, profile.left_leg[0])
    assert abs(torque) > 3.0
    assert angle == pytest.approx(-torque / 3000.0, rel=0.05)


def test_a_loaded_joint_lies_at_one_end_of_its_backlash(plant, profile):
    simulator = plant(Conditions(backlash=0.005))
    hold(simulator, 1.0)
    assert hidden(simulator, profile.left_leg[3]) == pytest.approx([0.0025], rel=0.1)


def test_a_backlash_in_series_with_a_spring_rests_at_its_stop(plant, profile):
    simulator = plant(Conditions(backlash=0.006, hip_stiffness=6000.0))
    squeeze, plays = 0.012 * (np.eye(12)[1] - np.eye(12)[7]), []
    hold(simulator, 1.0, squeeze)
    for _ in range(30):
        simulator.step(simulator.stance + squeeze)
        plays.append(hidden(simulator, profile.left_leg[1])[0])
    assert np.abs(plays) == pytest.approx(0.003, rel=0.1)


def test_gear_friction_adds_to_the_torque_of_a_moving_joint(plant):
    torques = []
    for friction in (0.0, 3.0):
        simulator = plant(Conditions(gear_friction=friction, floor=-9.0))  # it falls freely
        hold(simulator, 0.25, 0.3 * np.eye(12)[5])
        torques.append(simulator.engine.efforts()[1][5])
    assert torques[1] - torques[0] == pytest.approx(3.0, rel=0.05)


def test_a_servo_closes_its_loop_on_its_wrong_encoder(plant):
    simulator = plant(Conditions(encoder_error=0.01, floor=-9.0))
    hold(simulator, 1.0)
    assert simulator.sense().joint_positions == pytest.approx(simulator.stance, abs=1e-4)
    assert np.std(simulator.truth()[40:] - simulator.stance) > 0.005


def test_the_seed_draws_the_masses(plant):
    nominal = plant(Conditions()).model.body_mass[2:]
    masses = [plant(Conditions(mass_error=0.05), seed).model.body_mass[2:] for seed in (0, 0, 1, 2)]
    assert (masses[0] == masses[1]).all()
    assert np.std(masses[1:] / nominal) == pytest.approx(0.05, rel=0.3)


def test_a_waist_on_its_servo_gives_way_and_fingers_stay_welded(plant):
    simulator = plant(Conditions(waist_servo=0.5))
    model = simulator.model
    names = {model.joint(index).name for index in range(model.njnt)}
    assert {"WAIST_P", "L_SHOULDER_P", "R_ELBOW_P"} <= names
    assert not any("THUMB" in name for name in names)
    simulator.data.joint("WAIST_R").qfrc_applied = 10.0
    hold(simulator, 1.0)
    assert simulator.data.joint("WAIST_R").qpos[0] == pytest.approx(10.0 / 2500.0, rel=0.1)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_feet_read_the_wrench_that_holds_a_push(plant, engine):
    simulator = plant(Conditions(engine=engine, noise=0.0, leg_radius=0.05))
    simulator.push(12 + 20j)
    wrenches = []
    for _ in range(3000):
        hold(simulator, 0.001)
        wrenches.append((simulator.sense().left_wrench, simulator.sense().right_wrench))
    left, right = np.average(wrenches, axis=0, weights=np.hanning(3000))  # without the sway
    assert (left + right)[:2] == pytest.approx((-12.0, -20.0), abs=1.5)
    roll = left[3] + right[3] + 0.096 * (left[2] - right[2])  # [N m] about the ankles' midpoint
    assert roll == pytest.approx(20.0 * (0.82 - 0.108), rel=0.2)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_imu_of_a_toppling_robot_agrees_with_the_truth(plant, profile, engine):
    simulator, turned = plant(Conditions(engine=engine, noise=0.0)), 0.0
    simulator.push(200 + 0j)
    for _ in range(500):
        hold(simulator, 0.001)
        turned += simulator.sense().imu_gyro[1] / 1000
    tilt = Trace([simulator.truth()], profile.sole.size).trunk.tilt[0]
    assert tilt > 0.1
    read = 2 * np.arcsin(simulator.sense().imu_quaternion[1])
    assert (turned, read) == pytest.approx((tilt, tilt), rel=0.02)
    assert simulator.sense().imu_accel[0] + 9.81 * np.sin(tilt) > 1.0


@pytest.mark.parametrize("engine", ENGINES)
def test_with_a_radius_a_shin_meets_the_other_leg_and_a_knee_the_ground(plant, profile, engine):
    def moved(change, **conditions):
        bare = Conditions(engine=engine, **conditions)
        simulators = plant(bare), plant(replace(bare, leg_radius=0.05))
        for simulator in simulators:
            simulator.push(100.0 * bool(conditions.get("blocks")))
            hold(simulator, 0.8, change)
        return [simulator.truth() for simulator in simulators]

    crossed = np.zeros(12)
    crossed[[1, 3, 7]] = -0.2, 1.2, 0.2  # the left foot rises, and both legs swing inward
    bare, solid = moved(crossed, floor=-9.0)
    assert bare[41] < solid[41] - 0.03  # the left hip's roll
    bare, solid = moved(0.0, blocks=(Block(x=(0.2, 0.5), y=(-1.0, 1.0), top=0.6),))
    assert solid[1] < bare[1] - 0.02


def test_pybullet_leaves_the_output_of_a_command_alone(tmp_path):
    pytest.importorskip("pybullet")
    (tmp_path / "s.yaml").write_text("duration: 1\nflaws: rigid\nconditions: {payload: 2}")
    command = [sys.executable, "-m", "biped_walk", "scenario", "s.yaml", "--json"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    metrics = json.loads(result.stdout)["s.yaml"]["metrics"]
    assert (metrics["fell"], metrics["landing_load"] > 0.45) == (False, True)
    assert "pybullet" not in result.stderr
