"""The topics of ros2_control's broadcasters, gathered into `Readings`."""

import functools
import math
from collections import deque
from operator import attrgetter
from typing import Any

import numpy as np
from geometry_msgs.msg import WrenchStamped
from sensor_msgs.msg import Imu, JointState

from biped_core.record import as_words
from biped_core.records import Readings, Wrench
from biped_core.ros import topics
from biped_core.ros.loop import Loop

_XYZ: Any = attrgetter("x", "y", "z")


class SensorTopics:
    """Each joint state makes one sample, with the newest IMU and wrenches whatever their stamps."""

    def __init__(self, loop: Loop, joint_names: tuple[str, ...]) -> None:
        self.pending: deque[tuple[Any, Any, Any]] = deque()  # stamp, positions, velocities
        self.readings = Readings.zeros()
        as_words(self.readings)[:] = math.nan
        self._joint_names = joint_names
        self._names: list[str] = []
        self._places = np.zeros(0, int)  # of our joints among those names
        self._absent: list[str] = []
        self._origin: int | None = None  # [s] a float would lose the microseconds of an epoch time
        loop.subscribe(Imu, topics.IMU, self._on_imu, topics.NEWEST)
        for side, topic in enumerate(topics.WRENCHES):
            on_wrench = functools.partial(self._on_wrench, self.readings.wrenches[side])
            loop.subscribe(WrenchStamped, topic, on_wrench, topics.NEWEST)
        loop.subscribe(JointState, topics.JOINT_STATES, self._on_joints, topics.STREAM)

    def advance(self) -> None:
        """Complete `readings` with the oldest of the `pending` joint states."""
        stamp, positions, velocities = self.pending.popleft()
        if self._origin is None:
            self._origin = stamp.sec
        self.readings.time = stamp.sec - self._origin + stamp.nanosec * 1e-9
        self.readings.joint_positions, self.readings.joint_velocities = positions, velocities

    def missing(self) -> list[str]:
        """Return what has not been received, in words."""
        readings = self.readings
        joints = f"the joints {', '.join(self._absent)} in " if self._absent else ""
        parts = {
            joints + topics.JOINT_STATES: readings.joint_positions,
            topics.IMU: [*readings.imu_quaternion, *readings.imu_gyro, *readings.imu_accel],
        }
        for topic, wrench in zip(topics.WRENCHES, readings.wrenches, strict=True):
            parts[topic] = [*wrench.force, *wrench.torque]
        return [name for name, values in parts.items() if not np.isfinite(values).all()]

    def _on_joints(self, state: JointState) -> None:
        """Queue our joints. A state without them is another publisher's, such as a gripper's."""
        if state.name != self._names:
            if not set(self._joint_names) <= set(state.name):
                self._absent = [name for name in self._joint_names if name not in state.name]
                return
            self._names = state.name
            self._places = np.array([state.name.index(name) for name in self._joint_names])
        if self._names:
            self.pending.append(
                (state.header.stamp, self._ours(state.position), self._ours(state.velocity))
            )

    def _ours(self, values: Any) -> Any:
        return np.frombuffer(values)[self._places] if len(values) == len(self._names) else math.nan

    def _on_imu(self, imu: Imu) -> None:
        self.readings.imu_quaternion = [*_XYZ(imu.orientation), imu.orientation.w]
        self.readings.imu_gyro = _XYZ(imu.angular_velocity)
        self.readings.imu_accel = _XYZ(imu.linear_acceleration)

    def _on_wrench(self, wrench: Wrench, message: WrenchStamped) -> None:
        wrench.force, wrench.torque = _XYZ(message.wrench.force), _XYZ(message.wrench.torque)
