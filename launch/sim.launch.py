"""Walk a simulated robot. `--show-args` lists the arguments, and docs/launch.md has the rest."""

from launch import LaunchDescription

from biped_walk.bringup.actions import sim_launch


def generate_launch_description() -> LaunchDescription:
    """Start the simulator, robot_state_publisher, the gamepad driver and the four nodes."""
    return sim_launch()
