"""Run scenarios with `Walker` in the simulator, and judge them by the simulator's truth."""

import math
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from biped_core.compute.record import Floats
from biped_core.errors import BipedError
from biped_core.geometry.planar import wrap
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.profile.schema import Profile, Servos
from biped_walk.sim.conditions import TIME_STEP
from biped_walk.sim.metrics import Meter
from biped_walk.sim.scenario import PUSH_TIME, Scenario
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import TRACE_TICKS, Trace, has_fallen
from biped_walk.sim.world import joint_limits
from biped_walk.walker import Walker, inside
from gait_planner.planner import DEFAULT_METHOD
from step_planner.task import TaskStatus

Job = TypeVar("Job")
Result = TypeVar("Result")

_SLOW = 0.2  # [m/s, rad/s] a tolerance is a share of the expected speed, or of this if that is 0


@dataclass(frozen=True)
class Outcome:
    """How a scenario went."""

    trace: Trace
    failures: list[str]  # empty if it passed
    task: TaskStatus  # as the walker reported it at the end
    metrics: dict[str, Any]  # empty unless they were asked for


def run_scenario(
    profile: Profile,
    scenario: Scenario,
    watch: Callable[[Estimate, Plan], None] | None = None,
    servos: Servos | None = None,
    method: str = DEFAULT_METHOD,
    linger: float = math.inf,
    record: Path | None = None,
    measure: bool = False,
) -> Outcome:
    """Walk one scenario, until its end, a fall, or `linger` [s] after a task is done.

    `watch` is called with each row of the trace. `servos` are the robot's, if not the profile's.
    `record` is a new folder for a bag. `measure` asks for the outcome's metrics.
    """
    rows: list[Floats] = []
    targets, undone = [], 0.0  # [s] the last time at which no task was done
    with Walker(profile, method, record=record) as walker:
        real = replace(profile, servos=servos or profile.servos)
        simulator = Simulator(real, walker.stance, scenario.conditions, scenario.seed)
        meter = Meter(profile, simulator)
        for latest in play(scenario, walker, simulator):
            targets.append(latest)
            if measure:
                meter.sample()
            if simulator.ticks % TRACE_TICKS == 0:
                rows.append(simulator.truth())
                if watch:
                    watch(*inside(walker))
                undone = undone if walker.task.state == "done" else simulator.time
                if has_fallen(rows[-1], rows[0]) or simulator.time > undone + linger:
                    break

    trace = Trace(rows, profile.sole.size)
    failures = trace.failures() + _past_limits(profile, np.array(targets))
    if not trace.fell:
        failures += _unmet(scenario, trace)
    if walker.state.name == "fault" and not trace.fell:
        failures.append(str(walker.state))
    if walker.task.state in ("refused", "failed"):
        failures.append(walker.task.reason)
    return Outcome(trace, failures, walker.task, meter.metrics(trace) if measure else {})


def play(scenario: Scenario, walker: Walker, simulator: Simulator) -> Iterator[Floats]:
    """Give the scenario's commands and pushes. Yield each tick's targets before they are sent."""
    commands = sorted(scenario.commands, key=lambda command: command.at)[::-1]
    forces = _forces(scenario)
    for tick in range(_ticks(scenario.duration) + 1):
        while commands and _ticks(commands[-1].at) <= tick:
            commands.pop().give(walker)
        if tick in forces:
            simulator.push(*forces[tick])
        yield (targets := walker.tick(simulator.sense()))
        simulator.step(targets)


def compile_first(profile: Profile, method: str = DEFAULT_METHOD) -> None:
    """Compile the controller in this process, so that those of `in_parallel` need not."""
    Walker(profile, method)


def in_parallel(work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
    """Yield `work(job)` for each job in order, computed on every core."""
    context, others = multiprocessing.get_context("fork"), multiprocessing.active_children()
    with context.Pool(len(os.sched_getaffinity(0)), _leave_signals_to_parent) as pool:
        workers = [child for child in multiprocessing.active_children() if child not in others]
        results = pool.imap(work, jobs)
        while not (deaths := [worker.exitcode for worker in workers if worker.exitcode]):
            try:
                yield results.next(timeout=1.0)  # a pool waits for ever for a worker that died
            except multiprocessing.TimeoutError:
                continue
            except StopIteration:
                return
    raise BipedError(
        f"a simulating process died with the status {deaths[0]}; "
        "-9 is usually a lack of memory, and -11 a crash in a library such as MuJoCo"
    )


def _leave_signals_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _ticks(time: float) -> int:
    return round(time / TIME_STEP)


def _forces(scenario: Scenario) -> dict[int, tuple[complex, float]]:
    """Return the force [N] and its height over the pelvis [m], by the tick at which they start."""
    ends = {_ticks(push.at + PUSH_TIME): (0j, 0.0) for push in scenario.pushes}
    return ends | {
        _ticks(push.at): (complex(*push.impulse) / PUSH_TIME, push.above)
        for push in scenario.pushes
    }


def _past_limits(profile: Profile, targets: Floats) -> list[str]:
    lower, upper, max_speed = joint_limits(profile).T
    speeds = np.abs(np.diff(targets, axis=0, prepend=targets[:1])) / TIME_STEP
    inside = ((lower <= targets) & (targets <= upper) & (speeds <= max_speed)).all(axis=0)
    names = np.array(profile.joint_names)[~inside]
    return [f"the target of {name} left the URDF's limits" for name in names]


def _unmet(scenario: Scenario, trace: Trace) -> list[str]:
    unmet = []
    for speed in scenario.expect_speeds:
        (vx, vy, wz), found = speed.velocity, trace.velocity(*speed.during)
        linear = math.dist(found[:2], (vx, vy)) / (math.hypot(vx, vy) or _SLOW)
        if max(linear, abs(found[2] - wz) / (abs(wz) or 2 * _SLOW)) > speed.tolerance:
            unmet.append(f"the velocity was {_rounded(found)}; expected {_rounded(speed.velocity)}")
    if end := scenario.expect_end:
        found = trace.end_pose
        misses = math.dist(found[:2], end.pose[:2]), abs(wrap(found[2] - end.pose[2]))
        if any(miss > limit for miss, limit in zip(misses, end.tolerance, strict=True)):
            unmet.append(f"it ended at {_rounded(found)}; expected {end.pose}")
    return unmet


def _rounded(values: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(round(value, 3) for value in values)
