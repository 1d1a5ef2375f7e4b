"""A simulated robot in a private network, for the benchmarks that run the nodes."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from geometry_msgs.msg import Twist, Vector3
from std_msgs.msg import String

from biped_core.errors import BipedError
from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import ros_node
from biped_walk.evaluation.bench import CIRCLE
from biped_walk.runtime.network import private_network
from biped_walk.runtime.processes import QUIET
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.node import SimulatorNode
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import has_fallen

_COMMAND_TICKS = 50
_TWIST = Twist(linear=Vector3(x=CIRCLE[0], y=CIRCLE[1]), angular=Vector3(z=CIRCLE[2]))


class Rig:
    """Serves the robot's topics, and asks for a walk in a circle."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        self.loop = loop
        self.simulator = Simulator(profile, build_robot(profile).stance_angles, Conditions())
        self.node = SimulatorNode(loop, profile, self.simulator)
        self._cmd_vel = loop.node.create_publisher(Twist, topics.CMD_VEL, qos.RELIABLE)
        self.states: list[String] = []  # on walk/state
        loop.subscribe(String, topics.STATE, self.states.append, qos.LATCHED)
        self._first = self.simulator.truth()
        self._deadline = time.monotonic() + 300.0  # [s] for the first command

    def steer(self) -> None:
        """Call once a tick. It repeats the command, and raises after a fall or a time-out."""
        if self.simulator.ticks % _COMMAND_TICKS:
            return
        self._cmd_vel.publish(_TWIST)
        if has_fallen(self.simulator.truth(), self._first):
            raise BipedError(
                f"the robot fell at {self.simulator.time:.1f} s; is this computer busy?"
            )
        if not self.node.commanded and time.monotonic() > self._deadline:
            raise BipedError("no joint commands come over 127.0.0.1")


@contextmanager
def rig(profile: Profile) -> Iterator[Rig]:
    """Give a rig. Nodes that are started meanwhile share its network."""
    with private_network(), ros_node("simulator", ["simulator", "--ros-args", *QUIET]) as node:
        yield Rig(Loop(node), profile)
