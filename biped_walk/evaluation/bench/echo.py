"""The baseline for the balancer's latency: the least that a node can do for each joint state."""

from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import Stage, run_stage


class EchoNode(Stage):
    """Answers with the stance, in the same loop, without reading the message or other sensors."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        stance = Float64MultiArray(data=list(build_robot(profile).stance_angles))
        out = loop.node.create_publisher(Float64MultiArray, topics.COMMANDS, qos.RELIABLE)
        loop.subscribe_raw(
            JointState, topics.JOINT_STATES, lambda data, _: out.publish(stance), qos.STREAM
        )


if __name__ == "__main__":
    run_stage("echo", EchoNode)
