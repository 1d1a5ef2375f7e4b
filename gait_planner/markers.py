"""Footsteps, ZMP and DCM for RViz."""

import math

from geometry_msgs.msg import Vector3
from rclpy.node import Node
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import MAX_SWINGS, Plan
from biped_core.model.robot import Robot
from biped_core.ros import qos, topics
from gait_planner.overlay import POINT_COLOURS, POINTS, SOLE_COLOURS, Overlay, read_overlay

_PERIOD = 0.1  # [s]
_BALL = (0.04, 0.04, 0.04)  # [m]


class Markers:
    """Publishes where the feet stand, the coming footholds, and the four points."""

    def __init__(
        self, node: Node, robot: Robot, frame_prefix: str, topic: str = topics.MARKERS
    ) -> None:
        self._publisher = node.create_publisher(MarkerArray, topic, qos.RELIABLE)
        self._shown = -math.inf
        corner = robot.body.sole_corner
        sole = (2.0 * corner.real, 2.0 * corner.imag, 0.004)
        self._soles = [_marker("footsteps", k, Marker.CUBE, sole) for k in range(2 + MAX_SWINGS)]
        self._points = [_marker(name, 0, Marker.SPHERE, _BALL) for name in POINTS]
        for index, marker in enumerate(self._points):
            marker.color = _colour(POINT_COLOURS[index % 2], 1.0 if index < 2 else 0.35)
        self._message = MarkerArray(markers=self._soles + self._points)
        for marker in self._message.markers:
            marker.header.frame_id = f"{frame_prefix}odom"  # with no stamp, which means the latest

    def show(self, estimate: Estimate, plan: Plan, robot: Robot) -> None:
        """Publish ten times a second, and only while somebody listens."""
        if not 0.0 <= estimate.time - self._shown < _PERIOD:
            self._shown = estimate.time
            if self._publisher.get_subscription_count():
                self.publish(read_overlay(estimate, plan, robot.masses.omega))

    def publish(self, overlay: Overlay) -> None:
        """Publish now."""
        for marker in self._message.markers:
            marker.action = Marker.DELETE
        soles = [(sole, 0.9) for sole in overlay.soles] + [(sole, 0.4) for sole in overlay.coming]
        for marker, ((side, *pose), opacity) in zip(self._soles, soles, strict=False):
            marker.color = _colour(SOLE_COLOURS[side], opacity)
            _place(marker, *pose)
        for marker, point in zip(self._points, overlay.points.tolist(), strict=True):
            if math.isfinite(sum(point)):
                _place(marker, *point)
        self._publisher.publish(self._message)


def _marker(name: str, number: int, shape: int, size: tuple[float, float, float]) -> Marker:
    return Marker(ns=name, id=number, type=shape, scale=Vector3(x=size[0], y=size[1], z=size[2]))


def _place(marker: Marker, x: float, y: float, z: float, yaw: float = 0.0) -> None:
    marker.action, position, turn = Marker.ADD, marker.pose.position, marker.pose.orientation
    position.x, position.y, position.z = x, y, z
    turn.z, turn.w = math.sin(yaw / 2), math.cos(yaw / 2)


def _colour(colour: tuple[int, int, int], opacity: float) -> ColorRGBA:
    red, green, blue = (part / 255 for part in colour)
    return ColorRGBA(r=red, g=green, b=blue, a=opacity)
