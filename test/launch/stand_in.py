"""Stands in for the ROS executable that its first argument names, and reports what it was given.

The controller manager then serves the simulated robot, so that there is something to walk.
"""

import json
import os
import signal
import sys
from pathlib import Path

import rclpy
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

executable, words = sys.argv[1], sys.argv[2:]
signal.signal(signal.SIGINT, signal.SIG_DFL)
rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
name = "controller_manager" if executable == "ros2_control_node" else executable
node = rclpy.create_node(name, automatically_declare_parameters_from_overrides=True)
report = {
    "executable": executable,
    "node": node.get_fully_qualified_name(),
    "arguments": remove_ros_args(sys.argv)[2:],
    "parameters": {key: each.value for key, each in node.get_parameters_by_prefix("").items()},
    "tf": node.resolve_topic_name("/tf"),
    "joint_states": node.resolve_topic_name("joint_states"),
}
rclpy.shutdown()
path = Path(os.environ["STAND_IN_REPORTS"], str(os.getpid()))
path.write_text(json.dumps(report))
path.rename(path.with_suffix(".json"))

if executable == "ros2_control_node":
    os.execv(sys.executable, [sys.executable, "-P", "-m", "biped_walk", "sim", *words])
if executable != "spawner":
    signal.pause()
