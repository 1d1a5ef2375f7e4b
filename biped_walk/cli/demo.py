"""`biped demo`: a scripted gamepad drives the simulated robot, through the four nodes if it can."""

import json
import sys
import time
from argparse import Namespace
from contextlib import AbstractContextManager

from biped_core.errors import BipedError
from biped_core.model.robot import build_robot
from biped_core.parts import with_parts
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile
from biped_walk.cli.options import chosen_parts
from biped_walk.demo.drive import DrivenRobot, drive_route
from biped_walk.demo.one_process import in_one_process
from biped_walk.runtime.install_advice import explain_import_error, ros_import_error
from biped_walk.sim.flaws import choose_conditions
from biped_walk.sim.picture import Signals, check_picture, draw_walk
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import Trace


def run(arguments: Namespace) -> int:
    """Walk the route, draw it and print a summary."""
    profile = with_parts(load_profile(arguments.robot), chosen_parts(arguments))
    conditions = choose_conditions(profile.scale, arguments.flaws, arguments.condition)
    check_picture(arguments.picture)
    robot, started = build_robot(profile), time.monotonic()
    simulator, signals = Simulator(profile, robot.stance_angles, conditions), Signals(robot)
    no_ros = ros_import_error()
    with _start(arguments, profile, simulator, no_ros) as driven:
        trace = Trace(drive_route(driven, signals), profile.sole.size)
        cut_short, ready = driven.taken_over, driven.ready

    failures = trace.failures() if trace.fell or not cut_short else []
    if not (ready or trace.fell or cut_short):
        failures.append("the controller ended in a fault, or never passed its checks")
    duration = float(trace.time[-1] - trace.time[0])
    draw_walk(trace, signals, f"{arguments.robot}, driven by gamepad", arguments.picture)
    if arguments.json:
        summary = {
            "fell": trace.fell,
            "distance": trace.distance,
            "duration": duration,
            "wall_time": time.monotonic() - started,
            "failures": failures,
            "picture": str(arguments.picture),
            "ros": no_ros is None,
        }
        print(json.dumps(summary))
    else:
        passed = "then you took over" if cut_short else "no fall, and it stands still"
        verdict = "; ".join(failures) or passed
        print(f"Walked {trace.distance:.2f} m in {duration:.1f} s: {verdict}.")
        print(f"Footsteps, ZMP and DCM: {arguments.picture}")
    return int(bool(failures))


def _start(
    arguments: Namespace, profile: Profile, simulator: Simulator, no_ros: ImportError | None
) -> AbstractContextManager[DrivenRobot]:
    """Return the robot with its nodes, or else say why it gets none."""
    if no_ros is None:
        from biped_walk.demo.nodes import with_nodes

        return with_nodes(arguments, profile, simulator)
    if arguments.view:
        user = "--view, unlike --record DIR and then biped view DIR,"
        raise BipedError(explain_import_error(user, no_ros, ["ros", "view"]))
    advice = explain_import_error("A demo with the four nodes", no_ros, ["ros"])
    stream = sys.stderr if arguments.json else sys.stdout
    print("This demo runs in one process, without ROS.", advice, sep="\n", file=stream, flush=True)
    return in_one_process(arguments, profile, simulator)
