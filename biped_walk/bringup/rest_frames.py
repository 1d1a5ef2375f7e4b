"""The node `rest_frames`: TF for the joints whose angles nobody publishes, at zero.

robot_state_publisher leaves such a joint out, and so cuts every link after it off from `odom`. A
joint that it does publish, even once, is left to it from then on.
"""

import signal
import sys
import time
import xml.etree.ElementTree as ET
from collections import deque
from contextlib import suppress
from typing import Any

import pinocchio as pin
from geometry_msgs.msg import TransformStamped
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import IDLE, frame_prefix, ros_node

_MOVING = ("revolute", "continuous", "prismatic")
_LISTEN_TIME = 1.0  # [s] on the wall clock, in which every publisher of joint states is heard


class RestFrames:
    """Answers each of robot_state_publisher's messages with the frames that it lacks."""

    def __init__(self, loop: Loop, prefix: str) -> None:
        self._prefix = prefix
        self._frames: dict[str, TransformStamped] = {}  # of all moving joints, by their child
        self._heard: dict[str, float] = {}  # when another node first published each of those
        self._sent: deque[bytes] = deque(maxlen=qos.STREAM.depth)  # these come back on the topic
        self._publisher = loop.node.create_publisher(TFMessage, topics.TF, qos.RELIABLE)
        loop.subscribe(String, topics.DESCRIPTION, self._on_description, qos.LATCHED)
        loop.subscribe_raw(TFMessage, topics.TF, self._on_tf, qos.STREAM)

    def _on_description(self, urdf: String) -> None:
        joints = [j for j in ET.fromstring(urdf.data).findall("joint") if j.get("type") in _MOVING]
        frames = [self._at_zero(joint) for joint in joints]
        self._frames = {frame.child_frame_id: frame for frame in frames}

    def _on_tf(self, data: bytes, _: Any) -> None:
        if data.startswith(tuple(self._sent)):
            return
        now, stamp = time.monotonic(), None
        for frame in deserialize_message(data, TFMessage).transforms:
            if frame.child_frame_id in self._frames:
                self._heard.setdefault(frame.child_frame_id, now)
                stamp = frame.header.stamp
        resting = [frame for child, frame in self._frames.items() if child not in self._heard]
        if stamp and resting and now > min(self._heard.values()) + _LISTEN_TIME:
            for frame in resting:
                frame.header.stamp = stamp
            self._sent.append(serialize_message(TFMessage(transforms=resting)))
            self._publisher.publish(self._sent[-1])

    def _at_zero(self, joint: ET.Element) -> TransformStamped:
        def attribute(tag: str, key: str, default: str = "") -> str:
            return next((each.get(key, default) for each in joint.findall(tag)), default)

        xyz, rpy = (map(float, attribute("origin", key, "0 0 0").split()) for key in ("xyz", "rpy"))
        frame = TransformStamped(child_frame_id=self._prefix + attribute("child", "link"))
        frame.header.frame_id = self._prefix + attribute("parent", "link")
        point, turn = frame.transform.translation, frame.transform.rotation
        point.x, point.y, point.z = xyz
        turn.x, turn.y, turn.z, turn.w = pin.Quaternion(pin.rpy.rpyToMatrix(*rpy)).coeffs().tolist()
        return frame


def main() -> None:
    """Run the node."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ros_node("rest_frames", sys.argv) as node:
        loop = Loop(node)
        RestFrames(loop, frame_prefix(node))
        while True:
            loop.spin(IDLE)
