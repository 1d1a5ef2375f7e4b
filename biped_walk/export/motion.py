"""A planned motion as named columns, and as a CSV or NPZ file. `docs/export.md` lists them."""

import math
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin

from biped_core.compute.record import Floats, as_words, dtype_of
from biped_core.errors import BipedError, CommandError
from biped_core.files.yaml_nodes import errors_at_line
from biped_core.model.body import SIDES, trunk_to_root
from biped_core.model.robot import build_robot
from biped_core.motion.inverse_kinematics import Posture, start_posture
from biped_core.profile.loading import load_profile
from biped_core.profile.registry import DEFAULT_METHOD
from biped_core.profile.schema import Profile
from biped_walk.export.ideal_robot import IdealRobot, PlannedState, solve_state
from biped_walk.output import csv_header, output_file
from biped_walk.sim.scenario import Command, load_scenario
from gait_planner.planner import GaitPlanner
from step_planner.task import require_numbers

DEFAULT_RATE = 100.0  # [Hz]
_RATES, _DURATIONS = (1.0, 1000.0), (0.0, 3600.0)  # [Hz], [s]
_MOST_ROWS = 1_000_000
_HALF_STEP = 1e-4  # [s] of the central differences


def plan_motion(
    robot: str | os.PathLike[str],
    method: str = DEFAULT_METHOD,
    *,
    scenario: str | os.PathLike[str] | None = None,
    velocity: Sequence[float] | None = None,
    duration: float | None = None,
    rate: float = DEFAULT_RATE,
    output: str | os.PathLike[str] | None = None,
) -> dict[str, Floats]:
    """Return the motion of a robot that tracks its plans exactly, from a stand. Nothing simulates.

    Args:
        robot: A built-in robot's name, or a profile's path.
        method: The gait generator's name.
        scenario: A built-in scenario's name, or a path. Only its commands and duration count.
        velocity: In place of a scenario, vx, vy [m/s] and wz [rad/s], as `Walker.set_velocity`.
        duration: Up to 3600 [s]. The default is the scenario's.
        rate: Of the rows, from 1 to 1000 [Hz]. There can be a million rows.
        output: A .csv or .npz file to write as well. An old one stays until the new one is whole.

    Returns:
        Each column by its name, such as `time`, `com/x` or `angle/L_KNEE`, in SI units and `odom`.

    Raises:
        BipedError: An argument cannot be used, or a command is refused or fails.
    """
    commands, duration = _commands(scenario, velocity, duration)
    rate = _within("rate", rate, *_RATES, "Hz")
    count = math.floor(_within("duration", duration, *_DURATIONS, "s") * rate + 1e-6) + 1
    if count > _MOST_ROWS:
        raise BipedError(f"that makes {count:,} rows, of {_MOST_ROWS:,} at most; lower the rate")
    with output_file(output, ".csv", ".npz") if output is not None else nullcontext() as draft:
        with errors_at_line(robot):
            profile, times = load_profile(robot), np.arange(count) / rate
            columns = _columns(profile, times, *_sample(profile, method, commands, times))
        if draft:
            _write(columns, draft, as_csv=Path(output or "").suffix.lower() == ".csv")
    return columns


def _commands(scenario: Any, velocity: Any, duration: float | None) -> tuple[list[Command], float]:
    if scenario is not None and velocity is None:
        loaded = load_scenario(os.fspath(scenario))
        commands = sorted(loaded.commands, key=lambda command: command.at)
        return commands, loaded.duration if duration is None else duration
    if scenario is not None or velocity is None or duration is None:
        raise BipedError("give either a scenario, or a velocity and a duration")
    try:
        vx, vy, wz = velocity
    except (TypeError, ValueError):
        raise BipedError(f"the velocity is {velocity!r}; give three numbers: vx, vy, wz") from None
    require_numbers("the velocity", sys.float_info.max, vx=vx, vy=vy, wz=wz)
    return [Command(0.0, (vx, vy, wz))], duration


def _within(name: str, value: Any, low: float, high: float, unit: str) -> float:
    try:
        if low <= value <= high:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise BipedError(f"the {name} is {value!r}; give one from {low:g} to {high:g} {unit}")


def _sample(profile: Profile, method: str, commands: list[Command], times: Floats) -> Any:
    """Return arrays of `PlannedState`: at those times [s], and their rates of change."""
    robot = build_robot(profile)
    ideal, period = IdealRobot(robot, GaitPlanner(profile, robot, method)), robot.gait.period
    posture, state, plan, waiting = (
        Posture.zeros(),
        PlannedState.zeros(),
        ideal.plan,
        commands[::-1],
    )
    start_posture(robot, posture, 0.0)

    def solved(time: float) -> Floats:
        solve_state(robot, plan, time, posture, state)
        return as_words(state).copy()

    states, rates = np.zeros((2, len(times), len(as_words(state))))
    for row, time in enumerate(times.tolist()):
        while plan.time + period <= time - _HALF_STEP:  # one plan serves all three solutions
            while waiting and waiting[-1].at < plan.time + 0.5 * period:
                waiting.pop().give(ideal.steps)
            ideal.advance()
            if ideal.steps.status.state in ("refused", "failed"):
                raise CommandError(f"at {plan.time:.2f} s: {ideal.steps.status.reason}")
            solved(plan.time)  # so that the IK stays near its solution, whatever the rate
        before, states[row], after = (solved(time + k * _HALF_STEP) for k in (-1, 0, 1))
        rates[row] = (after - before) / (2.0 * _HALF_STEP)
    return (table.view(dtype_of(PlannedState))[:, 0] for table in (states, rates))


def _columns(profile: Profile, times: Floats, states: Any, rates: Any) -> dict[str, Floats]:
    columns, zeros = {"time": times}, np.zeros(len(times))

    def add(name: str, parts: Sequence[str], values: Any) -> None:
        for part, column in zip(parts, values, strict=True):
            columns[f"{name}/{part}"] = np.array(column)

    # q_odom_root = (cos(yaw / 2) + k sin(yaw / 2)) q_trunk_root
    x, y, z, w = pin.Quaternion(trunk_to_root(profile).rotation).coeffs()
    half = states["yaw"] / 2
    quaternion = np.outer((x, y, z, w), np.cos(half)) + np.outer((-y, x, w, -z), np.sin(half))
    add("base", "xyz", states["trunk"].T)
    add("base", ("qx", "qy", "qz", "qw"), quaternion)
    add("base", ("vx", "vy", "vz"), rates["trunk"].T)
    add("base", ("wx", "wy", "wz"), (zeros, zeros, rates["yaw"]))
    add("com", ("x", "y", "z", "vx", "vy", "vz"), (*states["com"].T, *rates["com"].T))
    zmp = np.where(states["contacts"].any(axis=1), states["zmp"], complex(math.nan, math.nan))
    add("zmp", "xy", (zmp.real, zmp.imag))
    for side, name in enumerate(SIDES):
        sole = *states["soles"][:, side].T, states["sole_yaws"][:, side]
        add(f"{name}_sole", ("x", "y", "z", "yaw"), sole)
    add("contact", SIDES, states["contacts"].T)
    add("angle", profile.joint_names, states["angles"].T)
    add("speed", profile.joint_names, rates["angles"].T)
    return columns


def _write(columns: dict[str, Any], path: Path, as_csv: bool) -> None:
    with path.open("wb") as file:
        if as_csv:
            file.write(csv_header(columns).encode())
            np.savetxt(file, np.column_stack(list(columns.values())), "%.10g", ",")
        else:
            np.savez(file, **columns)
