"""The subcommands of `biped` and their options. Nothing here needs an extra."""

import math
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from biped_core.parts import PARTS
from biped_core.profile.registry import DEFAULT_METHOD, plugin_names
from biped_walk.evaluation.papers import PAPERS
from biped_walk.export.motion import DEFAULT_RATE
from biped_walk.sim.flaws import PRESETS

_ROS = "; --ros-args may follow"
_DEFAULT = "(default: %(default)s)"
_ROBOT = "a built-in robot, or a profile's path"
_COMMANDS = {
    "demo": "walk a scripted gamepad route in the simulator; with ROS, through the nodes",
    "run": "run the four nodes" + _ROS,
    "sim": "serve a simulated robot on the topics of ros2_control" + _ROS,
    "pad": "publish joy from a gamepad, or else the keyboard" + _ROS,
    "scenario": "run scenarios in the simulator, on every core",
    "export": "write a planned motion as CSV or NPZ, with no simulator",
    "bench": "time a tick, also beside PlaCo's, and search for the limits of the walk",
    "robot": "make a profile from a URDF, check it, calibrate it, and write its MJCF",
    "replay": "run the controller again on a bag's inputs",
    "report": "say what happened in a bag, on one page of plots",
    "view": "show a bag in the browser, or else a --robot that is running" + _ROS,
    "animate": "draw a simulated walk and a push as a GIF",
    "papers": "compute the papers' numbers, beside the printed ones",
}
_ROBOT_ACTIONS = {
    "init": "find the legs in a URDF, and write a profile",
    "check": "say what a profile's robot can do and try it in the simulator, or check the sensors "
    "of a live robot" + _ROS,
    "calibrate": "identify the delay, stiffness, flex and zeros of a simulated, a recorded or a "
    "live robot, and write a profile" + _ROS,
    "mjcf": "write a profile's robot as a MuJoCo scene, as mujoco_ros2_control wants it",
}

_Parsers = dict[str, ArgumentParser]


def make_parser() -> ArgumentParser:
    """Return the parser. Its `command` is the name of the module of `cli` that runs it."""
    parser = ArgumentParser(prog="biped", description="Walk a humanoid robot.")
    commands = _subcommands(parser, "command", _COMMANDS)
    commands |= _subcommands(commands["robot"], "action", _ROBOT_ACTIONS)
    for add in (_add_shared, _add_walking, _add_bench, _add_bags, _add_robot, _add_calibrate):
        add(commands)
    return parser


def chosen_parts(arguments: Namespace) -> dict[str, str]:
    """Return those of --estimator, --stabilizer and --solver that are given."""
    return {kind: name for kind in PARTS if (name := getattr(arguments, kind)) is not None}


def _subcommands(parser: ArgumentParser, key: str, texts: dict[str, str]) -> _Parsers:
    add = parser.add_subparsers(dest=key, required=True).add_parser
    parsers = {name: add(name, help=text, description=text) for name, text in texts.items()}
    for each in parsers.values():
        each._negative_number_matcher = re.compile(r"-\.?\d")  # argparse's own misses -1e-1
    return parsers


