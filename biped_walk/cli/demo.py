"""`biped demo`: a scripted gamepad drives the simulated robot through the four nodes."""

import json
import sys
import time
from argparse import Namespace
from contextlib import suppress

from sensor_msgs.msg import Joy

from biped_core.errors import BipedError
from biped_core.plan import Plan
from biped_core.profile import Profile, load_profile
from biped_core.record import Floats
from biped_core.records import Estimate
from biped_core.robot import build_robot
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import IDLE, ros_node
from biped_core.ros.wire import Inlet
from biped_walk.bag.beside import recorder
from biped_walk.network import private_network
from biped_walk.pad.controls import RELEASED, Controls
from biped_walk.pad.joy import make_joy
from biped_walk.pad.route import ROUTE
from biped_walk.picture import Signals, check_picture, draw_walk
from biped_walk.processes import QUIET, Processes, ended, four_nodes
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.node import SimulatorNode
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import TRACE_TICKS, Trace, has_fallen
from biped_walk.sim.world import TIME_STEP
from biped_walk.view.beside import Audience, viewer

_JOY_TICKS = 50  # ROS's gamepad drivers repeat at 20 Hz
_START_LIMIT = 300.0  # [s] of wall time
_PAGE_LIMIT = 60.0  # [s] of wall time for a page to open, after which the walk goes unseen
_LOAD_TIME = 2.0  # [s] for a page to draw the robot


def run(arguments: Namespace) -> int:
    """Walk the route, draw it and print a summary."""
    profile = load_profile(arguments.robot)
    check_picture(arguments.picture)
    robot, started = build_robot(profile), time.monotonic()
    simulator, signals = Simulator(profile, robot.stance_angles, Conditions()), Signals(robot)
    parameters = {"robot": arguments.robot, "enable": True, "method": arguments.method}
    view = viewer(arguments, QUIET)
    _say("Starting the four nodes. The first run compiles them, for about half a minute.")
    with (
        private_network(),
        recorder(arguments.record, arguments.robot, QUIET),
        view,
        four_nodes(parameters, True, QUIET) as processes,
        ros_node("simulator", ["simulator", "--ros-args", *QUIET]) as node,
    ):
        demo = _Demo(Loop(node), profile, simulator, processes, arguments.view)
        demo.begin()
        trace = Trace(demo.walk(signals), profile.sole.size)
        cut_short = bool(demo.audience and demo.audience.steers)
        with suppress(KeyboardInterrupt):
            demo.linger()

    failures = trace.failures() if trace.fell or not cut_short else []
    duration = float(trace.time[-1] - trace.time[0])
    draw_walk(trace, signals, f"{arguments.robot}, driven by gamepad", arguments.picture)
    if arguments.json:
        summary = {"fell": trace.fell, "distance": trace.distance, "duration": duration}
        summary |= {"wall_time": time.monotonic() - started}
        print(json.dumps({**summary, "failures": failures, "picture": str(arguments.picture)}))
    else:
        passed = "then you took over" if cut_short else "no fall, and it stands still"
        verdict = "; ".join(failures) or passed
        print(f"Walked {trace.distance:.2f} m in {duration:.1f} s: {verdict}.")
        print(f"Footsteps, ZMP and DCM: {arguments.picture}")
    return int(bool(failures))


class _Demo:
    """The simulated robot and its gamepad. Before an audience it keeps to real time."""

    def __init__(
        self, loop: Loop, profile: Profile, simulator: Simulator, processes: Processes, view: bool
    ) -> None:
        self.audience = Audience(loop) if view else None
        self._served, self._simulator = SimulatorNode(loop, profile, simulator), simulator
        self._loop, self._processes, self._places = loop, processes, profile.gamepad.places
        self._estimates, self._plans = Inlet(loop, Estimate), Inlet(loop, Plan)
        self._pad = loop.node.create_publisher(Joy, topics.JOY, qos.RELIABLE)
        self._standing = simulator.truth()

    def begin(self) -> None:
        """Wait for the nodes, and then for the audience."""
        self._tell("The four nodes are starting.")
        deadline = time.monotonic() + _START_LIMIT
        while not (self._served.commanded and self._pad.get_subscription_count()):
            if time.monotonic() > deadline:
                raise BipedError(
                    f"the nodes did not connect in {_START_LIMIT:.0f} s over 127.0.0.1"
                )
            self._advance()
            time.sleep(IDLE)
        if self.audience:
            if not self.audience.is_there:
                _say(f"Open the view in a browser. The walk waits for up to {_PAGE_LIMIT:.0f} s.")
            deadline = time.monotonic() + _PAGE_LIMIT
            while not self.audience.is_there and time.monotonic() < deadline:
                self._advance()
            for _ in range(round(_LOAD_TIME / TIME_STEP)):
                self._advance()

    def walk(self, signals: Signals) -> list[Floats]:
        """Return the simulator's truth along the route, up to a fall or until somebody steers."""
        rows, signals.start = [self._simulator.truth()], self._estimates.record.time
        for number, stretch in enumerate(ROUTE, 1):
            _say(f"[{number}/{len(ROUTE)}] {stretch.name}")
            self._tell(f"Demo {number}/{len(ROUTE)}: {stretch.name}. Shove it, or take over.")
            for tick in range(round(stretch.duration / TIME_STEP)):
                if tick % _JOY_TICKS == 0:
                    self._hold(stretch.controls)
                self._advance()
                if tick % TRACE_TICKS == 0:
                    rows.append(self._simulator.truth())
                    if self._estimates.take() and self._plans.record.piece_count:
                        signals.add(self._estimates.record, self._plans.record)
                    taken_over = self.audience and self.audience.steers and signals.rows
                    if taken_over or has_fallen(rows[-1], rows[0]):
                        self._hold(RELEASED)
                        return rows
        return rows

    def linger(self) -> None:
        """Leave the robot to the audience, for as long as there is one."""
        if not (self.audience and self.audience.is_there):
            return
        _say("It is yours to steer. Close the page, or press Ctrl-C, to end.")
        self._tell("It is yours to steer and to shove.")
        while self.audience.is_there and not has_fallen(self._simulator.truth(), self._standing):
            self._advance()
        if self.audience.is_there:
            _say("The robot fell.")
            self._tell("It fell. Run the demo again to stand it up.")
        while self.audience.is_there:
            self._loop.spin(IDLE)

    def _hold(self, controls: Controls) -> None:
        self._pad.publish(make_joy(self._places, controls))

    def _tell(self, note: str) -> None:
        if self.audience:
            self.audience.tell(note)

    def _advance(self) -> None:
        served, stepped = self._served, False
        while not stepped:
            stepped = served.advance()
            if not (stepped and served.commanded and self._simulator.ticks % _JOY_TICKS):
                for stage, status in ended(self._processes).items():
                    raise BipedError(f"the node {stage} has ended with status {status}")
        if self.audience:
            served.keep_pace()


def _say(progress: str) -> None:
    print(progress, file=sys.stderr, flush=True)
