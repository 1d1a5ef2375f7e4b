"""What the animation shows: the simulated robot walks, takes a push and stops."""

import numpy as np

from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.model.body import LEFT
from biped_core.model.robot import Robot
from biped_core.profile.schema import Profile
from biped_walk.sim.conditions import TIME_STEP
from biped_walk.sim.scenario import Command, Push, Scenario
from biped_walk.sim.trace import TRACE_TICKS
from biped_walk.sim.trial import run_scenario
from biped_walk.view.film import FRAME_TIME, Frame
from biped_walk.view.snapshot import Snapshot, Track, pose

_START, _PUSH, _STOP, _END = 0.5, 4.0, 6.6, 9.2  # [s] of what is drawn
_JUDGED = 11.0  # [s] at which the robot must stand still
_SPEED = 0.55  # [of steps.max_forward]
_IMPULSE = 1.0  # [N s/kg, for each metre of leg]
_WARNING, _ARROW, _CAPTION = -0.1, 0.6, 2.0  # [s] from the push: both begin, and each ends
_TO_THE_LEFT = 1j


def simulate_frames(profile: Profile, robot: Robot) -> tuple[list[Frame], list[str]]:
    """Return the frames and the walk's failures. The robot's posture is the simulator's truth."""
    speed = round(_SPEED * profile.steps.max_forward, 1)
    impulse = round(_IMPULSE * robot.body.mass * robot.body.legs[LEFT].length)
    scenario = Scenario(
        duration=_JUDGED,
        commands=(Command(0.0, (speed, 0.0, 0.0)), Command(_STOP, (0.0, 0.0, 0.0))),
        pushes=(Push(at=_PUSH, impulse=(0.0, impulse)),),
    )
    track = Track(robot, trail_time=_END)
    snapshots: list[Snapshot] = []  # one for each row of the trace, as yet without the posture

    def watch(estimate: Estimate, plan: Plan) -> None:
        track.add(estimate, plan)
        snapshots.append(track.snapshot(np.eye(4), np.zeros(12)))

    outcome = run_scenario(profile, scenario, watch)
    trace, row_time = outcome.trace, TRACE_TICKS * TIME_STEP
    first, last, stride = (round(time / row_time) for time in (_START, _END, FRAME_TIME))
    frames = []
    for row in range(min(first, len(snapshots) - 1), min(last, len(snapshots)), stride):
        now, trunk = trace.time[row], trace.trunk.rows[row]
        snapshot = snapshots[row]._replace(
            T_odom_trunk=pose(trunk[:3], trunk[3:].reshape(3, 3)), angles=trace.joints[row]
        )
        if _WARNING < now - _PUSH < _CAPTION:
            caption = f"Take a push of {impulse} N s"
        else:
            caption = f"Walk at {speed} m/s" if now < _STOP else "Stop"
        push = _TO_THE_LEFT if _WARNING < now - _PUSH < _ARROW else 0j
        frames.append(Frame(snapshot, caption, push))
    return frames, outcome.failures
