"""The options of the live view."""

from argparse import ArgumentParser

from biped_walk.cli.options.shared import Commands


def add_view(command: ArgumentParser) -> None:
    """Add the options that show a simulation in the browser."""


def add_view_commands(commands: Commands) -> None:
    """Add the subcommands that show a robot."""
