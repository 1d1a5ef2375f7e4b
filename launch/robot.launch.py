"""Walk a ros2_control robot. `--show-args` lists the arguments, and docs/launch.md has the rest."""

from launch import LaunchDescription

from biped_walk.bringup.actions import robot_launch


def generate_launch_description() -> LaunchDescription:
    """Start ros2_control, robot_state_publisher, the gamepad driver and the four nodes."""
    return robot_launch()
