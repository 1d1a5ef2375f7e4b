"""The demo's robot with ROS: the simulator in this process, and the four nodes beside it."""

import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict

from sensor_msgs.msg import Joy

from biped_core.errors import BipedError
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import IDLE, ros_node
from biped_core.ros.wire import Inlet
from biped_walk.demo.drive import JOY_TICKS, DrivenRobot, say
from biped_walk.logs.bag.child_process import recorder
from biped_walk.runtime.network import private_network
from biped_walk.runtime.pad.controls import Controls, make_joy
from biped_walk.runtime.processes import QUIET, Processes, ended, four_nodes
from biped_walk.sim.conditions import TIME_STEP
from biped_walk.sim.node import SimulatorNode
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import has_fallen
from biped_walk.view.child_process import Spectators, viewer

_START_LIMIT = 300.0  # [s] of wall time
_PAGE_LIMIT = 60.0  # [s] of wall time for a page to open, after which the walk goes unseen
_LOAD_TIME = 2.0  # [s] for a page to draw the robot


@contextmanager
def with_nodes(
    arguments: Namespace, profile: Profile, simulator: Simulator
) -> Iterator[DrivenRobot]:
    """Give the robot once the nodes have connected. Afterwards, leave it to whoever watches."""
    parameters = {"robot": arguments.robot, "enable": True, "method": arguments.method}
    parameters |= asdict(profile.plugins)
    view = viewer(arguments, QUIET)
    with (
        private_network(),
        recorder(arguments.record, arguments.robot, QUIET),
        view,
        four_nodes(parameters, sim_time=True, ros_args=QUIET) as processes,
        ros_node("simulator", ["simulator", "--ros-args", *QUIET]) as node,
    ):
        say("Starting the four nodes.")
        robot = _ServedRobot(Loop(node), profile, simulator, processes, arguments.view)
        robot.begin()
        yield robot
        with suppress(KeyboardInterrupt):
            robot.linger()


class _ServedRobot(DrivenRobot):
    """The simulator and the gamepad on their topics. Before spectators it keeps to real time."""

    def __init__(
        self, loop: Loop, profile: Profile, simulator: Simulator, processes: Processes, view: bool
    ) -> None:
        self.simulator, self._served = simulator, SimulatorNode(loop, profile, simulator)
        self._spectators = Spectators(loop) if view else None
        self._loop, self._processes, self._places = loop, processes, profile.gamepad.places
        self._estimates, self._plans = Inlet(loop, Estimate), Inlet(loop, Plan)
        self._pad = loop.node.create_publisher(Joy, topics.JOY, qos.RELIABLE)
        self._standing = simulator.truth()

    def begin(self) -> None:
        """Wait for the nodes, and then for the spectators."""
        self._tell("The four nodes are starting.")
        deadline = time.monotonic() + _START_LIMIT
        while not (self._served.commanded and self._pad.get_subscription_count()):
            if time.monotonic() > deadline:
                raise BipedError(
                    f"the nodes did not connect in {_START_LIMIT:.0f} s over 127.0.0.1"
                )
            self.advance()
            time.sleep(IDLE)
        if self._spectators:
            self._wait_for(self._spectators)
        self.start_time = self._estimates.record.time

    def hold(self, controls: Controls) -> None:
        self._pad.publish(make_joy(self._places, controls))

    def advance(self) -> None:
        while not self._served.advance():
            self._check_nodes()
        if not self._served.commanded or self.simulator.ticks % JOY_TICKS == 0:
            self._check_nodes()
        if self._spectators:
            self.taken_over = self._spectators.steers
            self._served.keep_pace()

    def look_inside(self) -> tuple[Estimate, Plan] | None:
        return (self._estimates.record, self._plans.record) if self._estimates.take() else None

    def announce(self, stretch: str) -> None:
        say(stretch)
        self._tell(f"Demo {stretch}. Push it, or take over.")

    def linger(self) -> None:
        """Leave the robot to the spectators, for as long as there are any."""
        spectators = self._spectators
        if not (spectators and spectators.is_there):
            return
        say("It is yours to steer. Close the page, or press Ctrl-C, to end.")
        self._tell("It is yours to steer and to push.")
        while spectators.is_there and not has_fallen(self.simulator.truth(), self._standing):
            self.advance()
        if spectators.is_there:
            say("The robot fell.")
            self._tell("It fell. Run the demo again to stand it up.")
        while spectators.is_there:
            self._loop.spin(IDLE)

    def _wait_for(self, spectators: Spectators) -> None:
        if not spectators.is_there:
            say(f"Open the view in a browser. The walk waits for up to {_PAGE_LIMIT:.0f} s.")
        deadline = time.monotonic() + _PAGE_LIMIT
        while not spectators.is_there and time.monotonic() < deadline:
            self.advance()
        for _ in range(round(_LOAD_TIME / TIME_STEP)):
            self.advance()

    def _check_nodes(self) -> None:
        for stage, status in ended(self._processes).items():
            raise BipedError(f"the node {stage} has ended with status {status}")

    def _tell(self, note: str) -> None:
        if self._spectators:
            self._spectators.tell(note)
