"""`odom` and TF, by REP 105 and REP 120."""

import math
from typing import Any

import numpy as np
import pinocchio as pin
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node

from balance_controller import interfaces
from biped_core.model.body import link_to_sensor, trunk_to_root
from biped_core.model.robot import Robot
from biped_core.model.urdf import link_names
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # it has no wheel
    TFMessage = None

_PERIOD = 0.02  # [s]


class OdometryPublisher:
    """Publishes the pose of the URDF's root link, and those of REP 120's frames that it lacks."""

    def __init__(self, node: Node, profile: Profile, robot: Robot, prefix: str) -> None:
        links = link_names(profile)
        self._prefix, self._next = prefix, 0.0
        self._R_trunk_root = np.array(trunk_to_root(profile).rotation)
        self._odometry = Odometry(child_frame_id=prefix + links[0])
        self._odometry.header.frame_id = f"{prefix}odom"
        self._moving = [self._transform("odom", links[0], pin.SE3.Identity())]
        if "base_footprint" not in links:
            self._moving.append(self._transform(links[0], "base_footprint", pin.SE3.Identity()))
        self._publisher = node.create_publisher(Odometry, topics.ODOM, qos.RELIABLE)
        self._tf = TFMessage and node.create_publisher(TFMessage, topics.TF, qos.RELIABLE)
        if TFMessage:
            fixed = [self._transform(*each) for each in _fixed_frames(profile, robot, links)]
            static = node.create_publisher(TFMessage, topics.TF_STATIC, qos.LATCHED)
            static.publish(TFMessage(transforms=fixed))

    def publish(
        self,
        measurement: interfaces.Measurement,
        state: interfaces.EstimatedState,
        now: float,
        stamp: tuple[int, int],
    ) -> None:
        """Publish if it is time to. `stamp` is that of the joint state at `now` [s]."""
        if now < self._next:
            return
        self._next = now + _PERIOD - 1e-6
        R_odom_trunk, odometry = np.array(measurement.rotation), self._odometry
        R_odom_root = R_odom_trunk @ self._R_trunk_root
        T_odom_root = pin.SE3(R_odom_root, np.array(state.odom.trunk_position))
        odometry.header.stamp.sec, odometry.header.stamp.nanosec = stamp
        _set_pose(odometry.pose.pose.position, odometry.pose.pose.orientation, T_odom_root)
        linear, angular = odometry.twist.twist.linear, odometry.twist.twist.angular
        linear.x, linear.y, linear.z = (R_odom_root.T @ state.odom.trunk_velocity).tolist()
        angular.x, angular.y, angular.z = (R_odom_root.T @ measurement.angular_velocity).tolist()
        self._publisher.publish(odometry)
        if self._tf:
            poses = T_odom_root, T_odom_root.actInv(_footprint(state.odom.soles, R_odom_trunk))
            for frame, pose in zip(self._moving, poses, strict=False):
                frame.header.stamp = odometry.header.stamp
                _set_pose(frame.transform.translation, frame.transform.rotation, pose)
            self._tf.publish(TFMessage(transforms=self._moving))

    def _transform(self, parent: str, child: str, T_parent_child: Any) -> TransformStamped:
        frame = TransformStamped(child_frame_id=self._prefix + child)
        frame.header.frame_id = self._prefix + parent
        _set_pose(frame.transform.translation, frame.transform.rotation, T_parent_child)
        return frame


def _footprint(soles: Any, R_odom_trunk: Any) -> Any:
    """Return T_odom_footprint: between the soles, at the lower one, level, facing as the trunk."""
    (x0, y0, z0), (x1, y1, z1) = np.asarray(soles).tolist()
    level = pin.rpy.rpyToMatrix(0.0, 0.0, math.atan2(R_odom_trunk[1, 0], R_odom_trunk[0, 0]))
    return pin.SE3(level, np.array([0.5 * (x0 + x1), 0.5 * (y0 + y1), min(z0, z1)]))


def _fixed_frames(profile: Profile, robot: Robot, links: list[str]) -> list[tuple[str, str, Any]]:
    """Return parent, child and T_parent_child of `base_link` and the soles, unless links exist."""
    frames = [(links[0], "base_link", trunk_to_root(profile).inverse())]
    sensors = profile.sensors.left_foot, profile.sensors.right_foot
    for side, sole in enumerate(("l_sole", "r_sole")):
        mount = robot.body.legs[side].sensor
        T_sole_sensor = pin.SE3(np.array(mount.rotation), np.array(mount.position))
        T_link_sole = link_to_sensor(sensors[side]) * T_sole_sensor.inverse()
        frames.append((profile.wrench_frames[side], sole, T_link_sole))
    return [frame for frame in frames if frame[1] not in links]


def _set_pose(point: Any, turn: Any, pose: Any) -> None:
    point.x, point.y, point.z, turn.x, turn.y, turn.z, turn.w = pin.SE3ToXYZQUAT(pose).tolist()
