"""`biped sim`: the simulator alone, no faster than real time."""

import shlex
from argparse import Namespace

from biped_core.model.robot import build_robot
from biped_core.profile.loading import load_profile
from biped_core.ros.loop import Loop
from biped_core.ros.stage import ros_node
from biped_walk.logs.bag.child_process import recorder
from biped_walk.sim.flaws import choose_conditions
from biped_walk.sim.node import SimulatorNode
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import has_fallen
from biped_walk.view.child_process import viewer


def run(arguments: Namespace) -> int:
    """Serve until interrupted, or until the robot has fallen."""
    profile = load_profile(arguments.robot)
    conditions = choose_conditions(profile.scale, arguments.flaws, arguments.condition)
    simulator = Simulator(profile, build_robot(profile).stance_angles, conditions)
    standing = simulator.truth()
    view = viewer(arguments, arguments.ros_args)
    with (
        recorder(arguments.record, arguments.robot, arguments.ros_args),
        view,
        ros_node("simulator", ["simulator", *arguments.ros_args]) as node,
    ):
        served = SimulatorNode(Loop(node), profile, simulator)
        node.get_logger().info(
            f"{arguments.robot} stands; without a launch file, walk it with: "
            f"biped run --robot {shlex.quote(arguments.robot)} --sim-time --enable"
        )
        while simulator.ticks % 100 or not has_fallen(simulator.truth(), standing):
            served.advance()
            served.keep_pace()
        node.get_logger().error(f"the robot fell at {simulator.time:.1f} s")
    return 1
