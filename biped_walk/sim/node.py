"""The simulator behind the topics of the stock ros2_control controllers."""

import array
import cmath
import math
import time

import numpy as np
from geometry_msgs.msg import Vector3, WrenchStamped
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64MultiArray

from biped_core.compute.record import Floats
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_walk.sensors import Sensors
from biped_walk.sim.conditions import TIME_STEP
from biped_walk.sim.scenario import PUSH_TIME
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import Trace

_PATIENCE = 1.0  # [s] of wall time after which a sample is taken for lost, and sent again
_CATCH_UP = 0.02  # [s] of lost time that is made up for
_HARDEST_PUSH = 10.0  # [N s/kg]


class SimulatorNode:
    """Steps in lock with a controller: one sample out, one command in, one step.

    Until a controller has spoken, and after it has left, the servos hold their last targets.
    """

    def __init__(self, loop: Loop, profile: Profile, simulator: Simulator) -> None:
        self.simulator = simulator
        self.commanded = False  # a controller is there, so each step waits for it
        self._loop, self._log = loop, loop.node.get_logger()
        self.targets: Floats = simulator.stance  # [rad] of the last command
        self._answered, self._sole_size = False, profile.sole.size
        self._order = np.argsort(profile.joint_names)  # the stock broadcaster sorts by name
        self._clock, self._imu = Clock(), Imu()
        self._joints = JointState(name=sorted(profile.joint_names), effort=[math.nan] * 12)
        self._wrenches = WrenchStamped(), WrenchStamped()
        frames = profile.imu_frame, *profile.wrench_frames
        for message, frame in zip((self._imu, *self._wrenches), frames, strict=True):
            message.header.frame_id = frame
        messages = self._clock, self._imu, *self._wrenches, self._joints  # the trigger goes last
        names = "/clock", topics.IMU, *topics.WRENCHES, topics.JOINT_STATES
        self._outputs = [
            (loop.node.create_publisher(type(message), name, qos.LATCHED), message)
            for name, message in zip(names, messages, strict=True)
        ]
        for message in messages[1:]:
            message.header.stamp = self._clock.clock
        self._commands = loop.subscribe(
            Float64MultiArray, topics.COMMANDS, self._on_command, qos.NEWEST
        )
        self._push_ends = -1  # the tick at which it does
        self._due = time.monotonic()  # [s] when the last step should have been taken
        loop.subscribe(Vector3, topics.PUSH, self._on_push, qos.STREAM)

    def publish(self) -> int:
        """Publish a sample, and return the wall time [ns] at which its joint state went out."""
        self._fill(self.simulator.sense())
        self._loop.spin(0.0)  # an answer that is already here belongs to an earlier sample
        self._answered = False
        for publisher, message in self._outputs:
            sent = time.time_ns()
            publisher.publish(message)
        return sent

    def advance(self) -> bool:
        """Publish a sample and step. Return False, without a step, if no command answers it."""
        self.publish()
        deadline = time.monotonic() + _PATIENCE
        while self.commanded and not self._answered:
            if time.monotonic() > deadline:
                self.commanded = self._commands.get_publisher_count() > 0
                return False
            self._loop.spin(deadline - time.monotonic())
        self.simulator.step(self.targets)
        if self.simulator.ticks == self._push_ends:
            self.simulator.push(0j)
        return True

    def keep_pace(self) -> None:
        """Sleep after a step, so that the simulation runs no faster than real time."""
        self._due = max(self._due + TIME_STEP, time.monotonic() - _CATCH_UP)
        time.sleep(max(self._due - time.monotonic(), 0.0))

    def _on_push(self, message: Vector3) -> None:
        simulator, impulse = self.simulator, complex(message.x, message.y)
        hardest = _HARDEST_PUSH * simulator.engine.mass
        if not math.hypot(message.x, message.y) <= hardest:
            self._log.error(f"dropped a push of {impulse} N s; it may be up to {hardest:.0f} N s")
            return
        soles = Trace([simulator.truth()], self._sole_size).soles
        ahead = sum(cmath.rect(1.0, sole.yaw[0]) for sole in soles)
        simulator.push(impulse / PUSH_TIME * cmath.rect(1.0, cmath.phase(ahead)))
        self._push_ends = simulator.ticks + round(PUSH_TIME / TIME_STEP)

    def _on_command(self, command: Float64MultiArray) -> None:
        targets = np.array(command.data)
        if targets.shape == self.targets.shape and np.isfinite(targets).all():
            self.targets, self._answered, self.commanded = targets, True, True
        else:
            self._log.error(
                f"dropped the command {targets}; it needs {len(self.targets)} finite numbers",
                throttle_duration_sec=5.0,
            )

    def _fill(self, sensors: Sensors) -> None:
        stamp, imu = self._clock.clock, self._imu
        stamp.sec, stamp.nanosec = divmod(self.simulator.ticks * round(TIME_STEP * 1e9), 10**9)
        positions, velocities = np.array([sensors.joint_positions, sensors.joint_velocities])
        self._joints.position = array.array("d", positions[self._order].tobytes())
        self._joints.velocity = array.array("d", velocities[self._order].tobytes())
        turn = imu.orientation
        turn.x, turn.y, turn.z, turn.w = np.asarray(sensors.imu_quaternion).tolist()
        _set(imu.angular_velocity, np.asarray(sensors.imu_gyro))
        _set(imu.linear_acceleration, np.asarray(sensors.imu_accel))
        wrenches = np.array([sensors.left_wrench, sensors.right_wrench])
        for message, wrench in zip(self._wrenches, wrenches, strict=True):
            _set(message.wrench.force, wrench[:3])
            _set(message.wrench.torque, wrench[3:])


def _set(vector: Vector3, values: Floats) -> None:
    vector.x, vector.y, vector.z = values.tolist()
