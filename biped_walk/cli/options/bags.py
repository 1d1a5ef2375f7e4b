"""The options for recording a bag, and of the subcommands that read one."""

from argparse import ArgumentParser
from pathlib import Path

from biped_walk.cli.options.shared import Commands, add_command, add_json


def add_record(command: ArgumentParser) -> None:
    """Add `--record`."""
    command.add_argument("--record", type=Path, metavar="DIR", help="a new folder for a bag")


def add_bag(command: ArgumentParser, optional: bool = False) -> None:
    """Add the bag, and the options that `open_recording` takes with it."""
    about = "a bag's folder, or one .mcap or .db3 file"
    command.add_argument("bag", type=Path, nargs="?" if optional else None, help=about)
    command.add_argument(
        "--robot", help="a built-in robot, or a profile's path (default: the one in the bag)"
    )
    command.add_argument("--namespace", help="of the robot, if the bag holds several")


def add_bag_commands(commands: Commands) -> None:
    """Add replay and report."""
    replay = add_command(commands, "replay", "run the controller again on a bag's inputs")
    report = add_command(commands, "report", "say what happened in a bag, on one page of plots")
    for command in (replay, report):
        add_bag(command)
        add_json(command)
    replay.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a setting of the profile, such as balance.dcm_gain=3; may be repeated",
    )
    report.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("biped_report.html"),
        metavar="FILE.html",
        help="(default: %(default)s)",
    )
    report.add_argument("--csv", type=Path, metavar="FILE.csv", help="also export the signals")
