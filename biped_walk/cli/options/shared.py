"""What several subcommands have in common."""

from argparse import ArgumentParser
from typing import Any

EXAMPLE_ROBOT = "jvrc1"

Commands = Any  # what `add_subparsers` returns, which has no public name


def add_command(commands: Commands, name: str, text: str) -> ArgumentParser:
    """Add a subcommand, and return its parser."""
    command: ArgumentParser = commands.add_parser(name, help=text, description=text)
    return command


def add_robot(command: ArgumentParser, default: str | None = EXAMPLE_ROBOT) -> None:
    """Add `--robot`, which is required if it has no default."""
    about = "a built-in robot, or a profile's path" + f" (default: {default})" * bool(default)
    command.add_argument("--robot", default=default, required=default is None, help=about)


def add_json(command: ArgumentParser) -> None:
    """Add `--json`."""
    command.add_argument("--json", action="store_true", help="print one JSON object")
