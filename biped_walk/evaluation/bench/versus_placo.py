"""Time `Walker.tick` against PlaCo's, on the same robot and route, in alternating runs."""

import io
import json
import os
import shlex
import subprocess
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from biped_core.errors import BipedError
from biped_core.model.body import SIDES
from biped_core.model.robot import build_robot
from biped_core.model.urdf import read_urdf
from biped_core.profile.schema import Profile
from biped_walk.evaluation.bench.tick import ROUTE, Velocity, summarize, time_replay, time_walk
from biped_walk.sensors import Sensors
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

    All share one CPU. PlaCo runs with nothing between its ticks. So does ours in the figures called
    `alone`; in the others the simulator runs between them and evicts the CPU's caches.
    """
    cpus = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cpus)})
    try:
        rounds = [_round(profile, find_placo(folder)) for _ in range(_ROUNDS)]
    finally:
        os.sched_setaffinity(0, cpus)
    columns = {name: [figures[name] for figures in rounds] for name in rounds[0]}
    return {name: [float(np.median(all_)), min(all_), max(all_)] for name, all_ in columns.items()}


def _round(profile: Profile, python: Path) -> dict[str, float]:
    """Take turns after each stretch, since a shared machine changes its speed within seconds."""
    replayer, replies = Walker(profile), []
    replayed: list[float] = []
    with _placo(profile, python) as walk_placo:

        def others(velocity: Velocity, samples: list[Sensors]) -> None:
            replies.append(walk_placo(velocity, len(samples)))
            replayed.extend(time_replay(replayer, velocity, samples))

        walk = time_walk(profile, Walker(profile), others)
    ours, alone = summarize(walk.ticks), summarize(np.array(replayed))
    theirs = summarize(np.concatenate([reply["costs"] for reply in replies]))
    return {
        **{f"placo_{name}_us": value for name, value in theirs.items()},
        **{f"{name}_us": value for name, value in ours.items()},
        **{f"{name}_ratio": value / theirs[name] for name, value in ours.items()},
        **{f"alone_{name}_us": value for name, value in alone.items()},
        **{f"alone_{name}_ratio": value / theirs[name] for name, value in alone.items()},
        "way_m": walk.distance,
        "placo_way_m": replies[-1]["way"],
        "placo_com_error_mm": 1e3 * replies[-1]["com_error"],
    }


@contextmanager
def _placo(profile: Profile, python: Path) -> Iterator[Callable[[Velocity, int], Any]]:
    """Start PlaCo's process, and give the function that has it walk for so many ticks."""
    command, pipe, merged = [str(python), "-I", str(_SCRIPT)], subprocess.PIPE, subprocess.STDOUT
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe, stderr=merged) as peer,
    ):
        requests, replies = cast(IO[bytes], peer.stdin), io.TextIOWrapper(cast(Any, peer.stdout))

        def send(message: Any) -> None:
            with suppress(BrokenPipeError):  # it has died, and its last line of output says why
                requests.write(json.dumps(message).encode() + b"\n")

        def walk(velocity: Velocity, ticks: int) -> Any:
            send((velocity, ticks))
            line = ""
            for line in replies:
                if line.startswith("{"):
                    return json.loads(line)
            raise BipedError(f"PlaCo failed in {python}, which needs {REQUIREMENT}: {line.strip()}")

        send({"folder": folder, **_describe(profile)})
        yield walk


def _describe(profile: Profile) -> dict[str, Any]:
    """Return the robot, and how our walk begins, for `placo_walk.PlacoWalk`."""
    robot = build_robot(profile)
    return {
        "urdf": _urdf_with_placo_frames(profile),
        "stance": dict(zip(profile.joint_names, map(float, robot.stance_angles), strict=True)),
        "velocity": ROUTE[0],
        "step_time": float(step_time(robot, ROUTE[0][0])),
        "sole_size": profile.sole.size,
        "width": float(robot.stance.width),
        "lift": float(robot.gait.lift),
    }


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
