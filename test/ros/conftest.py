import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Quaternion, Vector3, WrenchStamped
from rclpy.qos import qos_profile_system_default
from sensor_msgs.msg import Imu, JointState, Joy
from std_msgs.msg import Float64MultiArray, String

from biped_core.ros import topics
from biped_core.ros.loop import Loop
from biped_core.ros.qos import LATCHED, NEWEST
from biped_core.ros.stage import ros_node
from biped_walk.runtime.network import private_network
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import TRACE_TICKS, Trace

PATIENCE = 300.0  # [s] only so that a hang ends


@pytest.fixture
def node():
    """A node in a private network, which the test's subprocesses share."""
    with private_network(), ros_node("test", ["test"]) as node:
        yield node


class Biped(subprocess.Popen):
    """The `biped` command in a process group of its own, as a shell would start it."""

    def __init__(self, *arguments, **options):
        command = [sys.executable, "-m", "biped_walk", *arguments]
        super().__init__(command, process_group=0, text=True, **options)

    def children(self):
        """Return the command line of each child, by its process id."""
        lines = {}
        for stat in Path("/proc").glob("[0-9]*/stat"):
            try:
                state, parent = stat.read_text().rpartition(")")[2].split()[:2]
                if int(parent) == self.pid and state != "Z":
                    lines[int(stat.parent.name)] = (stat.parent / "cmdline").read_text()
            except OSError:
                continue
        return lines

    def kill_node(self, stage):
        """Kill one node, and return its command line."""
        pid, line = next(child for child in self.children().items() if stage in child[1])
        os.kill(pid, signal.SIGKILL)
        return line.split("\0")[:-1]

    def ctrl_c(self):
        os.killpg(self.pid, signal.SIGINT)


@pytest.fixture
def biped(node):
    started = []

    def start(*arguments, **options):
        started.append(Biped(*arguments, **options))
        return started[-1]

    yield start
    for process in started:
        process.terminate()
        process.communicate(timeout=PATIENCE)


class StockRobot:
    """A simulated robot served as ros2_control's broadcasters would, with none of our own node.

    Joints are sorted by name among unknown ones, efforts are NaN, and each topic has its own
    stamp, counted from the epoch.
    """

    def __init__(self, node, profile, stance):
        self.node, self.loop, self.profile = node, Loop(node), profile
        self.simulator = Simulator(profile, stance, Conditions(), seed=3)
        self.commands, self.states, self.tasks, self.rows = [stance], [], [], []
        self.spoil = lambda messages: messages  # a test may change them, or drop one for None
        self.names = sorted([*profile.joint_names, "HEAD_PAN", "L_WRIST", "WAIST"])
        kinds = {
            "joint_states": JointState,
            "imu_sensor_broadcaster/imu": Imu,
            "left_foot_broadcaster/wrench": WrenchStamped,
            "right_foot_broadcaster/wrench": WrenchStamped,
        }
        qos = qos_profile_system_default
        self.outputs = [node.create_publisher(kind, name, qos) for name, kind in kinds.items()]
        self.loop.subscribe(Float64MultiArray, "leg_controller/commands", self._on_command, qos)
        self.loop.subscribe(String, "walk/state", lambda m: self.states.append(m.data), LATCHED)
        self.loop.subscribe(DiagnosticStatus, "walk/task", self.tasks.append, LATCHED)

    def wait(self, until):
        """Hold the stance, slowly, until the condition is met."""
        deadline = time.monotonic() + PATIENCE
        while not until():
            assert time.monotonic() < deadline, self.states
            self.step(0.05)

    def start(self, *publishers):
        self.wait(lambda: len(self.commands) > 1 and self.states and self.tasks)
        self.wait(lambda: all(map(self._reaches_a_stage, publishers)))
        for publisher in publishers:
            if publisher.msg_type is Joy:
                self._await_pad(publisher)

    def _reaches_a_stage(self, publisher):
        """The recorder subscribes too, and may be found first."""
        found = [
            end.node_name for end in self.node.get_subscriptions_info_by_topic(publisher.topic)
        ]
        return set(found) - {topics.RECORDER} and publisher.get_subscription_count() >= len(found)

    def _await_pad(self, joy):
        """Best effort drops what comes before the node has found us, so wait for its answer."""
        beats = [""]
        self.loop.subscribe(String, topics.HEARTBEAT, lambda beat: beats.append(beat.data), NEWEST)
        self.wait(lambda: joy.publish(Joy()) or "ignored" in beats[-1])
        self.wait(lambda: joy.publish(Joy(axes=[0.0] * 6, buttons=[0] * 15)) or not beats[-1])

    def run(self, seconds, *repeated):
        """Step in lock with the commands, and publish each (publisher, message) at 20 Hz."""
        for tick in range(round(seconds * 1000)):
            for publisher, message in repeated if tick % 50 == 0 else ():
                publisher.publish(message)
            assert self.step(10.0), "a joint state got no command"
        return self.trace()

    def trace(self):
        return Trace(self.rows, self.profile.sole.size)

    def step(self, patience):
        self.loop.spin(0.0)
        count, deadline = len(self.commands), time.monotonic() + patience
        messages = self.spoil(self._messages())
        for index, (output, message) in enumerate(zip(self.outputs, messages, strict=True)):
            sec, nanosec = divmod(self.simulator.ticks * 10**6 + index * 7919, 10**9)
            if message is not None:
                message.header.stamp = Time(sec=1_790_000_000 + sec, nanosec=nanosec)
                output.publish(message)
        while len(self.commands) == count and time.monotonic() < deadline:
            self.loop.spin(deadline - time.monotonic())
        if self.simulator.ticks % TRACE_TICKS == 0:
            self.rows.append(self.simulator.truth())
        self.simulator.step(self.commands[-1])
        return len(self.commands) > count

    def _on_command(self, command):
        assert len(command.data) == 12
        assert np.isfinite(command.data).all()
        self.commands.append(np.array(command.data))

    def _messages(self):
        sensors, joints = self.simulator.sense(), JointState(name=self.names)
        for field, values in (
            ("position", sensors.joint_positions),
            ("velocity", sensors.joint_velocities),
        ):
            ours = dict(zip(self.profile.joint_names, values, strict=True))
            setattr(joints, field, [ours.get(name, 0.0) for name in self.names])
        joints.effort = [math.nan] * len(self.names)
        imu = Imu(orientation=Quaternion(**dict(zip("xyzw", sensors.imu_quaternion, strict=True))))
        imu.angular_velocity = vector(sensors.imu_gyro)
        imu.linear_acceleration = vector(sensors.imu_accel)
        feet = WrenchStamped(), WrenchStamped()
        for foot, wrench in zip(feet, (sensors.left_wrench, sensors.right_wrench), strict=True):
            foot.wrench.force, foot.wrench.torque = vector(wrench[:3]), vector(wrench[3:])
        return joints, imu, *feet


def vector(values):
    return Vector3(x=values[0], y=values[1], z=values[2])


@pytest.fixture
def stock(node, profile, robot):
    return StockRobot(node, profile, np.array(robot.stance_angles))
