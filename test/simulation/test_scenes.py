"""The robot as it is written for other simulators. test/launch/test_physics.py runs those."""

import xml.etree.ElementTree as ET
from pathlib import Path

import mujoco
import numpy as np
import pytest

from biped_walk import Sensors, Walker
from biped_walk.sim.gazebo_world import gazebo_world


def test_the_mjcf_starts_in_the_stance_and_walks_by_the_names_in_it(command, tmp_path):
    assert command("robot", "mjcf", "jvrc1", "-o", "scene.xml")[0] == 0
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "scene.xml"))
    data, walker = mujoco.MjData(model), Walker.load("jvrc1")
    mujoco.mj_resetDataKeyframe(model, data, model.key("stance").id)
    mujoco.mj_forward(model, data)
    angles = [model.joint(name).qposadr[0] for name in walker.joint_names]
    servos = [model.actuator(name).id for name in walker.joint_names]
    for values in (data.qpos[angles], data.ctrl[servos]):
        assert values == pytest.approx(walker.stance, abs=1e-5)
    assert data.site("left_sole").xpos[2] == pytest.approx(0.0, abs=1e-5)
    root = data.joint("floating_base_joint").qpos
    start = root[:3].copy()

    def wrench(foot):  # negated, as by mujoco_ros2_control
        return -np.concatenate([data.sensor(f"{foot}_{part}").data for part in ("force", "torque")])

    walker.set_velocity(0.4, 0.0, 0.0)
    while data.time < 4.0:
        sensors = Sensors(
            time=data.time,
            joint_positions=data.qpos[angles],
            imu_quaternion=data.sensor("imu_quat").data[[1, 2, 3, 0]],
            imu_gyro=data.sensor("imu_gyro").data,
            imu_accel=data.sensor("imu_accel").data,
            left_wrench=wrench("left_foot"),
            right_wrench=wrench("right_foot"),
        )
        data.ctrl[servos] = walker.tick(sensors)
        mujoco.mj_step(model, data)
    assert str(walker.state) == "walking"
    assert root[0] - start[0] > 0.8
    assert root[1:3] == pytest.approx(start[1:], abs=0.08)


def test_a_sensors_sign_that_the_scene_would_not_have_is_refused(command, edited_profile, tmp_path):
    path = edited_profile(extra="sensors: {left_foot: {force_sign: -1}}\n")
    status, _, message = command("robot", "mjcf", path, "-o", "scene.xml")
    assert (status, "sensors.left_foot.force_sign is -1" in message) == (2, True)
    assert not (tmp_path / "scene.xml").exists()


def test_gazebos_robot_has_the_urdfs_mass_and_touches_with_its_soles_alone(profile):
    world = ET.fromstring(gazebo_world(profile, Path("controllers.yaml"), "/hrp", 0.5))
    robot = world.find("world/model[@name='robot']")
    mass = sum(float(mass.get("value")) for mass in ET.parse(profile.urdf).iter("mass"))
    assert sum(float(mass.text) for mass in robot.iter("mass")) == pytest.approx(mass, abs=0.02)
    boxes = [shape.findtext("geometry/box/size").split() for shape in robot.iter("collision")]
    assert np.array(boxes, float)[:, :2].tolist() == [list(profile.sole.size)] * 2
    assert {joint.get("name") for joint in robot.iter("joint")} > set(profile.joint_names)
    assert {each.get("name") for each in robot.iter("sensor")} == {"imu", "left_foot", "right_foot"}
    assert len(robot.findall("link/visual/geometry/capsule")) > 4
    assert robot.findtext("plugin/ros/namespace") == "/hrp"
