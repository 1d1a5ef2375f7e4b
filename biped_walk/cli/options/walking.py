"""The options of the subcommands that walk a robot."""

import sys
from pathlib import Path

from biped_core.profile.registry import DEFAULT_METHOD, plugin_names
from biped_walk.cli.options.bags import add_record
from biped_walk.cli.options.shared import Commands, add_command, add_json, add_robot
from biped_walk.cli.options.view import add_view

_ROS = "; --ros-args may follow"


def add_walking_commands(commands: Commands) -> None:
    """Add demo, run, sim, pad, scenario and bench."""
    demo, run, sim, pad, scenario, bench = (
        add_command(commands, name, text)
        for name, text in {
            "demo": "walk a scripted gamepad route in the simulator; with ROS, through the nodes",
            "run": "run the four nodes" + _ROS,
            "sim": "serve a simulated robot on the topics of ros2_control" + _ROS,
            "pad": "publish joy from a gamepad, or else the keyboard" + _ROS,
            "scenario": "run scenarios in the simulator, on every core",
            "bench": "time a tick, also beside PlaCo's, and search for the limits of the walk",
        }.items()
    )
    add_robot(run, default=None)
    for command in (demo, sim, pad, scenario, bench):
        add_robot(command)
    demo.add_argument(
        "--picture", type=Path, default=Path("biped_demo.png"), help="(default: %(default)s)"
    )
    run.add_argument("--sim-time", action="store_true", help="the robot is a simulator that waits")
    run.add_argument("--enable", action="store_true", help="start without a call of walk/enable")
    run.add_argument("--sway", action="store_true", help="first check the sensors in a gentle sway")
    for command in (demo, run, scenario):
        about = "the gait generator (default: %(default)s)"
        command.add_argument(
            "--method", default=DEFAULT_METHOD, choices=plugin_names("generator"), help=about
        )
    pad.add_argument("--keyboard", action="store_true", help="use the keyboard, and no gamepad")
    scenario.add_argument(
        "names", nargs="*", help="built-in names or files (default: all built in)"
    )
    scenario.add_argument("--pictures", type=Path, metavar="DIR", help="draw each walk into DIR")
    bench.add_argument(
        "parts",
        nargs="*",
        help="tick, placo, deadlines, load, latency, odometry, speed, slope, delay, push "
        "(default: those); causes, list_push, memory, methods, recording, report, robots, soak",
    )
    bench.add_argument(
        "--hours", type=float, default=1.0, help="simulated in the soak (default: 1)"
    )
    bench.add_argument("--seed", type=int, default=0, help="of its first episode (default: 0)")
    bench.add_argument(
        "--placo",
        type=Path,
        default=Path(sys.prefix, "placo"),
        metavar="DIR",
        help="a virtual environment with PlaCo (default: the one that `make bench` makes)",
    )
    bench.add_argument(
        "--picture", type=Path, default=Path("biped_pushes.png"), help="(default: %(default)s)"
    )
    for command in (demo, run, sim):
        add_record(command)
    for command in (demo, sim):
        add_view(command)
    for command in (demo, scenario, bench):
        add_json(command)
