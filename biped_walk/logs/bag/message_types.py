"""A bag's messages: the type of each recorded topic, and the standard types without ROS."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from rosbags.typesys import Stores, get_typestore

from biped_core.ros import topics

BALANCER = "balance_controller"  # the stage whose journal holds the ticks
TICKS = topics.JOURNALS[BALANCER]

_TEXT, _NUMBERS = "std_msgs/msg/String", "std_msgs/msg/Float64MultiArray"
TWISTS = ("geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped")  # of cmd_vel
KINDS = {  # of all other topics that are recorded
    # What a replay needs
    topics.SETUP: _TEXT,
    **dict.fromkeys(topics.JOURNALS.values(), "std_msgs/msg/UInt8MultiArray"),
    # Inputs
    topics.JOINT_STATES: "sensor_msgs/msg/JointState",
    topics.IMU: "sensor_msgs/msg/Imu",
    **dict.fromkeys(topics.WRENCHES, "geometry_msgs/msg/WrenchStamped"),
    topics.SAMPLES: _NUMBERS,
    topics.JOY: "sensor_msgs/msg/Joy",
    topics.GOAL: "geometry_msgs/msg/PoseStamped",
    topics.FOOTSTEP_LIST: _NUMBERS,
    topics.JUMP: "std_msgs/msg/Float64",
    topics.HOP: _NUMBERS,
    # Outputs
    topics.COMMANDS: _NUMBERS,
    topics.NAMED_COMMANDS: "sensor_msgs/msg/JointState",
    **dict.fromkeys(topics.RECORDS.values(), _NUMBERS),
    topics.STATE: _TEXT,
    topics.TASK: "diagnostic_msgs/msg/DiagnosticStatus",
    topics.ODOM: "nav_msgs/msg/Odometry",
    topics.DIAGNOSTICS: "diagnostic_msgs/msg/DiagnosticArray",
    topics.MARKERS: "visualization_msgs/msg/MarkerArray",
    **dict.fromkeys((topics.TF, topics.TF_STATIC), "tf2_msgs/msg/TFMessage"),
    topics.DESCRIPTION: _TEXT,
    "/rosout": "rcl_interfaces/msg/Log",
}


class Topic(NamedTuple):
    """A topic in a bag."""

    name: str
    kind: str  # such as sensor_msgs/msg/Imu


Message = tuple[Topic, int, bytes]  # with its log time [ns]
Warn = Callable[[str], None]  # takes a warning about the file being read, such as CUT_OFF
CUT_OFF = "is cut off, and was read up to the cut"


@functools.cache
def message_types() -> Any:
    """Return the store that defines, serializes and deserializes them."""
    return get_typestore(Stores.ROS2_JAZZY)
