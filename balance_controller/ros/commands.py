"""The joint commands on their topic, for the stock forward controller or for `biped_controller`."""

import struct

import numpy as np
from rclpy.node import Node
from rclpy.serialization import serialize_message
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from biped_core.compute.record import Floats
from biped_core.ros import qos, topics

_STAMP, _STAMP_AT = struct.Struct("iI"), 4  # [bytes] after the preamble
_MARK = 1234.5678  # by which the targets are found in the serialized message


class Commands:
    """Keeps the message serialized, and overwrites its numbers, which is quicker than rclpy."""

    def __init__(self, node: Node, joint_names: tuple[str, ...], named: bool) -> None:
        """A command that is `named` has the joints' names, and the stamp of its sample."""
        self.named, self.topic = named, topics.NAMED_COMMANDS if named else topics.COMMANDS
        marks = [_MARK] * len(joint_names)
        message = Float64MultiArray(data=marks)
        if named:
            message = JointState(name=list(joint_names), position=marks)
        self.publisher = node.create_publisher(type(message), self.topic, qos.RELIABLE)
        self._data = bytearray(serialize_message(message))
        at = self._data.rindex(np.array(marks).tobytes())
        self._targets = np.frombuffer(self._data, count=len(marks), offset=at)

    def send(self, targets: Floats, stamp: tuple[int, int]) -> None:
        """Publish the targets [rad] that answer the sample with that stamp."""
        self._targets[:] = targets
        if self.named:
            _STAMP.pack_into(self._data, _STAMP_AT, *stamp)
        self.publisher.publish(bytes(self._data))