def _add_shared(commands: _Parsers) -> None:
    def add(names: str, *flags: str, **options: Any) -> None:
        for name in names.split():
            commands[name].add_argument(*flags, **options)

    simulated = "demo sim pad scenario export bench animate papers"
    add(simulated, "--robot", default="jvrc1", help=f"{_ROBOT} {_DEFAULT}")
    add("run", "--robot", required=True, help=_ROBOT)
    add("replay report view", "--robot", help=f"{_ROBOT} (default: the one in the bag)")
    about = f"the gait generator: {', '.join(plugin_names('generator'))} {_DEFAULT}"
    add("demo run scenario export", "--method", default=DEFAULT_METHOD, help=_literal(about))
    for kind in PARTS:
        about = f"one of {', '.join(plugin_names(kind))} (default: the profile's)"
        add("demo run scenario", f"--{kind}", help=_literal(about))
    about = "give the simulated robot a preset of the flaws of real hardware"
    add("demo sim scenario calibrate", "--flaws", choices=PRESETS, help=about)
    about = "set one condition of the simulation, such as backlash=0.005; may be repeated"
    repeated = {"action": "append", "default": [], "metavar": "KEY=VALUE"}
    add("demo sim scenario calibrate", "--condition", **repeated, help=about)
    about = "a new folder for a bag"
    add("demo run sim calibrate", "--record", type=Path, metavar="DIR", help=about)
    about += "; for several scenarios, one in DIR for each"
    add("scenario", "--record", type=Path, metavar="DIR", help=about)
    add("demo sim", "--view", action="store_true", help="watch, steer and push in a browser")
    about = "of the page (default: 127.0.0.1); any other lets in whoever reaches it"
    add("demo sim view", "--host", help=about)
    add("demo sim view", "--port", type=int, help="(default: the first free one from 8080)")
    for name, file in (("demo", "demo"), ("bench", "pushes"), ("papers", "papers")):
        add(name, "--picture", type=Path, default=Path(f"biped_{file}.png"), help=_DEFAULT)
    files = {
        "report": "report.html",
        "animate": "walk.gif",
        "export": "walk.csv",
        "mjcf": "scene.xml",
    }
    for name, file in files.items():
        path = Path(f"biped_{file}")
        add(name, "-o", "--output", type=Path, default=path, metavar="FILE", help=_DEFAULT)
    with_json = "demo scenario bench replay report papers init check calibrate"
    add(with_json, "--json", action="store_true", help="print one JSON object")


def _add_walking(commands: _Parsers) -> None:
    add = commands["run"].add_argument
    add("--sim-time", action="store_true", help="the robot is a simulator that waits")
    add("--enable", action="store_true", help="start without a call of walk/enable")
    add("--sway", action="store_true", help="first check the sensors in a gentle sway")
    about = "follow your ROS settings and discover other computers, AND ANY ROBOT AMONG THEM"
    commands["sim"].add_argument("--subnet", action="store_true", help=about)
    add = commands["pad"].add_argument
    add("--keyboard", action="store_true", help="use the keyboard, and no gamepad")
    add = commands["scenario"].add_argument
    add("names", nargs="*", help="built-in names or files (default: all built in)")
    add("--pictures", type=Path, metavar="DIR", help="draw each walk into DIR")
    add = commands["export"].add_argument
    add("scenario", nargs="?", help="a built-in name or a file, whose commands are planned")
    about = "in place of a scenario: forward and left [m/s], and turning [rad/s]"
    add("--velocity", nargs=3, type=float, metavar=("VX", "VY", "WZ"), help=about)
    add("--duration", type=float, metavar="SECONDS", help="(default: the scenario's)")
    add("--rate", type=float, default=DEFAULT_RATE, metavar="HZ", help=f"of the rows {_DEFAULT}")


def _add_bench(commands: _Parsers) -> None:
    commands["papers"].add_argument("names", nargs="*", help=f"{', '.join(PAPERS)} (default: all)")
    add = commands["bench"].add_argument
    about = "tick, placo, deadlines, load, latency, odometry, speed, slope, delay, push (default: "
    about += "those); causes, flaws, flaw_limits, list_push, manager, memory, methods, "
    about += "random_flaws, recording, report, robots, soak"
    add("parts", nargs="*", help=about)
    add("--hours", type=float, default=1.0, help="simulated in the soak (default: 1)")
    about = f"of the robots of random_flaws {_DEFAULT}"
    add("--count", type=partial(_whole, 1), default=100, help=about)
    about = f"of the soak's first episode, or of the first flawed robot {_DEFAULT}"
    add("--seed", type=partial(_whole, 0), default=0, help=about)
    about = "a virtual environment with PlaCo (default: the one that `make bench` makes)"
    add("--placo", type=Path, default=Path(sys.prefix, "placo"), metavar="DIR", help=about)


