"""robot.launch.py, with a controller manager whose stand-in serves the simulated robot."""

import os
import unittest
from pathlib import Path

import pytest
from launch_helpers import EXAMPLE, operator, reports

from biped_core.profile.loading import load_profile
from biped_core.ros.stage import ros_node
from biped_walk.logs.bag.reading import open_recording
from biped_walk.view.playback import Playback

pytest.importorskip("launch_ros", reason="ROS launch is not installed, and has no wheel")

import launch_testing
from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest

PARAMETERS = """
/**:
  ros__parameters: {publish_frequency: 50.0}
/**/step_planner:
  ros__parameters: {enable_stamped_cmd_vel: false, robot: another}
/hrp/balance_controller:
  ros__parameters: {enable: true}
/**/game_controller_node:
  ros__parameters: {deadzone: 0.2}
"""


@pytest.mark.launch_test
def generate_test_description():
    folder = Path(os.environ["STAND_IN_REPORTS"])
    (folder / "parameters.yaml").write_text(PARAMETERS)
    arguments = {
        "robot": "jvrc1",
        "description": str(EXAMPLE),
        "xacro_args": "plugin:=my_robot/Driver",
        "namespace": "hrp",
        "frame_prefix": "2",
        "use_sim_time": "true",
        "params_file": str(folder / "parameters.yaml"),
        "record": str(folder / "bag"),
    }
    path = Path(get_package_share_directory("biped_walk"), "launch/robot.launch.py")
    robot = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(path)), launch_arguments=arguments.items()
    )
    return LaunchDescription([robot, ReadyToTest()])


class TestRunning(unittest.TestCase):
    def test_it_waits_to_be_enabled_and_then_walks(self):
        with operator("/hrp") as user:
            user.wait(lambda: user.state.startswith("disabled"))
            assert user.parameters("balance_controller", "enable") == [False]
            assert user.parameters("step_planner", "robot") == ["jvrc1"]
            user.enable()
            user.walk()

    def test_the_manager_runs_at_1_khz_in_the_namespace(self):
        (manager,) = reports("ros2_control_node")
        assert manager["node"] == "/hrp/controller_manager"
        assert manager["parameters"].items() >= {"update_rate": 1000, "use_sim_time": True}.items()

    def test_each_controller_is_spawned_with_the_joints_of_the_profile(self):
        spawned = {each["arguments"][0]: each for each in reports("spawner", 5)}
        assert len(spawned) == 5
        assert {each["node"] for each in spawned.values()} == {"/hrp/spawner"}
        _, flag, path = spawned["leg_controller"]["arguments"]
        assert flag == "--param-file"
        words = ["test", "--ros-args", "-r", "__ns:=/hrp", "--params-file", path]
        with ros_node("leg_controller", words) as controller:
            joints = controller.declare_parameter("joints", [""]).value
        assert tuple(joints) == load_profile("jvrc1").joint_names

    def test_the_description_is_expanded_and_a_prefix_stays_a_string(self):
        (publisher,) = reports("robot_state_publisher")
        parameters = publisher["parameters"]
        assert "<plugin>my_robot/Driver</plugin>" in parameters["robot_description"]
        assert (parameters["frame_prefix"], publisher["tf"]) == ("2", "/tf")

    def test_the_parameter_file_reaches_the_stock_nodes(self):
        assert reports("robot_state_publisher")[0]["parameters"]["publish_frequency"] == 50.0
        assert reports("game_controller_node")[0]["parameters"]["deadzone"] == 0.2


@launch_testing.post_shutdown_test()
class TestEnded(unittest.TestCase):
    def test_every_process_ends_cleanly(self, proc_info):
        launch_testing.asserts.assertExitCodes(proc_info)

    def test_the_bag_goes_on_past_the_signal_to_a_stand(self):
        with open_recording(Path(os.environ["STAND_IN_REPORTS"], "bag")) as recording:
            playback = Playback(recording)
        assert {"walking", "stopping"} <= {state.name for _, state in recording.states}
        left, right = playback.snapshot(playback.head.duration).angles.reshape(2, 6)
        assert abs(left[0] - right[0]) < 0.15  # the hips' pitch: the feet are side by side
