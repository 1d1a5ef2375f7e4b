"""The node `viewer`: a running robot in the browser.

Nothing waits for it. It takes the streams best-effort, draws only the newest of them, and yields
the CPU to every other process. It must never subscribe to the joint commands, because the
balancer takes a subscriber for a controller.
"""

import os
import signal
import sys
import time
from collections import deque
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from typing import Any

import numpy as np
import pinocchio as pin
import viser
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState
from std_msgs.msg import Int32, String

from biped_core.errors import BipedError
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.model.body import trunk_to_root
from biped_core.model.robot import build_robot
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile
from biped_core.ros import cdr, qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import parameter, ros_node
from biped_core.ros.wire import Inlet
from biped_walk.runtime.network import avoid_shared_memory
from biped_walk.view.figure import Figure
from biped_walk.view.remote import Remote
from biped_walk.view.scene import Scene
from biped_walk.view.server import Address, serve
from biped_walk.view.snapshot import Track, redraws

_NICENESS = 5
_SILENCE = 2.0  # [s] of wall time without a joint state, which the page then says
_NO_BALANCER = "no controller: start the four nodes with biped run"


class Viewer:
    """Turns the newest messages into a snapshot, and draws it."""

    def __init__(self, loop: Loop, profile: Profile, server: viser.ViserServer) -> None:
        robot, node = build_robot(profile), loop.node
        figure = Figure(profile, robot)
        for warning in figure.warnings:
            node.get_logger().warning(warning)
        self._loop, self._server, self._names = loop, server, profile.joint_names
        self._scene, self._track = Scene(server, figure), Track(robot)
        self._remote = Remote(server.gui, node, profile.gamepad, robot.body.mass)
        self._T_odom_trunk, self._angles = figure.T_odom_stance, np.array(robot.stance_angles)
        self._T_root_trunk = trunk_to_root(profile).inverse()
        self._texts = {topics.STATE: "", topics.NOTE: ""}
        self._pages = node.create_publisher(Int32, topics.PAGES, qos.LATCHED)
        self._page_count = -1  # that was published last
        self._heard = -np.inf  # [s] on the wall clock
        self._stamp = (0, 0)  # of the newest odometry
        self._joints: deque[bytes] = deque(maxlen=qos.STREAM.depth)
        # The plan is taken first, because it holds for any later estimate and for no earlier one.
        self._plans = Inlet(loop, Plan, qos=qos.NEWEST)
        self._estimates = Inlet(loop, Estimate, qos=qos.NEWEST)
        loop.subscribe(Odometry, topics.ODOM, self._on_odometry, qos.NEWEST)
        loop.subscribe_raw(JointState, topics.JOINT_STATES, self._on_joints, qos.STREAM)
        self._states = self._listen(topics.STATE)
        self._listen(topics.NOTE)

    def redraw(self) -> None:
        """Take what has arrived, obey the controls, and draw if a page is open."""
        self._loop.spin(0.0)
        self._remote.work()
        if self._joints:
            self._read_joints()
        if self._estimates.take():
            self._track.add(self._estimates.record, self._plans.record)
        pages = len(self._server.get_clients())
        if pages != self._page_count:
            self._page_count = pages
            self._pages.publish(Int32(data=pages))
        if pages:
            snapshot = self._track.snapshot(self._T_odom_trunk, self._angles, self._state())
            self._scene.show(snapshot, self._texts[topics.NOTE])

    def _listen(self, topic: str) -> Any:
        def keep(message: String) -> None:
            self._texts[topic] = message.data

        return self._loop.subscribe(String, topic, keep, qos.LATCHED)

    def _state(self) -> str:
        if self._states.get_publisher_count():
            return self._texts[topics.STATE]
        silent = time.monotonic() - self._heard > _SILENCE
        return f"no robot: {topics.JOINT_STATES} is silent" if silent else _NO_BALANCER

    def _on_odometry(self, odometry: Odometry) -> None:
        at, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
        numbers = np.array([at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w])
        if np.isfinite(numbers).all():
            self._T_odom_trunk = (pin.XYZQUATToSE3(numbers) * self._T_root_trunk).homogeneous
            self._stamp = odometry.header.stamp.sec, odometry.header.stamp.nanosec

    def _on_joints(self, serialized: bytes, _: dict[str, int]) -> None:
        self._joints.append(serialized)
        self._heard = time.monotonic()

    def _read_joints(self) -> None:
        """Take the joint state that belongs to the odometry, so that the feet do not slide."""
        paired = (raw for raw in self._joints if cdr.stamp(raw) == self._stamp)
        state = deserialize_message(next(paired, self._joints[-1]), JointState)
        found = dict(zip(state.name, state.position, strict=False))
        angles = np.array([found.get(name, np.nan) for name in self._names])
        self._angles = np.where(np.isfinite(angles), angles, self._angles)


def watch(profile: Profile, address: Address, ros_args: Sequence[str]) -> None:
    """Serve the view until interrupted."""
    with _yielding_node(ros_args) as node:
        _serve(node, profile, address)


def main() -> None:
    """Run the node beside a command."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt), _yielding_node(sys.argv[1:]) as node:
            robot = parameter(node, "robot", "", "a built-in robot's name, or a profile's path")
            host = parameter(node, "host", "", "the address to serve")
            port = parameter(node, "port", 0, "the port to serve")
            _serve(node, load_profile(robot), Address(host, port))
    except BipedError as error:
        sys.exit(f"viewer: {error}")


def _yielding_node(ros_args: Sequence[str]) -> AbstractContextManager[Node]:
    """Give a node whose threads, when they wake, take the CPU from nobody."""
    os.nice(_NICENESS)
    with suppress(OSError):
        os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    avoid_shared_memory()
    return ros_node("viewer", ["viewer", *ros_args])


def _serve(node: Node, profile: Profile, address: Address) -> None:
    with serve(address) as server:
        viewer = Viewer(Loop(node), profile, server)
        for _ in redraws():
            viewer.redraw()


if __name__ == "__main__":
    main()
