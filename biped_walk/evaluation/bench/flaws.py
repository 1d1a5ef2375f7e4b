"""Measure the walk on robots with the flaws of real hardware, told nothing and calibrated."""

import math
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from biped_core.compute.record import Floats
from biped_core.geometry.spatial import GRAVITY
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile
from biped_walk.evaluation.bench.limits import largest, ramped_walk, top_speed
from biped_walk.evaluation.bench.pushes import DIRECTIONS, cycle_times, pushed_walk
from biped_walk.sim.conditions import TIME_STEP, Conditions
from biped_walk.sim.flaws import PRESETS, SIX, random_flaws
from biped_walk.sim.scenario import Scenario
from biped_walk.sim.simulator import Simulator, engine_of
from biped_walk.sim.trace import has_fallen
from biped_walk.sim.trial import Outcome, compile_first, in_parallel, run_scenario
from biped_walk.walker import Walker

Figures = dict[str, float | None]  # None for one that has no value
Table = dict[str, dict[str, float | None]]  # by figure, then by robot

_SLOW, _MEDIUM, _FAST = 0.3, 0.5, 0.8  # [m/s]
_SPEED_TOLERANCE = 0.1  # [of the speed]
_PUSH = 35.0  # [N s]
_PUSH_PHASES = 4  # over two steps
_PUSH_GRAIN = 5.0  # [N s]
_LONG_DELAY = 0.05  # [s]
_SETTLE, _STAND = 3.0, 3.0  # [s] before a stand is judged, and for how long
_LONGEST_CALIBRATION = 60.0  # [s]
_DELAY_TOLERANCE, _STIFFNESS_TOLERANCE = 3.0, 25.0  # [ms], [%]


@dataclass(frozen=True)
class Subject:
    """One flawed robot, and the profile with which its controller runs."""

    name: str
    profile: Profile
    flaws: Conditions
    seed: int
    speed: float = _FAST  # [m/s] at which it is to walk once calibrated
    calibration_time: float | None = None  # [s] if one has succeeded

    def run(self, scenario: Scenario, measure: bool = False) -> Outcome:
        """Walk the scenario on this robot."""
        scenario = replace(scenario, conditions=self.flaws, seed=self.seed)
        return run_scenario(self.profile, scenario, measure=measure)

    def tell(self, failure: str) -> None:
        """Print the cause of a failure, which the figures do not hold, on the error stream."""
        print(f"  ({self.name}, {failure})", file=sys.stderr, flush=True)

    def calibrated(self) -> "Subject":
        """Return it with the profile that a calibration saves, or as it is if that fails."""
        walker = Walker(self.profile)
        simulator = Simulator(self.profile, walker.stance, self.flaws, self.seed)
        standing = simulator.truth()
        _run(walker, simulator, _SETTLE)
        walker.calibrate()
        while walker.task.state == "active" and simulator.time < _SETTLE + _LONGEST_CALIBRATION:
            _run(walker, simulator, 0.1)
        if walker.task.state != "done" or has_fallen(simulator.truth(), standing):
            self.tell(f"calibration {walker.task.state}: {walker.task.reason or walker.state}")
            return self
        with tempfile.TemporaryDirectory() as folder:
            walker.save_profile(path := Path(folder, "calibrated.yaml"))
            profile = load_profile(str(path))
        return replace(self, profile=profile, calibration_time=round(simulator.time - _SETTLE, 1))


def measure_flaws(profile: Profile, seed: int) -> Table:
    """Return the figures of the six presets, of TALOS with `flex`, and of 50 ms of delay."""
    subjects = _presets(profile, seed)
    late = Subject("50_ms", profile, Conditions(delay=_LONG_DELAY), seed, _SLOW)
    talos = Subject("talos", load_profile("talos"), PRESETS["flex"], seed, _MEDIUM)
    compile_first(talos.profile)
    return _table(_required, [*subjects, late, talos])


def measure_flaw_limits(profile: Profile, seed: int) -> Table:
    """Return the top speed [m/s] and the worst push [N s] of each preset, once calibrated."""
    return _table(_limits, _presets(profile, seed))


def measure_random_flaws(profile: Profile, count: int, seed: int) -> dict[str, list[float]]:
    """Calibrate and walk `count` random robots, from the `seed`.

    Of each error it gives the robots that have one, those within the tolerance, the median and the
    worst. A robot whose calibration fails counts as one that does not walk.
    """
    seeds = range(seed, seed + count)
    robots = list(in_parallel(partial(_random_robot, profile), seeds))
    rows: dict[str, list[float]] = {
        "robots": [count],
        "calibrated": [sum("delay_error_ms" in errors for _, errors in robots)],
        "walked": [sum(walked for walked, _ in robots)],
        "failed_seeds": [each for each, (ok, _) in zip(seeds, robots, strict=True) if not ok],
    }
    for key in dict.fromkeys(key for _, errors in robots for key in errors):
        sizes = [abs(errors[key]) for _, errors in robots if key in errors]
        tolerance = _DELAY_TOLERANCE if key == "delay_error_ms" else _STIFFNESS_TOLERANCE
        within = sum(size <= tolerance for size in sizes)
        rows[key] = [len(sizes), within, round(statistics.median(sizes), 1), round(max(sizes), 1)]
    return rows


