"""`biped animate`: the simulated robot walks and takes a shove, drawn as a GIF."""

import sys
from argparse import Namespace

import numpy as np
from tqdm import tqdm

from biped_core.plan import Plan
from biped_core.profile import Profile, load_profile
from biped_core.records import Estimate
from biped_core.robot import Robot, build_robot
from biped_walk.picture import check_picture
from biped_walk.sim.scenario import Command, Push, Scenario
from biped_walk.sim.trace import TRACE_TICKS
from biped_walk.sim.trial import run_scenario
from biped_walk.sim.world import TIME_STEP
from biped_walk.view.figure import Figure
from biped_walk.view.film import FRAME_TIME, Frame, Studio, save_gif
from biped_walk.view.snapshot import Snapshot, Track, pose

_START, _SHOVE, _STOP, _END = 0.5, 4.0, 6.6, 9.2  # [s] of what is drawn
_JUDGED = 11.0  # [s] at which the robot must stand still
_SPEED = 0.55  # [of steps.max_forward]
_KICK = 1.0  # [N s/kg, for each metre of leg]
_SHOVE_SHOWN = (-0.1, 0.6)  # [s] from its start


def run(arguments: Namespace) -> int:
    """Simulate, draw and save."""
    profile = load_profile(arguments.robot)
    check_picture(arguments.output, (".gif",))
    robot = build_robot(profile)
    figure = Figure(profile, robot)
    for warning in figure.warnings:
        print(f"biped: warning: {warning}", file=sys.stderr)
    frames, failures = _simulate(profile, robot)
    studio = Studio(figure, frames)
    images = [studio.draw(frame) for frame in tqdm(frames, "Drawing", leave=False, disable=None)]
    save_gif(images, arguments.output)
    print(f"{arguments.output}: {'; '.join(failures) or 'no fall, and it stands still'}.")
    return int(bool(failures))


def _simulate(profile: Profile, robot: Robot) -> tuple[list[Frame], list[str]]:
    """Return the frames and the failures. The robot's posture is the simulator's truth."""
    speed = round(_SPEED * profile.steps.max_forward, 1)
    impulse = round(_KICK * robot.body.mass * robot.body.legs[0].length)
    scenario = Scenario(
        duration=_JUDGED,
        commands=(Command(0.0, (speed, 0.0, 0.0)), Command(_STOP, (0.0, 0.0, 0.0))),
        pushes=(Push(at=_SHOVE, impulse=(0.0, impulse)),),
    )
    track, snapshots = Track(robot, trail_time=_END), list[Snapshot]()

    def watch(estimate: Estimate, plan: Plan) -> None:
        track.add(estimate, plan)
        snapshots.append(track.snapshot(np.eye(4), np.zeros(12)))

    outcome = run_scenario(profile, scenario, watch)
    trace, frames, row_time = outcome.trace, [], TRACE_TICKS * TIME_STEP
    first, last, stride = (round(time / row_time) for time in (_START, _END, FRAME_TIME))
    for row in range(min(first, len(snapshots) - 1), min(last, len(snapshots)), stride):
        now, root = trace.time[row], trace.trunk.rows[row]
        snapshot = snapshots[row]._replace(
            T_odom_trunk=pose(root[:3], root[3:].reshape(3, 3)), angles=trace.joints[row]
        )
        since = now - _SHOVE
        caption = f"Walk at {speed} m/s" if now < _STOP else "Stop"
        if _SHOVE_SHOWN[0] < since < 2.0:
            caption = f"Take a shove of {impulse} N s"
        frames.append(Frame(snapshot, caption, 1j * (_SHOVE_SHOWN[0] < since < _SHOVE_SHOWN[1])))
    return frames, outcome.failures
