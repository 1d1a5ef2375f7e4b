"""The programs that each launch file starts, as plain data."""

import importlib
import xml.etree.ElementTree as ET
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from biped_core.errors import BipedError
from biped_core.files.yaml_nodes import errors_at_line
from biped_core.model.robot import build_robot
from biped_core.parts import PARTS, with_parts
from biped_core.profile.loading import config_folder, load_profile
from biped_core.profile.schema import Profile
from biped_core.ros.topics import BIPED, CONTROLLER, MANAGER, REPLAY_JOINTS
from biped_walk.bringup.arguments import Values
from biped_walk.bringup.controllers import (
    CONTROLLERS,
    Sections,
    controller_parameters,
    write_parameters,
)
from biped_walk.bringup.description import (
    check_hardware,
    lacking_interface,
    read_description,
    weld_all_but_legs,
)
from biped_walk.logs.bag.child_process import check_recording
from biped_walk.runtime.install_advice import explain_import_error
from biped_walk.runtime.priorities import Priorities, priorities
from biped_walk.sim.flaws import choose_conditions

PACKAGE = "biped_walk"
BALANCER = "balance_controller"

Remappings = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Program:
    """A ROS node to start. Its `parameters` win over its `params_file`; `defaults` lose."""

    package: str
    executable: str
    name: str | None = None
    arguments: list[str] = field(default_factory=list)
    params_file: Path | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)  # for one that has no `parameters`
    priority: int = 0  # of SCHED_FIFO for all its threads, if it has no parameter for that
    respawn: bool = False
    optional: bool = False  # if it is not installed, the rest start without it
    instead: str = ""  # the launch argument that does without it

    def parameter_files(self, folder: Path) -> list[Path]:
        """Write its `parameters` in `folder`, and return all its files in the order to pass."""
        files = [self.params_file] if self.params_file else []
        if self.defaults:
            files.insert(0, folder / f"{self.executable}_defaults.yaml")
            write_parameters({"**": self.defaults}, files[0])
        if self.parameters:
            files.append(folder / f"{self.executable}.yaml")
            # ROS joins sections of one name, and ranks them by where that name first stood. So
            # only a name that no earlier file has is sure to win. This one is /**/**: any node.
            write_parameters({"**": self.parameters}, files[-1])
        return files


def robot_programs(values: Values, remappings: Remappings, folder: Path) -> list[Program]:
    """Return the programs for a ros2_control robot, and write its controllers' file in `folder`."""
    profile, mode = checked_profile(values), values["ros2_control"]
    kind, prefix, ranks = values["controller"], values["frame_prefix"] or "", _ranks(values)
    controllers = controller_parameters(profile, values["controllers_file"], kind, prefix)
    path = folder / "controllers.yaml"
    programs = []
    # A manager that is already running has a robot_state_publisher beside it.
    if mode == "start" or values["description"]:
        description = read_description(profile, values["description"], values["xacro_args"])
        programs.append(_state_publisher(values, description))
    if programs or mode == "spawn":
        programs.append(Program(PACKAGE, "rest_frames", parameters={"frame_prefix": prefix}))
    if mode == "start":
        check_hardware(description, profile, controllers)
        programs.append(_manager(values, controllers, path))
        if kind == BIPED and lacking_interface(description, profile, "state_interface", "velocity"):
            controllers[CONTROLLER].setdefault("read_velocities", False)
    if mode != "none":
        if kind == BIPED:
            controllers[CONTROLLER].setdefault("sender_priority", ranks.manager)
        write_parameters(controllers, path)
        options = ["--param-file", str(path)]
        options += [f"--controller-ros-args=-r {old}:={new}" for old, new in remappings]
        # One each: a spawner gives up at a controller that a running manager already has active.
        for name in CONTROLLERS[kind]:
            programs.append(Program(MANAGER, "spawner", arguments=[name, *options]))
    programs += _recorder(values) + _four_nodes(values)
    return programs + _gamepad_driver(values, profile) + _rviz(values)


def sim_programs(values: Values) -> list[Program]:
    """Return the programs for the simulator."""
    with needing("sim", "sim.launch.py"):  # or else the nodes would wait for a dead simulator
        importlib.import_module("mujoco")
    profile, settings = checked_profile(values), values["conditions"] or []
    if choose_conditions(profile.scale, values["flaws"], settings).engine == "pybullet":
        with needing("bullet", "sim.launch.py"):
            importlib.import_module("biped_walk.sim.bullet_engine")
    words = ["sim", "--robot", values["robot"], *(f"--condition={each}" for each in settings)]
    words += [f"--flaws={values['flaws']}"] if values["flaws"] else []
    words += ["--subnet"] if values["subnet"] else []
    description = read_description(profile)
    weld_all_but_legs(description, profile)
    simulator = Program(PACKAGE, "biped", "simulator", words)
    extras = [_state_publisher(values, description), *_gamepad_driver(values, profile)]
    extras = [replace(program, optional=True) for program in extras]
    return [*_recorder(values), simulator, *_four_nodes(values), *extras, *_rviz(values)]


