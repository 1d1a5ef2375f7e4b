"""The launch descriptions in which a simulator's own controller manager is the robot.

Each writes the robot for its simulator, starts that, and does what `robot.launch.py` does with
`ros2_control:=spawn use_sim_time:=true`.
"""

import os
import shutil
import xml.etree.ElementTree as ET
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ament_index_python.packages import get_package_prefix
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess

from biped_core.errors import BipedError
from biped_core.model.robot import build_robot
from biped_core.profile.loading import config_folder
from biped_core.profile.schema import Profile
from biped_core.profile.writing import save_profile
from biped_core.ros.topics import BIPED
from biped_walk.bringup.actions import (
    check_controller_is_built,
    is_installed,
    kept,
    launch_description,
    program_actions,
    set_remappings,
    whole_namespace,
)
from biped_walk.bringup.arguments import (
    ROBOT_ARGUMENTS,
    SIM_ARGUMENTS,
    Argument,
    Values,
    read_flag,
    read_number,
)
from biped_walk.bringup.description import read_description, weld_all_but_legs
from biped_walk.bringup.programs import Program, checked_profile, needing, robot_programs
from biped_walk.runtime.network import avoid_shared_memory, limit_discovery, limit_gazebo

_CONTROLLERS = "controllers.yaml"  # which `robot_programs` writes
_SET_HERE = {"ros2_control": "spawn", "use_sim_time": True, "description": None, "xacro_args": None}


def _speed(text: str) -> float:
    if not read_number(text):
        raise BipedError("give a number above 0")
    return float(text)


_ARGUMENTS = {
    **{name: argument for name, argument in ROBOT_ARGUMENTS.items() if name not in _SET_HERE},
    **{name: SIM_ARGUMENTS[name] for name in ("robot", "enable", "subnet")},
    "gui": Argument(read_flag, "open the simulator's window", "false"),
    "speed": Argument(_speed, "times real time; 1, or 0.5 in MuJoCo with the stock controllers"),
}


class _Simulation(NamedTuple):
    """What a simulator brings, once its files are written."""

    actions: list[Action]
    xacro_args: dict[str, Any]
    robot: str  # the profile for the nodes


_Simulator = Callable[[LaunchContext, Values, Path, Profile], _Simulation]


def mujoco_launch() -> LaunchDescription:
    """Return the description of `mujoco.launch.py`."""
    return _launch("mujoco", _mujoco)


def gazebo_launch() -> LaunchDescription:
    """Return the description of `gazebo.launch.py`."""
    return _launch("gazebo", _gazebo)


def _launch(name: str, simulator: _Simulator) -> LaunchDescription:
    def start(context: LaunchContext, values: Values, folder: Path) -> list[Action]:
        limit_discovery(values["subnet"])
        avoid_shared_memory()
        if values["controller"] == BIPED:
            check_controller_is_built()
        profile = checked_profile(values)
        with needing("sim", f"{name}.launch.py"):
            actions, arguments, robot = simulator(context, values, folder, profile)
        urdf = folder / "robot.urdf"
        urdf.write_text(_simulated_urdf(profile, name, arguments), encoding="utf-8")
        values = values | _SET_HERE | {"description": urdf, "robot": robot}
        programs = robot_programs(values, set_remappings(context), folder)
        programs = [replace(each, optional=each.package == "joy") for each in programs]
        return actions + program_actions(context, values, folder, programs)

    return launch_description(_ARGUMENTS, start)


def _simulated_urdf(profile: Profile, simulator: str, arguments: dict[str, Any]) -> str:
    """Return the profile's URDF with the simulator's hardware, and without any real driver."""
    xacro = config_folder() / f"ros2_control/{simulator}.urdf.xacro"
    texts = {name: str(value) for name, value in arguments.items()}
    robot = read_description(profile, xacro, texts | {"joints": " ".join(profile.joint_names)})
    for hardware in robot.findall("ros2_control")[:-1]:
        robot.remove(hardware)
    weld_all_but_legs(robot, profile)
    return ET.tostring(robot, encoding="unicode")


def _mujoco(context: LaunchContext, values: Values, folder: Path, profile: Profile) -> _Simulation:
    from biped_walk.sim.mjcf import mjcf_text

    scene = folder / "scene.xml"
    scene.write_text(mjcf_text(profile), encoding="utf-8")
    manager = Program(
        "mujoco_ros2_control",
        "ros2_control_node",
        params_file=folder / _CONTROLLERS,
        parameters={"use_sim_time": True},
    )
    # At full speed its manager skips cycles while it serves the five stock controllers.
    speed = values["speed"] or (1.0 if values["controller"] == BIPED else 0.5)
    arguments = {"scene": scene, "speed": speed, "headless": not values["gui"]}
    return _Simulation(
        program_actions(context, values, folder, [manager]), arguments, values["robot"]
    )


def _gazebo(context: LaunchContext, values: Values, folder: Path, profile: Profile) -> _Simulation:
    from biped_walk.sim.gazebo_world import gazebo_profile, gazebo_world

    is_installed(Program("gz_ros2_control", ""))
    if not shutil.which("gz"):
        raise BipedError("the command gz is not on the path; install Gazebo Harmonic")
    limit_gazebo(values["subnet"])
    namespace, world = whole_namespace(context, values), folder / "world.sdf"
    text = gazebo_world(profile, folder / _CONTROLLERS, namespace, values["speed"] or 1.0)
    world.write_text(text, encoding="utf-8")
    processes = [_gz_sim(folder, "-s", "-r", str(world))]
    processes += [_gz_sim(folder, "-g")] if values["gui"] else []
    clock = ["/clock@rosgraph_msgs/msg/Clock[gz.msgs.Clock"]
    bridge = Program("ros_gz_bridge", "parameter_bridge", "clock_bridge", clock)
    stance = " ".join(map(str, build_robot(profile).stance_angles))
    heading = f"The profile {values['robot']}, with the hardware that it has in Gazebo."
    robot = save_profile(gazebo_profile(profile), folder / "profile.yaml", heading)
    actions = processes + program_actions(context, values, folder, [bridge])
    return _Simulation(actions, {"stance": stance}, str(robot))


def _gz_sim(folder: Path, *words: str) -> Action:
    """Return Gazebo's server or its window, under a keeper so that it outlives the balancer."""
    plugins = "GZ_SIM_SYSTEM_PLUGIN_PATH"
    folders = os.environ.get(plugins), f"{get_package_prefix('gz_ros2_control')}/lib"
    return ExecuteProcess(
        cmd=["gz", "sim", *words],
        name="gazebo",
        additional_env={plugins: os.pathsep.join(filter(None, folders))},
        **kept(folder),
    )
