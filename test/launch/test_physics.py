"""The real mujoco_ros2_control, Gazebo and rosbag2."""

import json
import os
import subprocess
import xml.etree.ElementTree as ET

import pytest
import yaml
from launch_helpers import PATIENCE, Ros2Launch, operator
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile
from std_msgs.msg import Float64MultiArray

from biped_core.ros import qos, topics

real_manager = pytest.mark.real_manager


def in_mujoco(user):
    heard = []
    listener = user.node.create_subscription(Odometry, "sim/truth", heard.append, qos.NEWEST)
    place = user.wait(lambda: heard)[-1].pose.pose.position
    user.node.destroy_subscription(listener)
    return place.x, place.y, place.z


def in_gazebo(_):
    command = ["gz", "topic", "-e", "-n1", "--json-output", "-t", "/world/walk/dynamic_pose/info"]
    text = subprocess.check_output(command, timeout=PATIENCE).splitlines()[0]
    [place] = [pose["position"] for pose in json.loads(text)["pose"] if pose["name"] == "robot"]
    return [place.get(axis, 0.0) for axis in "xyz"]


@pytest.mark.parametrize(
    ("file", "truth"),
    [
        pytest.param("mujoco", in_mujoco, marks=real_manager("mujoco_ros2_control")),
        pytest.param("gazebo", in_gazebo, marks=real_manager("gz_ros2_control", "ros_gz_bridge")),
    ],
)
def test_it_walks_in_place_of_the_urdfs_own_driver(file, truth, profile, edited_profile, tmp_path):
    urdf = ET.parse(profile.urdf)
    driver = "<hardware><plugin>absent/RealRobot</plugin></hardware>"
    urdf.getroot().append(
        ET.XML(f'<ros2_control name="real" type="system">{driver}</ros2_control>')
    )
    urdf.write(tmp_path / "real.urdf")
    robot = edited_profile("package://jvrc_description/urdf/jvrc1.urdf", "real.urdf")
    os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=f"test_{os.environ['ROS_DOMAIN_ID']}")
    words = f"{file}.launch.py", f"robot:={robot}", "namespace:=hrp", "speed:=0.25"
    with Ros2Launch(*words) as launch, operator("/hrp") as user:
        user.wait(lambda: user.state.startswith("standing") or launch.poll() is not None)
        start = truth(user)
        user.walk(steps=8)
        user.speed = 0.0
        user.wait(lambda: not user.state.startswith(("walking", "stopping")))
        x, y, z = truth(user)
        assert (user.state, "RealRobot" in launch.output) == ("standing", False)
    assert (x > 0.6, abs(y) < 0.2, abs(z - start[2]) < 0.02) == (True,) * 3, (x, y, z)


@real_manager("ros2bag", "rosbag2_storage_mcap")
def test_rosbag2_reads_and_plays_our_bag(short_bag):
    about = yaml.safe_load((short_bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    info = subprocess.check_output(["ros2", "bag", "info", short_bag], text=True)
    assert f"Messages: {about['message_count']}" in " ".join(info.split())
    [count] = [
        topic["message_count"]
        for topic in about["topics_with_message_count"]
        if topic["topic_metadata"]["name"].endswith(topics.COMMANDS)
    ]
    with operator() as user:
        heard, every = [], QoSProfile(depth=count)
        user.node.create_subscription(Float64MultiArray, topics.COMMANDS, heard.append, every)
        command = ["ros2", "bag", "play", short_bag, "--loop", "--topics", f"/{topics.COMMANDS}"]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL) as player:
            user.wait(lambda: len(heard) >= count or player.poll() is not None)
            player.terminate()
    assert [len(message.data) for message in heard[:count]] == [12] * count
