"""`biped demo`: a scripted gamepad drives the simulated robot through the four nodes."""

import json
import sys
import time
from argparse import Namespace
from typing import NamedTuple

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
from biped_walk.bag.recording import recorder
from biped_walk.network import private_network
from biped_walk.pad.controls import RELEASED, Controls
from biped_walk.pad.joy import make_joy
from biped_walk.picture import Signals, check_picture, draw_walk
from biped_walk.processes import QUIET, Processes, ended, four_nodes
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.node import SimulatorNode
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import TRACE_TICKS, Trace, has_fallen
from biped_walk.sim.world import TIME_STEP

_JOY_TICKS = 50  # ROS's gamepad drivers repeat at 20 Hz
_START_LIMIT = 300.0  # [s] of wall time


class Stretch(NamedTuple):
    """A part of the route."""

    name: str
    duration: float  # [s]
    controls: Controls


ROUTE = (
    Stretch("forward", 5.0, Controls((1.0, 0.0, 0.0), enable=True)),
    Stretch("curve to the left", 4.0, Controls((0.9, 0.0, 0.85), enable=True)),
    Stretch("sideways", 4.0, Controls((0.0, -1.0, 0.0), enable=True)),
    Stretch("backward", 3.0, Controls((-0.7, 0.0, 0.0), enable=True)),
    Stretch("release the button, and stand", 3.5, RELEASED),
)


def run(arguments: Namespace) -> int:
    """Walk the route, draw it and print a summary."""
    profile = load_profile(arguments.robot)
    check_picture(arguments.picture)
    robot, started = build_robot(profile), time.monotonic()
    simulator, signals = Simulator(profile, robot.stance_angles, Conditions()), Signals(robot)
    parameters = {"robot": arguments.robot, "enable": True}
    _say("Starting the four nodes. The first run compiles them, for about half a minute.")
    with (
        private_network(),
        recorder(arguments.record, arguments.robot, QUIET),
        four_nodes(parameters, True, QUIET) as processes,
        ros_node("simulator", ["simulator", "--ros-args", *QUIET]) as node,
    ):
        rows = _walk(Loop(node), profile, simulator, processes, signals)

    trace = Trace(rows, profile.sole.size)
    failures, duration = trace.failures(), float(trace.time[-1] - trace.time[0])
    draw_walk(trace, signals, f"{arguments.robot}, driven by gamepad", arguments.picture)
    if arguments.json:
        summary = {"fell": trace.fell, "distance": trace.distance, "duration": duration}
        summary |= {"wall_time": time.monotonic() - started}
        print(json.dumps({**summary, "failures": failures, "picture": str(arguments.picture)}))
    else:
        verdict = "; ".join(failures) or "no fall, and it stands still"
        print(f"Walked {trace.distance:.2f} m in {duration:.1f} s: {verdict}.")
        print(f"Footsteps, ZMP and DCM: {arguments.picture}")
    return int(bool(failures))


def _walk(
    loop: Loop, profile: Profile, simulator: Simulator, processes: Processes, signals: Signals
) -> list[Floats]:
    """Return the simulator's truth along the route."""
    served = SimulatorNode(loop, profile, simulator)
    estimates, plans = Inlet(loop, Estimate), Inlet(loop, Plan)
    pad = loop.node.create_publisher(Joy, topics.JOY, qos.RELIABLE)
    deadline = time.monotonic() + _START_LIMIT
    while not (served.commanded and pad.get_subscription_count()):
        if time.monotonic() > deadline:
            raise BipedError(f"the nodes did not connect in {_START_LIMIT:.0f} s over 127.0.0.1")
        _advance(served, processes)
        time.sleep(IDLE)

    rows = [simulator.truth()]
    for number, stretch in enumerate(ROUTE, 1):
        _say(f"[{number}/{len(ROUTE)}] {stretch.name}")
        for tick in range(round(stretch.duration / TIME_STEP)):
            if tick % _JOY_TICKS == 0:
                pad.publish(make_joy(profile.gamepad.places, stretch.controls))
            _advance(served, processes)
            if tick % TRACE_TICKS == 0:
                rows.append(simulator.truth())
                if estimates.take() and plans.record.piece_count:
                    signals.add(estimates.record, plans.record)
                if has_fallen(rows[-1], rows[0]):
                    return rows
    return rows


def _advance(served: SimulatorNode, processes: Processes) -> None:
    while True:
        stepped = served.advance()
        if not (stepped and served.commanded and served.simulator.ticks % _JOY_TICKS):
            for stage, status in ended(processes).items():
                raise BipedError(f"the node {stage} has ended with status {status}")
        if stepped:
            return


def _say(progress: str) -> None:
    print(progress, file=sys.stderr, flush=True)