def identification_errors(subject: Subject) -> dict[str, float]:
    """Return by how much the profile's `hardware` is off the truth, for each flaw that is there."""
    found, true = subject.profile.hardware, subject.flaws
    errors = {"delay_error_ms": 1000 * (found.delay - true.delay)}
    ratios = {  # of the stiffness found to the true one
        "hip_servo": found.hip_servo / true.servo_gain,
        "knee_servo": found.knee_servo / true.servo_gain,
        "ankle_servo": found.ankle_servo / (true.servo_gain * true.ankle_stiffness),
    }
    for name, compliance, stiffness in (
        ("hip_spring", found.hip_compliance, true.hip_stiffness),
        ("mount", found.mount_compliance, true.mount_stiffness),
    ):
        if stiffness:  # one that was missed counts as 11 times too stiff
            ratios[name] = 1.0 / max(compliance * stiffness, 1.0 / 11.0)
    if true.engine != "mujoco":  # its servos have no stiffness
        return errors
    return errors | {f"{name}_error_%": 100 * (ratio - 1.0) for name, ratio in ratios.items()}


def stand_loads(subject: Subject, speed: float) -> Figures:
    """Return how quiet a stand is, after a walk at `speed` [m/s] if that is not 0.

    The figures are shares of the weight: the range of a foot's load, and its greatest distance
    from one half. A robot that does not stand has none.
    """
    walker = Walker(subject.profile)
    simulator = Simulator(subject.profile, walker.stance, subject.flaws, subject.seed)
    if speed:
        ramp = speed / subject.profile.steps.acceleration
        for velocity, duration in ((speed, ramp + _SETTLE), (0.0, ramp + 1.0)):
            walker.set_velocity(velocity, 0.0, 0.0)
            _run(walker, simulator, duration)
    _run(walker, simulator, _SETTLE)
    loads = _run(walker, simulator, _STAND) / (GRAVITY * simulator.engine.mass)
    if walker.state.name != "standing":
        loads *= math.nan
    return {
        "stand_load_range": float(np.ptp(loads, axis=0).max()),
        "stand_load_off_half": float(np.abs(loads - 0.5).max()),
    }


def _presets(profile: Profile, seed: int) -> list[Subject]:
    engine_of(PRESETS["rigid"])  # fails now if PyBullet is missing
    return [Subject(name, profile, PRESETS[name], seed) for name in SIX]


def _table(measure: Callable[[Subject], Figures], subjects: list[Subject]) -> Table:
    names = [subject.name for subject in subjects]
    columns = dict(zip(names, in_parallel(measure, subjects), strict=True))
    keys = dict.fromkeys(key for figures in columns.values() for key in figures)
    return {key: {name: _finite(each.get(key)) for name, each in columns.items()} for key in keys}


def _finite(value: float | None) -> float | None:
    return round(value, 3) if value is not None and math.isfinite(value) else None


def _required(untold: Subject) -> Figures:
    """Return a quiet stand and a slow walk, told nothing; and the rest after one calibration."""
    figures: Figures = {
        f"untold_{key}": value
        for key, value in (stand_loads(untold, 0.0) | _walk(untold, _SLOW)).items()
    }
    subject = untold.calibrated()
    figures["calibration_s"] = subject.calibration_time
    if subject.calibration_time is None:
        return figures
    pushes = _pushes(subject)
    figures |= _walk(subject, subject.speed)
    figures |= stand_loads(subject, subject.speed)
    survived = sum(not subject.run(push(_PUSH)).failures for push in pushes)
    figures[f"pushes_of_{len(pushes)}"] = survived
    return figures | identification_errors(subject)


def _limits(untold: Subject) -> Figures:
    subject = untold.calibrated()
    if subject.calibration_time is None:
        return {}
    pushes = _pushes(subject)

    def survives(impulse: float) -> bool:
        return not any(subject.run(push(impulse)).failures for push in pushes)

    return {
        "top_speed_m_s": top_speed(subject.profile, subject.flaws, subject.seed),
        "worst_push_N_s": largest(survives, _PUSH_GRAIN),
    }


def _random_robot(profile: Profile, seed: int) -> tuple[bool, dict[str, float]]:
    subject = Subject(f"seed {seed}", profile, random_flaws(seed), seed).calibrated()
    if subject.calibration_time is None:
        return False, {}
    return bool(_walk(subject, _MEDIUM)["walk_passed"]), identification_errors(subject)


def _walk(subject: Subject, speed: float) -> Figures:
    walk = ramped_walk(subject.profile, speed, subject.flaws, _SPEED_TOLERANCE)
    outcome = subject.run(walk, measure=True)
    if outcome.failures:
        subject.tell(f"at {speed} m/s: {'; '.join(outcome.failures)}")
    held = None if outcome.trace.fell else outcome.trace.velocity(*walk.expect_speeds[0].during)[0]
    return {
        "walk_passed": int(not outcome.failures),
        "speed_m_s": held,
        "landing_load": outcome.metrics["landing_load"],
    }


def _pushes(subject: Subject) -> list[Callable[[float], Scenario]]:
    """Return a walk at 0.3 m/s by its impulse [N s], for each direction and each moment."""
    return [
        partial(pushed_walk, direction=math.radians(degrees), at=at)
        for at in cycle_times(subject.profile, _PUSH_PHASES)
        for degrees in DIRECTIONS
    ]


def _run(walker: Walker, simulator: Simulator, duration: float) -> Floats:
    """Run for `duration` [s], and return the vertical load [N] on each foot, tick by tick."""
    loads = []
    for _ in range(round(duration / TIME_STEP)):
        simulator.step(walker.tick(simulator.sense()))
        loads.append(simulator.engine.efforts()[0][:, 2])
    return np.array(loads)
