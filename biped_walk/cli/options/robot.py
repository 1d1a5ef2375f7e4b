"""The options of `biped robot`."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from biped_walk.cli.options.shared import Commands, add_command, add_json


def add_robot_commands(commands: Commands) -> None:
    """Add robot init and robot check."""
    robot = add_command(commands, "robot", "make a profile from a URDF, and check it")
    actions = robot.add_subparsers(dest="action", required=True)
    _add_init(add_command(actions, "init", "find the legs in a URDF, and write a profile"))
    about = (
        "say what a profile's robot can do and try it in the simulator, or check the sensors of a "
        "live robot; --ros-args may follow"
    )
    _add_check(add_command(actions, "check", about))


def _add_init(init: ArgumentParser) -> None:
    init._negative_number_matcher = re.compile(r"-\.?\d")  # argparse's own misses -1e-1
    init.add_argument(
        "urdf", metavar="URDF", help="a URDF or a xacro: a path or package://NAME/PATH"
    )
    default = " (default: from the foot's collision shape)"
    init.add_argument(
        "--sole-size",
        nargs=2,
        type=_metres,
        metavar=("L", "W"),
        help="the sole's length and width in metres" + default,
    )
    init.add_argument(
        "--sole-at",
        nargs=3,
        type=_metres,
        metavar=("X", "Y", "Z"),
        help="the centre of the left sole's underside, in the leg's last moving link" + default,
    )
    init.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="PROFILE",
        help="the file to write (default: the URDF's name with .yaml, in this folder)",
    )
    init.add_argument("--force", action="store_true", help="replace PROFILE if it exists")
    add_json(init)


def _add_check(check: ArgumentParser) -> None:
    robot = check.add_mutually_exclusive_group(required=True)
    robot.add_argument("profile", nargs="?", metavar="PROFILE", help="the same as --robot")
    robot.add_argument("--robot", help="a built-in robot, or a profile's path")
    check.add_argument(
        "--live", action="store_true", help="listen to a real robot's topics, and send nothing"
    )
    check.add_argument(
        "--sway", action="store_true", help="with --live: also MOVE the robot, in a gentle sway"
    )
    check.add_argument(
        "--wait",
        type=_seconds,
        default=10.0,
        metavar="SECONDS",
        help="with --live: how long to wait for the topics (default: %(default)g)",
    )
    add_json(check)


def _metres(text: str) -> float:
    return _number(text, -math.inf, "metres, such as 0.2 or -1e-1")


def _seconds(text: str) -> float:
    return _number(text, 0.0, "seconds above 0")


def _number(text: str, above: float, expected: str) -> float:
    try:
        if above < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a number of {expected}")
