"""The baseline for the balancer's latency: the least that a node can do for each joint state."""

import numpy as np
from sensor_msgs.msg import JointState

from balance_controller.ros.commands import Commands
from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import Stage, run_stage


class EchoNode(Stage):
    """Answers with the stance, in the same loop, without reading the message or other sensors."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        stance = np.array(build_robot(profile).stance_angles)
        out = Commands(loop.node, profile.joint_names, named=False)
        loop.subscribe_raw(
            JointState, topics.JOINT_STATES, lambda data, _: out.send(stance, (0, 0)), qos.STREAM
        )


if __name__ == "__main__":
    run_stage("echo", EchoNode)
