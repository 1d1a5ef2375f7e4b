"""Show a bag in RViz. `--show-args` lists the arguments, and docs/launch.md has the rest."""

from launch import LaunchDescription

from biped_walk.bringup.actions import replay_launch


def generate_launch_description() -> LaunchDescription:
    """Start the player, robot_state_publisher and RViz, under /replay."""
    return replay_launch()
