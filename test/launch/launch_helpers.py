"""What the launch tests share."""

import json
import os
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from geometry_msgs.msg import Twist, Vector3, WrenchStamped
from rcl_interfaces.srv import GetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import parameter_value_to_python
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from std_srvs.srv import SetBool

from biped_core.profile.loading import config_folder
from biped_core.ros import qos, topics
from biped_core.ros.stage import ros_node

PATIENCE = 300.0  # [s] only so that a hang ends
EXAMPLE = config_folder() / "ros2_control/jvrc1.urdf.xacro"


def wait_for(condition, pause=lambda: time.sleep(0.05)):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
        pause()
    return result


def reports(executable, count=1):
    """Wait for the reports of the stand-ins for that executable, and return them."""

    def read():
        paths = Path(os.environ["STAND_IN_REPORTS"]).glob("*.json")
        found = [json.loads(path.read_text()) for path in paths]
        found = [report for report in found if report["executable"] == executable]
        return found if len(found) >= count else None

    return wait_for(read)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def descendants(pid):
    """Return the words of each one's command line, by its process id."""
    found = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            if int(stat.read_text().rpartition(")")[2].split()[1]) == pid:
                child = int(stat.parent.name)
                found[child] = (stat.parent / "cmdline").read_text().split("\0")
                found |= descendants(child)
        except OSError:
            continue
    return found


class Ros2Launch(subprocess.Popen):
    """`ros2 launch biped_walk ...` in a process group of its own, as a shell would start it."""

    def __init__(self, *words, stdin=subprocess.DEVNULL, package=("biped_walk",)):
        self._log = tempfile.NamedTemporaryFile()  # noqa: SIM115
        command = ["ros2", "launch", *package, *words]
        super().__init__(
            command,
            stdin=stdin,
            stdout=self._log,
            stderr=subprocess.STDOUT,
            process_group=0,
            env=os.environ | {"PYTHONUNBUFFERED": "1"},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    @property
    def output(self):
        return Path(self._log.name).read_text()

    def pid_of(self, executable):
        """Return the process id of the executable itself, and not of its keeper, or None."""
        for pid, words in descendants(self.pid).items():
            if any(Path(word).name == executable for word in words[:2]):
                return pid
        return None

    def __exit__(self, *_):
        self.send_signal(signal.SIGINT)
        self.wait(PATIENCE)
        print(self.output)
        self._log.close()


class Operator:
    """Drives the launched robot, and watches its sensors and its state."""

    def __init__(self, node):
        self.node, self.state, self.joints, self.loads = node, "", None, [0.0, 0.0]
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._cmd_vel = node.create_publisher(Twist, topics.CMD_VEL, 1)
        node.create_timer(0.05, self._drive)
        self.speed = None
        node.create_subscription(String, topics.STATE, self._on_state, qos.LATCHED)
        node.create_subscription(JointState, topics.JOINT_STATES, self._on_joints, qos.NEWEST)
        for side, topic in enumerate(topics.WRENCHES):
            node.create_subscription(WrenchStamped, topic, self._on_wrench(side), qos.NEWEST)

    def wait(self, condition):
        def pause():
            for _ in range(5):
                self._executor.spin_once(0.01)
            time.sleep(0.005)

        return wait_for(condition, pause)

    def call(self, kind, service, **fields):
        client = self.node.create_client(kind, service)
        self.wait(client.service_is_ready)
        answer = client.call_async(kind.Request(**fields))
        self.wait(answer.done)
        return answer.result()

    def parameters(self, node, *names):
        values = self.call(GetParameters, f"{node}/get_parameters", names=names).values
        return [parameter_value_to_python(value) for value in values]

    def enable(self):
        assert self.call(SetBool, topics.ENABLE, data=True).success

    def walk(self, steps=4):
        """Send a speed from now on, and return with a foot in the air after that many steps."""
        self.wait(lambda: self.state.startswith("standing"))
        self.speed = 0.3
        for step in range(steps):
            self.wait(lambda side=step % 2: self.loads[side] < 30.0 < self.loads[1 - side])
        assert self.state.startswith("walking")

    def assert_stands(self):
        """The last sample has the weight on both feet, side by side, and the joints at rest."""
        assert min(self.loads) > 150.0, self.loads
        assert np.abs(self.joints.velocity).max() < 0.3, self.joints
        angles = dict(zip(self.joints.name, self.joints.position, strict=True))
        assert abs(angles["L_HIP_P"] - angles["R_HIP_P"]) < 0.15, angles

    def _drive(self):
        if self.speed is not None:
            self._cmd_vel.publish(Twist(linear=Vector3(x=self.speed)))

    def _on_state(self, message):
        self.state = message.data

    def _on_joints(self, message):
        self.joints = message

    def _on_wrench(self, side):
        def keep(message):
            self.loads[side] = message.wrench.force.z

        return keep


@contextmanager
def operator(namespace="/", *ros_args):
    with ros_node("test", ["test", "--ros-args", "-r", f"__ns:={namespace}", *ros_args]) as node:
        yield Operator(node)
