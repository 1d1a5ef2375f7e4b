"""The node `player`: a bag for RViz, on topics that nothing but a display listens to."""

import posixpath
from collections.abc import Sequence
from typing import Any

import numpy as np
import pinocchio as pin
from geometry_msgs.msg import Point, Pose, Quaternion, Transform, TransformStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Header, String

from biped_core.compute.record import Floats
from biped_core.model.body import trunk_to_root
from biped_core.model.urdf import link_names
from biped_core.ros import qos, topics
from biped_core.ros.stage import ros_node
from biped_walk.view.playback import Playback
from biped_walk.view.snapshot import Snapshot, pose, redraws
from gait_planner.markers import Markers

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # it has no wheel
    TFMessage = None


class Player:
    """Publishes snapshots with the present time as their stamp, so that TF never goes back."""

    def __init__(self, node: Node, playback: Playback) -> None:
        def publisher(kind: type, topic: str, quality: Any = qos.RELIABLE) -> Any:
            return node.create_publisher(kind, posixpath.join(topics.REPLAY, topic), quality)

        self._clock, self._names = node.get_clock(), list(playback.profile.joint_names)
        self._links = link_names(playback.profile)  # the root is first
        self._told = ""  # the state that was published last
        self._T_trunk_root = trunk_to_root(playback.profile).homogeneous
        self._joints = publisher(JointState, topics.REPLAY_JOINTS)
        self._odometry = publisher(Odometry, topics.ODOM)
        self._state = publisher(String, topics.STATE, qos.LATCHED)
        self._tf = TFMessage and publisher(TFMessage, topics.TF)
        self._markers = Markers(
            node, playback.robot, "", posixpath.join(topics.REPLAY, topics.MARKERS)
        )

    def publish(self, snapshot: Snapshot) -> None:
        """Publish one moment."""
        header = Header(stamp=self._clock.now().to_msg(), frame_id="odom")
        angles = snapshot.angles.tolist()
        self._joints.publish(JointState(header=header, name=self._names, position=angles))
        odometry = Odometry(header=header, child_frame_id=self._links[0])
        T_odom_root = snapshot.T_odom_trunk @ self._T_trunk_root
        position, turn = _fields(T_odom_root)
        odometry.pose.pose = Pose(position=Point(**position), orientation=turn)
        self._odometry.publish(odometry)
        self._markers.publish(snapshot.overlay)
        if self._tf:
            moving = transforms(T_odom_root, snapshot.overlay.ground, header, self._links)
            self._tf.publish(TFMessage(transforms=moving))
        if snapshot.state != self._told:
            self._told = snapshot.state
            self._state.publish(String(data=snapshot.state))


def transforms(
    T_odom_root: Floats, ground: float, header: Header, links: list[str]
) -> list[TransformStamped]:
    """Return the root link's pose, and a `base_footprint` under it for RViz's camera."""
    poses = {links[0]: T_odom_root}
    if "base_footprint" not in links:
        poses["base_footprint"] = pose(np.append(T_odom_root[:2, 3], ground), np.eye(3))
    made = []
    for child, T_odom_child in poses.items():
        position, turn = _fields(T_odom_child)
        transform = Transform(translation=Vector3(**position), rotation=turn)
        made.append(TransformStamped(header=header, child_frame_id=child, transform=transform))
    return made


def play(playback: Playback, ros_args: Sequence[str]) -> None:
    """Publish until interrupted."""
    with ros_node("player", ["player", *ros_args]) as node:
        player, head = Player(node, playback), playback.head
        node.get_logger().info(
            f"playing {head.duration:.1f} s under {topics.REPLAY}, again and again"
        )
        head.hold()
        for _ in redraws():
            player.publish(playback.snapshot(head.advance()))


def _fields(T: Floats) -> tuple[dict[str, float], Quaternion]:
    """Return a 4 x 4 pose as the fields of a position, and a rotation."""
    x, y, z, *turn = pin.SE3ToXYZQUAT(pin.SE3(T)).tolist()
    return {"x": x, "y": y, "z": z}, Quaternion(**dict(zip("xyzw", turn, strict=True)))
