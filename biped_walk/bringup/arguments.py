"""The arguments of the launch files, and their checks."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rclpy.utilities import remove_ros_args

from biped_core.errors import BipedError, suggest
from biped_core.profile.gamepad import PRESETS
from biped_core.profile.registry import plugin_names
from biped_core.ros.topics import CONTROLLER_KINDS, STOCK
from biped_walk.logs.bag.child_process import new_bag_folder
from biped_walk.sim import flaws

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"

Values = dict[str, Any]  # by the argument's name; None for one that is left empty


@dataclass(frozen=True)
class Argument:
    """One launch argument. `read` turns its text into its value, or says what would work."""

    read: Callable[[str], Any]
    about: str
    default: str = ""
    required: str = ""  # what stands for its value in the advice, if it must be given


def read_flag(text: str) -> bool:
    """Read true or false."""
    if text.lower() not in ("true", "false", "1", "0"):
        raise BipedError("give true or false")
    return text.lower() in ("true", "1")


def _one_of(*names: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text not in names:
            raise BipedError(suggest(text, names))
        return text

    return read


def _matching(pattern: str, wanted: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise BipedError(f"give {wanted}")
        return text

    return read


def _priority(text: str) -> int:
    return int(_matching("[0-9]{1,2}", "a whole number from 1 to 99, or 0 for none")(text))


def read_number(text: str) -> float:
    """Read a number that is not negative."""
    return float(_matching(r"[0-9]+\.?[0-9]*|\.[0-9]+", "a number, such as 2 or 0.25")(text))


def _file(text: str) -> Path:
    path = Path(os.path.expanduser(text)).absolute()
    if not os.path.isfile(path):
        raise BipedError(f"there is no file {path}")
    return path


def _parameter_file(text: str) -> Path:
    path = _file(text)
    try:
        # This parses the file, as a node does.
        remove_ros_args(["node", "--ros-args", "--params-file", str(path)])
    except RuntimeError as error:
        reason = str(error).partition("Error: ")[2].partition(", at ")[0] or error
        form = "a node's name or /**, then ros__parameters, then the parameters"
        raise BipedError(f"ROS cannot read it ({reason}); expected {form}") from None
    return path


def _new_folder(text: str) -> Path:
    if text.lower() in ("true", "false"):
        raise BipedError("give the folder for the bag, or leave the argument out")
    return new_bag_folder(Path(text))


def _bag(text: str) -> Path:
    return Path(os.path.expanduser(text)).absolute()


def _xacro_arguments(text: str) -> dict[str, str]:
    _matching(rf"(\s*{_NAME}:=\S*)+\s*", "NAME:=VALUE, with spaces between several")(text)
    return dict(word.split(":=", 1) for word in text.split())


_namespace = _matching(rf"/|/?{_NAME}(/{_NAME})*", "a ROS name, such as hrp or lab/hrp")
_cpus = _matching("[0-9]+(,[0-9]+)*", "CPU numbers, such as 2 or 2,3")

_PART = "one that is installed, if not the profile's"
_SHARED = {
    "namespace": Argument(_namespace, "of every node and topic"),
    "frame_prefix": Argument(str, "before every TF frame, such as hrp/"),
    "params_file": Argument(_parameter_file, "ROS parameters for all nodes outside ros2_control"),
    "method": Argument(_one_of(*plugin_names("generator")), "the gait generator"),
    "estimator": Argument(_one_of(*plugin_names("estimator")), _PART),
    "stabilizer": Argument(_one_of(*plugin_names("stabilizer")), _PART),
    "solver": Argument(_one_of(*plugin_names("solver")), _PART),
    "sway": Argument(read_flag, "check the sensors with a gentle sway before the first step"),
    "enable_stamped_cmd_vel": Argument(read_flag, "cmd_vel is a TwistStamped"),
    "priority": Argument(_priority, "SCHED_FIFO of the balancer, which ranks the whole loop"),
    "cpus": Argument(_cpus, "the CPUs of the balancer"),
    "lock_memory": Argument(read_flag, "for the manager, the balancer and the gait planner"),
    "joy": Argument(read_flag, "start the gamepad driver", "true"),
    "gamepad": Argument(_one_of(*PRESETS), "the pad's layout, if not the profile's"),
    "record": Argument(_new_folder, "record an MCAP bag into this new folder"),
    "rviz": Argument(read_flag, "start RViz", "false"),
}
_ROBOT = "a built-in robot, or a profile's path"
_ENABLE = "start without a call of walk/enable"

ROBOT_ARGUMENTS = {
    "robot": Argument(str, _ROBOT, required="NAME_OR_PATH"),
    "enable": Argument(read_flag, _ENABLE, "false"),
    "ros2_control": Argument(
        _one_of("start", "spawn", "none"),
        "start a controller manager, spawn the controllers into a running one, or none of that",
        "start",
    ),
    "controller": Argument(
        _one_of(*CONTROLLER_KINDS), "ros2_control's stock controllers, or biped_controller", STOCK
    ),
    "description": Argument(_file, "the URDF or xacro with <ros2_control>, if not the profile's"),
    "xacro_args": Argument(_xacro_arguments, "NAME:=VALUE ... for a description that is a xacro"),
    "controllers_file": Argument(_file, "ROS parameters laid over the shipped controllers.yaml"),
    "use_sim_time": Argument(read_flag, "the robot is a simulator that publishes /clock", "false"),
    **_SHARED,
}
SIM_ARGUMENTS = {
    "robot": Argument(str, _ROBOT, "jvrc1"),
    "enable": Argument(read_flag, _ENABLE, "true"),
    "flaws": Argument(_one_of(*flaws.PRESETS), "a preset of the flaws of real hardware"),
    "conditions": Argument(str.split, "KEY=VALUE ... of the simulation, such as backlash=0.005"),
    "subnet": Argument(read_flag, "do not keep discovery to this computer", "false"),
    **_SHARED,
}
REPLAY_ARGUMENTS = {
    "bag": Argument(_bag, "a bag's folder, or one .mcap or .db3 file", required="PATH"),
    "robot": Argument(str, f"{_ROBOT}, if not the one in the bag"),
    "bag_namespace": Argument(_namespace, "of the robot, if the bag holds several"),
    "start": Argument(read_number, "the time [s] from which it plays", "0"),
    "speed": Argument(read_number, "at which it plays", "1"),
    "rviz": Argument(read_flag, "start RViz", "true"),
}


def read_arguments(arguments: Mapping[str, Argument], given: Mapping[str, str]) -> Values:
    """Return the value of each argument, from its text in `given` or else from its default."""
    values: Values = {}
    for name, argument in arguments.items():
        text = given.get(name) or argument.default
        try:
            values[name] = argument.read(text) if text else None
        except BipedError as error:
            raise BipedError(f"{name}:={text} cannot be used: {error}") from None
        if argument.required and not text:
            raise BipedError(f"no {name} is given; add {name}:={argument.required}")
    return values