def replay_programs(values: Values) -> list[Program]:
    """Return the programs that show a bag. None of them publishes a command or a sensor's topic."""
    with needing("bags", "replay.launch.py"):
        from biped_walk.logs.bag.reading import open_recording
        from biped_walk.view.playback import check_playing

    with open_recording(values["bag"], values["robot"], values["bag_namespace"]) as recording:
        description = read_description(recording.profile)
        weld_all_but_legs(description, recording.profile)
        check_playing(values["start"], values["speed"], recording.samples.time[-1])
    options = _given(values, "robot", "start", "speed", namespace=values["bag_namespace"])
    words = ["view", "--rviz", str(values["bag"]), *(f"--{k}={v}" for k, v in options.items())]
    values = values | {"use_sim_time": False, "frame_prefix": None, "params_file": None}
    remapped = ["--ros-args", "-r", f"joint_states:={REPLAY_JOINTS}"]
    publisher = replace(_state_publisher(values, description), arguments=remapped)
    return [Program(PACKAGE, "biped", "player", words), publisher, *_rviz(values)]


def tf_remappings(values: Values) -> Remappings:
    """Keep TF in the namespace, as Nav2 does, unless a frame prefix lets robots share one tree."""
    if values["frame_prefix"]:
        return [("tf", "/tf"), ("tf_static", "/tf_static")]
    return [("/tf", "tf"), ("/tf_static", "tf_static")]


def checked_profile(values: Values) -> Profile:
    """Return the profile that the arguments name, with their parts, once it is known to load."""
    with errors_at_line(values["robot"]):
        profile = with_parts(load_profile(values["robot"]), values)
        build_robot(profile)  # one message for a bad profile, and not one from each node
    return profile


def _given(values: Values, *names: str, **others: Any) -> dict[str, Any]:
    """Return the named arguments and `others`, without those that were left empty."""
    given = {name: values[name] for name in names} | others
    return {name: value for name, value in given.items() if value is not None}


def _four_nodes(values: Values) -> list[Program]:
    def stage(name: str, *names: str, **others: Any) -> Program:
        file, parameters = values["params_file"], _given(values, "robot", *names, **others)
        # A new balancer would take over a robot in an unknown state, with nobody asking it to.
        return Program(
            PACKAGE, name, name, params_file=file, parameters=parameters, respawn=name != BALANCER
        )

    prefix, ranks = values["frame_prefix"] or "", _ranks(values)

    def rank(priority: int) -> int | None:
        return None if values["priority"] is None else priority

    balancing = "enable", "sway", "use_sim_time", "priority", "cpus", "lock_memory", *PARTS
    planning = "method", "lock_memory", "gamepad"  # the last for walk_settings, in its process
    commands = rank(ranks.commands)
    return [
        stage(BALANCER, *balancing, frame_prefix=prefix, controller=values.get("controller")),
        stage("gait_planner", *planning, priority=rank(ranks.gait_planner), frame_prefix=prefix),
        stage("step_planner", "enable_stamped_cmd_vel", priority=commands, frame_prefix=prefix),
        stage("joystick_teleop", gamepad=values["gamepad"] or "", priority=commands),
    ]


def _ranks(values: Values) -> Priorities:
    return priorities(values["priority"] or 0)


def _manager(values: Values, controllers: Sections, path: Path) -> Program:
    """Return the manager, and add its real-time settings to `controllers`, which go to `path`."""
    own, ranks = controllers[MANAGER], _ranks(values)
    if values["lock_memory"]:
        own.setdefault("lock_memory", True)
    priority = ranks.manager
    if priority and isinstance(top := own.setdefault("thread_priority", ranks.control_loop), int):
        priority = min(priority, top - 1)
    # It gets no name, because every controller in its process would take that name too.
    clock = _given(values, "use_sim_time")
    return Program(
        MANAGER, "ros2_control_node", params_file=path, parameters=clock, priority=priority
    )


def _recorder(values: Values) -> list[Program]:
    if not values["record"]:
        return []
    with needing("bags", "record"):  # or else the robot would walk, and the recorder be dead
        check_recording()
    priority = _ranks(values).recorder or None
    parameters = _given(values, "robot", folder=str(values["record"]), priority=priority)
    # It keeps its own name, by which the balancer tells it from a joint controller.
    return [Program(PACKAGE, "recorder", params_file=values["params_file"], parameters=parameters)]


@contextmanager
def needing(extra: str, user: str) -> Iterator[None]:
    """Turn a failed import into advice, before any process has started."""
    try:
        yield
    except ImportError as error:
        raise BipedError(explain_import_error(user, error, [extra])) from None


def _state_publisher(values: Values, description: ET.Element) -> Program:
    text, prefix = ET.tostring(description, encoding="unicode"), values["frame_prefix"] or ""
    parameters = _given(values, "use_sim_time", robot_description=text, frame_prefix=prefix)
    name = "robot_state_publisher"
    return Program(name, name, name, params_file=values["params_file"], parameters=parameters)


def _gamepad_driver(values: Values, profile: Profile) -> list[Program]:
    layout = values["gamepad"] or profile.gamepad.layout
    name = "game_controller_node" if layout == "game_controller" else "joy_node"
    driver = Program("joy", name, name, params_file=values["params_file"], instead="joy:=false")
    # Jitter inside the driver's dead zone keeps it from repeating its state. Without one, each
    # jitter is a message, and `gamepad.dead_zone` does the job.
    driver = replace(driver, defaults={"deadzone": 0.0}, priority=_ranks(values).commands)
    return [driver] if values["joy"] else []


def _rviz(values: Values) -> list[Program]:
    layout, odom = config_folder() / "rviz/walk.rviz", f"{values['frame_prefix'] or ''}odom"
    arguments, clock = ["-d", str(layout), "-f", odom], _given(values, "use_sim_time")
    rviz = Program(
        "rviz2", "rviz2", None, arguments, values["params_file"], clock, instead="rviz:=false"
    )
    return [rviz] if values["rviz"] else []
