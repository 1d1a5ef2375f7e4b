"""The launch descriptions: the programs, as actions of ROS launch."""

import difflib
import posixpath
import shlex
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.logging import get_logger, launch_config
from launch_ros.actions import Node

from biped_core.errors import BipedError
from biped_core.ros.realtime import denial
from biped_core.ros.topics import (
    ACTIVITY,
    BIPED,
    CONTROLLER,
    DESCRIPTION,
    DIAGNOSTICS,
    REPLAY,
)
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
    PACKAGE,
    Program,
    Remappings,
    replay_programs,
    robot_programs,
    sim_programs,
    tf_remappings,
)
from biped_walk.runtime.network import avoid_shared_memory, limit_discovery
from biped_walk.runtime.priorities import priorities, real_time_prefix

_MANAGERS_TOPICS = (ACTIVITY, DESCRIPTION, DIAGNOSTICS, "clock")
_WITHOUT_TF = ("ros2_control_node", "spawner")
_RESPAWN_DELAY = 2.0  # [s]
_RESPAWNS = 5  # of one node; one that cannot start would else fill the log for ever


def robot_launch() -> LaunchDescription:
    """Return the description of `robot.launch.py`."""

    def start(context: LaunchContext, values: Values, folder: Path) -> list[Action]:
        avoid_shared_memory()
        if values["controller"] == BIPED and values["ros2_control"] != "none":
            check_controller_is_built()
        if values["priority"] and values["ros2_control"] != "start":
            get_logger(PACKAGE).warning(
                "priority does not reach a controller manager that this launch has not started; "
                f"start yours under `chrt --fifo {priorities(values['priority']).manager}`"
            )
        programs = robot_programs(values, set_remappings(context), folder)
        return program_actions(context, values, folder, programs)

    return launch_description(ROBOT_ARGUMENTS, start)


def sim_launch() -> LaunchDescription:
    """Return the description of `sim.launch.py`."""

    def start(context: LaunchContext, values: Values, folder: Path) -> list[Action]:
        limit_discovery(values["subnet"])
        values = values | {"use_sim_time": True}
        return program_actions(context, values, folder, sim_programs(values))

    return launch_description(SIM_ARGUMENTS, start)


def replay_launch() -> LaunchDescription:
    """Return the description of `replay.launch.py`."""

    def start(context: LaunchContext, values: Values, folder: Path) -> list[Action]:
        limit_discovery(subnet=False)
        values = values | {"namespace": REPLAY, "frame_prefix": None}
        return program_actions(context, values, folder, replay_programs(values))

    return launch_description(REPLAY_ARGUMENTS, start)


def launch_description(
    arguments: Mapping[str, Argument], start: Callable[[LaunchContext, Values, Path], list[Action]]
) -> LaunchDescription:
    """Return one that checks these arguments, and then calls `start` with a new folder."""

    def check_and_start(context: LaunchContext) -> list[Action]:
        for name in {word.partition(":=")[0] for word in context.argv} - set(arguments):
            for meant in difflib.get_close_matches(name, arguments, n=1, cutoff=0.8):
                # Only a warning: it may be meant for a launch file that includes this one.
                get_logger(PACKAGE).warning(f"there is no argument {name}; did you mean {meant}?")
        values = read_arguments(arguments, context.launch_configurations)
        folder = tempfile.mkdtemp(prefix=f"{PACKAGE}_", dir=launch_config.log_dir)
        actions = start(context, values, Path(folder).absolute())
        _survive_interrupts()
        return actions

    declared = [
        DeclareLaunchArgument(name, default_value=argument.default, description=argument.about)
        for name, argument in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=check_and_start)])


def program_actions(
    context: LaunchContext, values: Values, folder: Path, programs: list[Program]
) -> list[Action]:
    """Return the actions that start the programs, whose files go into `folder`."""
    namespace = whole_namespace(context, values)
    programs = [program for program in programs if is_installed(program)]
    return [_action(program, namespace, values, folder) for program in programs]


def whole_namespace(context: LaunchContext, values: Values) -> str:
    """Return the argument `namespace`, inside any that an including launch file has pushed."""
    pushed = context.launch_configurations.get("ros_namespace") or "/"
    return str(posixpath.normpath(posixpath.join(pushed, values["namespace"] or "")))


def kept(folder: Path, *prefix: str, first: bool = False) -> dict[str, Any]:
    """Return the options that put a process under a keeper, and give that the time it needs."""
    words = [sys.executable, "-I", keeper.__file__, "first" if first else "after"]
    command = shlex.join([*words, str(folder / "lock"), *prefix])
    return {"prefix": command, "sigterm_timeout": str(keeper.LONGEST), "output": "both"}


def _action(program: Program, namespace: str, values: Values, folder: Path) -> Action:
    prefix, environment = [], {}
    if program.executable == "spawner":
        # Spawners share a lock in ROS_HOME, on which all but one die if the manager is late. So
        # ours have a ROS_HOME of their own, and take their turns on a lock without a timeout.
        prefix += ["flock", "--no-fork", str(folder / "spawning")]
        environment["ROS_HOME"] = str(folder)
    if program.priority:
        prefix += (real_time := real_time_prefix(program.priority))
        if not real_time:
            get_logger(PACKAGE).warning(f"{program.executable}: {denial(program.priority)}")
    node = Node(
        package=program.package,
        executable=program.executable,
        name=program.name,
        exec_name=program.name or program.executable,
        namespace=namespace,
        arguments=program.arguments,
        parameters=program.parameter_files(folder),
        remappings=tf_remappings(values) if program.executable not in _WITHOUT_TF else [],
        respawn=program.respawn,
        respawn_delay=_RESPAWN_DELAY,
        respawn_max_retries=_RESPAWNS,
        additional_env=environment,
        **kept(folder, *prefix, first=program.name == BALANCER),
    )
    if program.executable == "ros2_control_node":
        return GroupAction([OpaqueFunction(function=_keep_managers_remappings), node])
    return node


def _keep_managers_remappings(context: LaunchContext) -> None:
    """The manager warns of remappings that are meant for controllers. The spawners pass those."""
    own = [rule for rule in set_remappings(context) if rule[0].endswith(_MANAGERS_TOPICS)]
    context.launch_configurations["ros_remaps"] = own


def _survive_interrupts() -> None:
    """Keep Ctrl-C from raising `KeyboardInterrupt`. Launch hears the signal by another way.

    The exception ends whichever of launch's tasks is running, and launch then waits for ever.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda *_: None)


def set_remappings(context: LaunchContext) -> Remappings:
    """Return those of `SetRemap`, in a launch file that includes this one."""
    return list(context.launch_configurations.get("ros_remaps", []))


def check_controller_is_built() -> None:
    """Refuse `controller:=biped` before anything starts, if its package is missing."""
    try:
        get_package_prefix(CONTROLLER)
    except PackageNotFoundError:
        raise BipedError(
            f"the ROS package {CONTROLLER} is not installed; build it with `colcon build "
            f"--base-paths src src/{PACKAGE}/{CONTROLLER}`, or leave controller:={BIPED} out"
        ) from None


def is_installed(program: Program) -> bool:
    """Return whether its package is. If not, warn of an optional one, and refuse any other."""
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
