"""`Walker.tick` beside PlaCo's, on the same robot and route, in alternating runs."""

import json
import shlex
import subprocess
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import numpy as np

from biped_core.body import SIDES
from biped_core.errors import BipedError
from biped_core.profile import Profile
from biped_core.robot import build_robot
from biped_core.urdf import read_urdf
from biped_walk.bench.tick import LEG_TICKS, ROUTE, summarize, time_replay, time_walk
from biped_walk.sim.world import TIME_STEP
from biped_walk.walker import Walker
from step_planner.velocity import step_time

REQUIREMENT = "placo==0.10.2"

_ROUNDS = 5
_SCRIPT = Path(__file__).with_name("placo_walk.py")


def find_placo(folder: Path) -> Path:
    """Return the Python of the environment in `folder`, or say how to make one."""
    python, quoted = folder / "bin" / "python", shlex.quote(str(folder))
    if not python.is_file():
        raise BipedError(
            f"PlaCo needs an environment of its own, and {folder} is none. Run `python3 -m venv "
            f"{quoted} && {quoted}/bin/pip install {REQUIREMENT}`, or name one with --placo"
        )
    return python


def measure_placo(profile: Profile, folder: Path) -> dict[str, list[float]]:
    """Return each figure's median, least and greatest value over the rounds.

    PlaCo runs with nothing between its ticks. So does ours in the figures called `alone`; in the
    others the simulator runs between them, which makes them dearer. A ratio is of one round.
    """
    rounds = [_round(profile, find_placo(folder)) for _ in range(_ROUNDS)]
    columns = {name: [figures[name] for figures in rounds] for name in rounds[0]}
    return {name: [float(np.median(all_)), min(all_), max(all_)] for name, all_ in columns.items()}


def _round(profile: Profile, python: Path) -> dict[str, float]:
    walk = time_walk(profile, Walker(profile))
    peer = _run_placo(profile, python)
    ours, theirs = summarize(walk.ticks), summarize(np.array(peer["costs"]) / 1e3)
    alone = summarize(time_replay(Walker(profile), walk.samples))
    return {
        **{f"placo_{name}_us": value for name, value in theirs.items()},
        **{f"{name}_us": value for name, value in ours.items()},
        **{f"{name}_ratio": value / theirs[name] for name, value in ours.items()},
        **{f"alone_{name}_us": value for name, value in alone.items()},
        **{f"alone_{name}_ratio": value / theirs[name] for name, value in alone.items()},
        "way_m": walk.way,
        "placo_way_m": peer["way"],
        "placo_com_error_mm": 1e3 * peer["com_error"],
    }


def _run_placo(profile: Profile, python: Path) -> Any:
    robot = build_robot(profile)
    with tempfile.TemporaryDirectory() as folder:
        given = {
            "folder": folder,
            "urdf": _urdf_with_placo_frames(profile),
            "stance": dict(zip(profile.joint_names, map(float, robot.stance_angles), strict=True)),
            "step_time": float(step_time(robot, ROUTE[0][0])),
            "sole_size": profile.sole.size,
            "width": float(robot.stance.width),
            "lift": float(robot.gait.lift),
            "route": [(velocity, LEG_TICKS * TIME_STEP) for velocity in ROUTE],
        }
        command = [str(python), "-I", str(_SCRIPT)]
        done = subprocess.run(command, input=json.dumps(given), capture_output=True, text=True)
    if done.returncode:
        reason = done.stderr.strip().rpartition("\n")[2]
        raise BipedError(f"PlaCo's walk failed in {python}, which needs {REQUIREMENT}: {reason}")
    return json.loads(done.stdout.splitlines()[-1])


def _urdf_with_placo_frames(profile: Profile) -> str:
    """Return our model, in which only the legs move, with the links that PlaCo looks for."""
    urdf = ET.fromstring(read_urdf(profile))
    child = {
        joint.get("name"): joint.findall("child")[0].get("link") for joint in urdf.iter("joint")
    }
    x, y, z = profile.sole.at
    frames = {"trunk": (profile.imu_frame, (0.0, 0.0, 0.0))}
    for side, leg, sign in zip(SIDES, (profile.left_leg, profile.right_leg), (1, -1), strict=True):
        frames[f"{side}_foot"] = str(child[leg[-1]]), (x, sign * y, z)
    for name, (parent, offset) in frames.items():
        if name not in {link.get("name") for link in urdf.iter("link")}:
            ET.SubElement(urdf, "link", name=name)
            joint = ET.SubElement(urdf, "joint", name=f"{name}_mount", type="fixed")
            ET.SubElement(joint, "parent", link=parent)
            ET.SubElement(joint, "child", link=name)
            ET.SubElement(joint, "origin", xyz=" ".join(map(str, offset)))
    return ET.tostring(urdf, encoding="unicode")
