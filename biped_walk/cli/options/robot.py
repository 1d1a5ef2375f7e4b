"""The options of `biped robot`."""

from biped_walk.cli.options.shared import Commands


def add_robot_commands(commands: Commands) -> None:
    """Add robot init and robot check."""
