"""`biped robot calibrate`: in the simulator, on a bag, or on the robot that is running."""

import json
import os
import shutil
from argparse import Namespace
from dataclasses import asdict, replace
from pathlib import Path

from balance_controller.adaptation.gains import explain_gains
from balance_controller.calibration.saving import save_calibrated
from biped_core.errors import BipedError, CalibrationError
from biped_core.files.yaml_nodes import errors_at_line
from biped_core.model.robot import build_robot
from biped_core.profile.changes import checked
from biped_core.profile.figures import Figure, settings_from
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile, with_values
from biped_walk.output import output_file, resolved
from biped_walk.terminal import print_lines, print_warnings

_Found = tuple[Profile, tuple[Figure, ...]]


def run(arguments: Namespace) -> int:
    """Print the figures and write the profile. Return 1 if the calibration has failed."""
    robot = arguments.profile if arguments.robot is None else arguments.robot
    _check_options(arguments, robot)
    source = _from_bag if arguments.bag else _from_robot if arguments.live else _from_simulator
    try:
        with errors_at_line(robot or ""):
            profile, figures = source(arguments, robot)
    except CalibrationError as error:
        failed = {
            "passed": False,
            "reason": str(error),
            "profile": None,
            "figures": [],
            "gains": [],
        }
        _report(arguments, failed, [f"FAILED, and no setting has changed: {error}"])
        return 1
    profile = with_values(profile, checked(profile, settings_from(figures)))
    gains = explain_gains(build_robot(profile))
    lines = [f"{figure.key + ':':27}{figure.text}" for figure in figures]
    lines += ["", "The gains in force:", *(f"  {line}" for line in gains), ""]
    if not arguments.json:
        print_lines(lines)  # first, so that a file that cannot be written loses nothing
    save_calibrated(profile, figures, arguments.output)
    facts = {"passed": True, "reason": "", "profile": str(arguments.output)}
    facts |= {"figures": [asdict(figure) for figure in figures], "gains": gains}
    _report(arguments, facts, [f"Wrote {arguments.output}. Give it as --robot from now on."])
    return 0


def _check_options(arguments: Namespace, robot: str | None) -> None:
    """Refuse all that can be foreseen, before a robot moves."""
    simulated = arguments.flaws or arguments.condition or arguments.record
    if simulated and (arguments.live or arguments.bag):
        raise BipedError("--flaws, --condition and --record go only with the simulator")
    if arguments.namespace is not None and not arguments.bag:
        raise BipedError(
            "--namespace goes only with --bag; for --live, add --ros-args -r __ns:=/NS"
        )
    if arguments.live and robot is None:
        raise BipedError("--live needs the profile that the robot runs with; give it as PROFILE")
    files = [arguments.output] + [_urdf_beside(arguments)] * bool(arguments.bag and robot is None)
    for file in files:
        if resolved(file).exists() and not resolved(file).is_file():
            raise BipedError(f"cannot write {file}: it exists, and is no plain file")
        if resolved(file).exists() and not arguments.force:
            raise BipedError(f"{file} exists; add --force to replace it, or give another -o")
    folder = next(each for each in resolved(arguments.output).parents if each.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise BipedError(f"cannot write {arguments.output}: {folder} is no writable folder")


def _from_simulator(arguments: Namespace, robot: str | None) -> _Found:
    from biped_walk.onboard.calibrate_simulated import calibrate_simulated
    from biped_walk.sim.flaws import choose_conditions

    profile = load_profile("jvrc1" if robot is None else robot)
    conditions = choose_conditions(profile.scale, arguments.flaws, arguments.condition)
    _say(arguments, "Calibrating a simulated robot (a first run has to compile)...")
    return profile, calibrate_simulated(profile, conditions, arguments.record)


def _from_robot(arguments: Namespace, robot: str | None) -> _Found:
    from biped_walk.onboard.calibrate_live import calibrate_live

    profile = load_profile(robot or "")
    _say(arguments, "The robot is about to sway for half a minute. Stop or Ctrl-C ends that.")
    return profile, calibrate_live(profile, arguments.wait, arguments.ros_args)


def _from_bag(arguments: Namespace, robot: str | None) -> _Found:
    from biped_walk.logs.bag.reading import open_recording
    from biped_walk.logs.calibration import fit_recording

    with open_recording(arguments.bag, robot, arguments.namespace) as recording:
        print_warnings(recording.warnings)
        profile, figures = fit_recording(recording)
        if robot is None:  # the bag's URDF lasts only as long as this block
            with output_file(_urdf_beside(arguments)) as copy:
                shutil.copyfile(profile.urdf, copy)
            profile = replace(profile, urdf=str(resolved(_urdf_beside(arguments))))
    return profile, figures


def _urdf_beside(arguments: Namespace) -> Path:
    return Path(f"{arguments.output}.urdf")


def _say(arguments: Namespace, line: str) -> None:
    if not arguments.json:
        print(line, flush=True)


def _report(arguments: Namespace, facts: object, lines: list[str]) -> None:
    if arguments.json:
        print(json.dumps(facts))
    else:
        print_lines(lines)
