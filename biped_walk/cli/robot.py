"""`biped robot init`, `check` and `mjcf`; `calibrate.py` has the fourth action."""

import json
import os
import shlex
from argparse import Namespace
from pathlib import Path

from biped_core.errors import BipedError, ProfileError
from biped_core.files.yaml_nodes import errors_at_line
from biped_core.model.urdf import urdf_repairs
from biped_core.profile.loading import load_profile
from biped_walk.cli import calibrate
from biped_walk.onboard.checklist import Checklist, effort_warnings
from biped_walk.onboard.new_profile import write_profile
from biped_walk.output import output_file
from biped_walk.terminal import print_lines

_VERDICTS = {  # by whether the robot is live, and whether it passed
    (False, True): "it walks in the simulator. Before a real robot moves, check it with --live.",
    (False, False): "FAILED. Check the sole, the URDF's masses and limits, and the servos' gains.",
    (True, True): "these checks of the live robot have passed.",
    (True, False): "FAILED. Do not walk the robot until this is cured.",
}


def run(arguments: Namespace) -> int:
    """Do what `arguments.action` names."""
    if arguments.ros_args and not getattr(arguments, "live", False):
        raise BipedError("--ros-args goes only with robot check --live and robot calibrate --live")
    actions = {"init": _init, "check": _check, "calibrate": calibrate.run, "mjcf": _mjcf}
    return actions[arguments.action](arguments)


def _init(arguments: Namespace) -> int:
    name = Path(arguments.urdf).name.partition(".")[0] or "robot"
    path = Path(os.path.expanduser(arguments.output or f"{name}.yaml"))
    if os.path.lexists(path) and not os.path.isdir(path) and not arguments.force:
        raise ProfileError(f"{path} exists; add --force to replace it, or give another -o")
    profile = write_profile(arguments.urdf, arguments.sole_size, arguments.sole_at, path)
    warnings = urdf_repairs(profile) + effort_warnings(profile)
    if arguments.json:
        print(json.dumps({"profile": str(path), "warnings": warnings}))
        return 0
    length, width = profile.sole.size
    lines = [
        f"Left leg:      {', '.join(profile.left_leg)}",
        f"Right leg:     {', '.join(profile.right_leg)}",
        f"Sole:          {length:g} by {width:g} m, at {list(profile.sole.at)}",
        f"IMU:           {profile.imu_frame} (guessed)",
        f"Foot sensors:  {', '.join(profile.wrench_frames)} (guessed)",
        *(f"Warning: {warning}" for warning in warnings),
        f"Wrote {path}. Next: biped robot check {_as_argument(path)}",
    ]
    print_lines(lines)
    return 0


def _as_argument(path: Path) -> str:
    """Return the path as it can be typed, without passing for a robot's name or an option."""
    plain = path.suffix and not str(path).startswith("-")
    return shlex.quote(str(path) if plain else os.path.join(".", path))


def _check(arguments: Namespace) -> int:
    if arguments.sway and not arguments.live:
        raise BipedError("--sway moves a real robot, so it goes only with --live")
    robot = arguments.profile if arguments.robot is None else arguments.robot
    with errors_at_line(robot):
        profile = load_profile(robot)
        checklist = Checklist(profile, quiet=arguments.json)
    if arguments.live:  # each way needs its own extra
        from biped_walk.onboard.live import check_live

        results = check_live(profile, arguments.sway, arguments.wait, arguments.ros_args)
    else:
        from biped_walk.onboard.simulated import check_simulated

        results = check_simulated(profile)
    where = "On the live robot" if arguments.live else "In the simulator"
    checklist.say("", f"{where} (a first run has to compile):")
    for result in results:
        checklist.add(result)
    passed = checklist.facts["passed"]
    if passed and not (arguments.live or arguments.ideal):
        from biped_walk.onboard.tolerance import check_flawed

        checklist.say("")
        for sentence in check_flawed(profile, checklist.facts):
            checklist.say(sentence)
    checklist.say("", f"Verdict: {_VERDICTS[arguments.live, passed]}")
    if arguments.json:
        print(json.dumps(checklist.facts))
    return int(not passed)


def _mjcf(arguments: Namespace) -> int:
    from biped_walk.sim.mjcf import KEYFRAME, mjcf_text  # only this needs MuJoCo

    robot = arguments.profile if arguments.robot is None else arguments.robot
    with output_file(arguments.output, ".xml", ".mjcf") as draft, errors_at_line(robot):
        draft.write_text(mjcf_text(load_profile(robot)), encoding="utf-8")
    print_lines([f"Wrote {arguments.output}. Start it from the keyframe {KEYFRAME!r}."])
    return 0