def _add_bags(commands: _Parsers) -> None:
    for name in ("replay", "report", "view"):
        add, about = commands[name].add_argument, "a bag's folder, or one .mcap or .db3 file"
        add("bag", type=Path, nargs="?" if name == "view" else None, help=about)
        add("--namespace", help="of the robot, if the bag holds several")
    add = commands["replay"].add_argument
    about = "change a setting of the profile, such as balance.dcm_gain=3; may be repeated"
    add("--set", action="append", default=[], metavar="KEY=VALUE", help=about)
    add = commands["report"].add_argument
    add("--csv", type=Path, metavar="FILE.csv", help="also export the signals")
    add = commands["view"].add_argument
    add("--start", type=float, metavar="SECONDS", help="in the bag (default: 0)")
    add("--speed", type=float, help="at which a bag plays (default: 1)")
    about = "publish the bag for replay.launch.py, with no page"
    add("--rviz", action="store_const", const=True, help=about)


def _add_robot(commands: _Parsers) -> None:
    add, default = commands["init"].add_argument, " (default: from the foot's collision shape)"
    add("urdf", metavar="URDF", help="a URDF or a xacro: a path or package://NAME/PATH")
    about = "the sole's length and width in metres" + default
    add("--sole-size", nargs=2, type=_metres, metavar=("L", "W"), help=about)
    about = "the centre of the left sole's underside, in the leg's last moving link" + default
    add("--sole-at", nargs=3, type=_metres, metavar=("X", "Y", "Z"), help=about)
    about = "the file to write (default: the URDF's name with .yaml, in this folder)"
    add("-o", "--output", type=Path, metavar="PROFILE", help=about)
    add("--force", action="store_true", help="replace PROFILE if it exists")
    for name in ("check", "mjcf"):
        robot = commands[name].add_mutually_exclusive_group(required=True)
        robot.add_argument("profile", nargs="?", metavar="PROFILE", help="the same as --robot")
        robot.add_argument("--robot", help=_ROBOT)
    add = commands["check"].add_argument
    add("--ideal", action="store_true", help="leave out the flawed robots, which take longer")
    add("--live", action="store_true", help="listen to a real robot's topics, and send nothing")
    add("--sway", action="store_true", help="with --live: also MOVE the robot, in a gentle sway")
    about = "with --live: how long to wait for the topics (default: %(default)g)"
    add("--wait", type=_seconds, default=10.0, metavar="SECONDS", help=about)


def _add_calibrate(commands: _Parsers) -> None:
    robot = commands["calibrate"].add_mutually_exclusive_group()
    robot.add_argument("profile", nargs="?", metavar="PROFILE", help="the same as --robot")
    robot.add_argument("--robot", help=f"{_ROBOT} (default: the one in the bag, or else jvrc1)")
    source = commands["calibrate"].add_mutually_exclusive_group()
    about = "MOVE the robot that is running, in place of a simulated one"
    source.add_argument("--live", action="store_true", help=about)
    source.add_argument("--bag", type=Path, help="fit the last calibration in a bag")
    add = commands["calibrate"].add_argument
    add("--namespace", help="with --bag: of the robot, if the bag holds several")
    about = "with --live: how long to wait for the nodes (default: %(default)g)"
    add("--wait", type=_seconds, default=10.0, metavar="SECONDS", help=about)
    add("-o", "--output", type=Path, default=Path("calibrated.yaml"), metavar="FILE", help=_DEFAULT)
    add("--force", action="store_true", help="replace FILE if it exists")


def _literal(about: str) -> str:
    """Return a help text in which a % of a plug-in's name is no format."""
    return re.sub(r"%(?!\(default\))", "%%", about)


def _metres(text: str) -> float:
    return _number(text, -math.inf, "metres, such as 0.2 or -1e-1")


def _seconds(text: str) -> float:
    return _number(text, 0.0, "seconds above 0")


def _whole(least: int, text: str) -> int:
    if not (text.isdecimal() and int(text) >= least):
        raise ArgumentTypeError(f"{text!r} is not a whole number of {least} or more")
    return int(text)


def _number(text: str, above: float, expected: str) -> float:
    try:
        if above < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a number of {expected}")
