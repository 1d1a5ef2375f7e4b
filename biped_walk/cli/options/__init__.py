"""The subcommands of `biped` and their options. Nothing here needs an extra."""

from argparse import ArgumentParser

from biped_walk.cli.options.bags import add_bag_commands
from biped_walk.cli.options.papers import add_papers_command
from biped_walk.cli.options.robot import add_robot_commands
from biped_walk.cli.options.view import add_view_commands
from biped_walk.cli.options.walking import add_walking_commands


def make_parser() -> ArgumentParser:
    """Return the parser. Its `command` is the name of the module of `cli` that runs it."""
    parser = ArgumentParser(prog="biped", description="Walk a humanoid robot.")
    commands = parser.add_subparsers(dest="command", required=True)
    for add in (
        add_walking_commands,
        add_robot_commands,
        add_bag_commands,
        add_view_commands,
        add_papers_command,
    ):
        add(commands)
    return parser
