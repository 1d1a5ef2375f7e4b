"""`biped run`: the four nodes, against whatever serves the robot's topics."""

import sys
import time
from argparse import Namespace

from biped_core.model.robot import build_robot
from biped_core.parts import with_parts
from biped_core.profile.loading import load_profile
from biped_core.ros.stage import IDLE
from biped_walk.cli.options import chosen_parts
from biped_walk.logs.bag.child_process import recorder
from biped_walk.runtime.network import avoid_shared_memory, default_to_localhost
from biped_walk.runtime.processes import ended, four_nodes


def run(arguments: Namespace) -> int:
    """Run until interrupted. If a node dies the others live on, to bring the robot to a stand."""
    parts = chosen_parts(arguments)
    build_robot(with_parts(load_profile(arguments.robot), parts))  # one error, and not four
    default_to_localhost()
    if not arguments.sim_time:
        avoid_shared_memory()
    parameters = {name: getattr(arguments, name) for name in ("robot", "enable", "sway", "method")}
    gone: dict[str, int] = {}
    with (
        recorder(arguments.record, arguments.robot, arguments.ros_args),
        four_nodes(parameters | parts, arguments.sim_time, arguments.ros_args) as processes,
    ):
        while len(gone) < len(processes):
            time.sleep(IDLE)
            for stage, status in ended(processes).items() - gone.items():
                print(f"biped: {stage} has ended with status {status}", file=sys.stderr)
                gone[stage] = status
    return int(any(gone.values()))
