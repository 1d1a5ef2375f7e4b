"""Walk in mujoco_ros2_control. `--show-args` lists the arguments; see docs/simulators.md."""

from launch import LaunchDescription

from biped_walk.bringup.physics import mujoco_launch


def generate_launch_description() -> LaunchDescription:
    """Start the simulator with its controller manager, the controllers and the four nodes."""
    return mujoco_launch()
