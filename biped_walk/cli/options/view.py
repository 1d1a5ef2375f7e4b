"""The options of the views."""

from argparse import ArgumentParser
from pathlib import Path

from biped_walk.cli.options.bags import add_bag
from biped_walk.cli.options.shared import Commands, add_command, add_robot


def add_view(command: ArgumentParser) -> None:
    """Add the options that show a simulation in the browser."""
    command.add_argument("--view", action="store_true", help="watch, steer and shove in a browser")
    _add_address(command)


def add_view_commands(commands: Commands) -> None:
    """Add view and animate."""
    about = "show a bag in the browser, or else a --robot that is running; --ros-args may follow"
    view = add_command(commands, "view", about)
    add_bag(view, optional=True)
    _add_address(view)
    view.add_argument("--start", type=float, metavar="SECONDS", help="in the bag (default: 0)")
    view.add_argument("--speed", type=float, help="at which a bag plays (default: 1)")
    view.add_argument(
        "--rviz",
        action="store_const",
        const=True,
        help="publish the bag for replay.launch.py, with no page",
    )
    animate = add_command(commands, "animate", "draw a simulated walk and a shove as a GIF")
    add_robot(animate)
    animate.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("biped_walk.gif"),
        metavar="FILE.gif",
        help="(default: %(default)s)",
    )


def _add_address(command: ArgumentParser) -> None:
    command.add_argument(
        "--host", help="of the page (default: 127.0.0.1); any other lets in whoever reaches it"
    )
    command.add_argument("--port", type=int, help="(default: the first free one from 8080)")
