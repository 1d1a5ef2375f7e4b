"""Footsteps, ZMP and DCM for RViz."""

import math

from geometry_msgs.msg import Vector3
from rclpy.node import Node
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from biped_core.plan import MAX_SWINGS, Plan, dcm_at, zmp_at
from biped_core.records import Estimate, Pose, compose
from biped_core.robot import Robot
from biped_core.ros import qos, topics

_PERIOD = 0.1  # [s]
_BALL = (0.04, 0.04, 0.04)  # [m]
_SOLE_COLOURS = ((0.17, 0.63, 0.17), (0.58, 0.4, 0.74))  # left, right
_POINTS = {  # red, green, blue, opacity
    "zmp": (1.0, 0.5, 0.05, 1.0),
    "dcm": (0.12, 0.47, 0.71, 1.0),
    "planned_zmp": (1.0, 0.5, 0.05, 0.35),
    "planned_dcm": (0.12, 0.47, 0.71, 0.35),
}


class Markers:
    """Publishes them ten times a second, and only while somebody listens."""

    def __init__(self, node: Node, robot: Robot, frame_prefix: str) -> None:
        self._publisher = node.create_publisher(MarkerArray, topics.MARKERS, qos.RELIABLE)
        self._omega, self._shown = float(robot.masses.omega), -math.inf
        self._in_plan, self._in_odom = Pose.zeros(), Pose.zeros()
        corner = robot.body.sole_corner
        sole = (2.0 * corner.real, 2.0 * corner.imag, 0.004)
        self._soles = [_marker("footsteps", k, Marker.CUBE, sole) for k in range(2 + MAX_SWINGS)]
        self._points = [_marker(name, 0, Marker.SPHERE, _BALL) for name in _POINTS]
        for marker, colour in zip(self._points, _POINTS.values(), strict=True):
            marker.color = _colour(*colour)
        self._message = MarkerArray(markers=self._soles + self._points)
        for marker in self._message.markers:
            marker.header.frame_id = f"{frame_prefix}odom"  # with no stamp, which means the latest

    def show(self, estimate: Estimate, plan: Plan) -> None:
        """Publish where the feet stand, the plan's coming footholds, and the four points."""
        now = estimate.time
        if 0.0 <= now - self._shown < _PERIOD:
            return
        self._shown = now
        if not self._publisher.get_subscription_count():
            return
        soles = [(side, sole, 0.9) for side, sole in enumerate(plan.soles)]
        soles += [(swing.side, swing.target, 0.4) for swing in plan.swings[: plan.swing_count]]
        for index, marker in enumerate(self._soles):
            marker.action = Marker.ADD if index < len(soles) else Marker.DELETE
        for marker, (side, sole, opacity) in zip(self._soles, soles, strict=False):
            marker.color = _colour(*_SOLE_COLOURS[side], opacity)
            self._place(marker, estimate, sole)
        points = estimate.zmp, estimate.dcm, zmp_at(plan, now), dcm_at(plan, self._omega, now)
        self._in_plan.z = min(sole.z for sole in plan.soles)
        for marker, point in zip(self._points, points, strict=True):
            self._in_plan.xy = point
            self._place(marker, estimate, self._in_plan)
        self._publisher.publish(self._message)

    def _place(self, marker: Marker, estimate: Estimate, T_plan_marker: Pose) -> None:
        compose(estimate.T_odom_plan, T_plan_marker, pose := self._in_odom)
        position, turn = marker.pose.position, marker.pose.orientation
        position.x, position.y, position.z = pose.xy.real, pose.xy.imag, pose.z
        turn.z, turn.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)


def _marker(name: str, number: int, shape: int, size: tuple[float, float, float]) -> Marker:
    return Marker(ns=name, id=number, type=shape, scale=Vector3(x=size[0], y=size[1], z=size[2]))


def _colour(red: float, green: float, blue: float, opacity: float = 1.0) -> ColorRGBA:
    return ColorRGBA(r=red, g=green, b=blue, a=opacity)
