"""The launch descriptions: the programs, as actions of ROS launch."""

import difflib
import posixpath
import shlex
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.logging import get_logger, launch_config
from launch_ros.actions import Node

from biped_core.errors import BipedError
from biped_core.ros.topics import REPLAY
from biped_walk.bringup import keeper
from biped_walk.bringup.arguments import (
    REPLAY_ARGUMENTS,
    ROBOT_ARGUMENTS,
    SIM_ARGUMENTS,
    Argument,
    Values,
    read_arguments,
)
from biped_walk.bringup.programs import (
    BALANCER,
    MANAGER,
    PACKAGE,
    Program,
    Remappings,
    replay_programs,
    robot_programs,
    sim_programs,
    tf_remappings,
)
from biped_walk.runtime.network import avoid_shared_memory, limit_discovery

_RESPAWN_DELAY = 2.0  # [s]
_RESPAWNS = 5  # of one node; one that cannot start would else fill the log for ever


def robot_launch() -> LaunchDescription:
    """Return the description of `robot.launch.py`."""

    def start(context: LaunchContext, values: Values, folder: Path) -> list[Action]:
        avoid_shared_memory()
        programs = robot_programs(values, _remappings(context), folder)
        return _actions(context, values, folder, programs)

    return _description(ROBOT_ARGUMENTS, start)


def sim_launch() -> LaunchDescription:
    """Return the description of `sim.launch.py`."""

    def start(context: LaunchContext, values: Values, folder: Path) -> list[Action]:
        limit_discovery(values["subnet"])
        values = values | {"use_sim_time": True}
        return _actions(context, values, folder, sim_programs(values))

    return _description(SIM_ARGUMENTS, start)


def replay_launch() -> LaunchDescription:
    """Return the description of `replay.launch.py`."""

    def start(context: LaunchContext, values: Values, folder: Path) -> list[Action]:
        limit_discovery(subnet=False)
        values = values | {"namespace": REPLAY, "frame_prefix": None}
        return _actions(context, values, folder, replay_programs(values))

    return _description(REPLAY_ARGUMENTS, start)


def _description(
    arguments: Mapping[str, Argument], start: Callable[[LaunchContext, Values, Path], list[Action]]
) -> LaunchDescription:
    def check_and_start(context: LaunchContext) -> list[Action]:
        for name in {word.partition(":=")[0] for word in context.argv} - set(arguments):
            for meant in difflib.get_close_matches(name, arguments, n=1, cutoff=0.8):
                # Only a warning: it may be meant for a launch file that includes this one.
                get_logger(PACKAGE).warning(f"there is no argument {name}; did you mean {meant}?")
        values = read_arguments(arguments, context.launch_configurations)
        folder = tempfile.mkdtemp(prefix=f"{PACKAGE}_", dir=launch_config.log_dir)
        return start(context, values, Path(folder).absolute())

    declared = [
        DeclareLaunchArgument(name, default_value=argument.default, description=argument.about)
        for name, argument in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=check_and_start)])


def _actions(
    context: LaunchContext, values: Values, folder: Path, programs: list[Program]
) -> list[Action]:
    pushed = context.launch_configurations.get("ros_namespace") or "/"
    namespace = posixpath.normpath(posixpath.join(pushed, values["namespace"] or ""))
    tf = tf_remappings(values)
    return [
        Node(
            package=program.package,
            executable=program.executable,
            name=program.name,
            exec_name=program.name or program.executable,
            namespace=namespace,
            arguments=program.arguments,
            parameters=program.parameter_files(folder),
            # The manager warns of any remapping, and neither it nor a spawner uses TF.
            remappings=tf if program.package != MANAGER else [],
            respawn=program.respawn,
            respawn_delay=_RESPAWN_DELAY,
            respawn_max_retries=_RESPAWNS,
            **_kept(folder, first=program.name == BALANCER),
        )
        for program in programs
        if _is_installed(program)
    ]


def _remappings(context: LaunchContext) -> Remappings:
    """Return those of `SetRemap`, in a launch file that includes this one."""
    return list(context.launch_configurations.get("ros_remaps", []))


def _kept(folder: Path, first: bool = False) -> dict[str, Any]:
    """Return the options that put a process under a keeper, and give that the time it needs."""
    role = "first" if first else "after"
    prefix = shlex.join([sys.executable, "-I", keeper.__file__, role, str(folder / "lock")])
    return {"prefix": prefix, "sigterm_timeout": str(keeper.LONGEST), "output": "both"}


def _is_installed(program: Program) -> bool:
    try:
        get_package_prefix(program.package)
    except PackageNotFoundError:
        lack = f"the ROS package {program.package} is not installed"
        if not program.optional:
            other_way = f", or add {program.instead}" if program.instead else ""
            raise BipedError(f"{lack}; install it with rosdep{other_way}") from None
        get_logger(PACKAGE).warning(f"{lack}, so {program.executable} is left out")
        return False
    return True
