"""Walk robots of many sizes and shapes, each with the profile that `biped robot init` writes."""

import random
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from biped_core.profile.loading import load_profile
from biped_core.profile.scaling import froude_speed
from biped_core.profile.schema import Profile, Servos
from biped_walk.evaluation.bench.bipeds import KINDS, Biped, generated_biped, scaled_biped
from biped_walk.onboard.gait_search import NOMINAL_FROUDE
from biped_walk.onboard.new_profile import write_profile
from biped_walk.onboard.simulated import pushed_stand, straight_walk
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.scenario import Command, Scenario
from biped_walk.sim.trial import in_parallel, run_scenario

BUILT_IN_SPEEDS = {"talos": 0.8, "g1": 0.5}  # [m/s]
RANDOM_LIMITS = (0.3, 0.1, 0.3)  # [m/s, m/s, rad/s]

_SERVO_GAINS = (0.5, 1.0, 2.0)
_SIZES = (("jvrc1", 1.0), ("talos", 1.0), ("g1", 1.0), ("jvrc1", 0.5), ("jvrc1", 1.3))
_SEEDS = 5 * len(KINDS)


@dataclass(frozen=True)
class Subject:
    """A robot: the controller's profile, and the servos that it really has."""

    profile: Profile
    servos: Servos

    @property
    def nominal_speed(self) -> float:
        """The speed [m/s] that every robot must reach, unless its joints are too slow."""
        wanted = NOMINAL_FROUDE * froude_speed(self.profile.scale.leg_length)
        return min(wanted, self.profile.steps.max_forward)

    def failures(self, scenario: Scenario, servo_gain: float = 1.0) -> list[str]:
        """Return what goes wrong in `scenario`, with the servos' gains times `servo_gain`."""
        scenario = replace(scenario, conditions=Conditions(servo_gain=servo_gain))
        return run_scenario(self.profile, scenario, servos=self.servos).failures


def measure_robots() -> dict[str, list[float]]:
    """Return for each row: least `steps.max_forward` in m/s and in sqrt(g L), walks, and passes."""
    for name, _ in _SIZES:
        load_profile(name)  # so that a missing URDF is reported at once
    with tempfile.TemporaryDirectory() as folder:
        subjects = _subjects(Path(folder))
        walks = [
            (row, subject, name, scenario, gain)
            for row, subject in subjects
            for name, scenario in _scenarios(row, subject).items()
            for gain in _SERVO_GAINS
        ]
        passes = defaultdict[str, list[bool]](list)
        for (row, subject, name, _, gain), failures in zip(
            walks, in_parallel(_walk, walks), strict=True
        ):
            passes[row].append(not failures)
            for failure in failures:
                robot = Path(subject.profile.urdf).parent.name
                print(f"  {robot}, {name}, servos x {gain}: {failure}", file=sys.stderr, flush=True)
    rows = {}
    for row, passed in passes.items():
        profiles = [subject.profile for each, subject in subjects if each == row]
        speeds = [profile.steps.max_forward for profile in profiles]
        froudes = [p.steps.max_forward / froude_speed(p.scale.leg_length) for p in profiles]
        rows[row] = [min(speeds), round(min(froudes), 3), len(passed), sum(passed)]
    return rows


def _subjects(folder: Path) -> list[tuple[str, Subject]]:
    """Return each robot with its row of the table."""
    subjects = []
    for name in BUILT_IN_SPEEDS:
        profile = load_profile(name)
        subjects.append((name, Subject(profile, profile.servos)))
    for name, size in _SIZES:
        row = f"init {name} x {size:g}"
        subjects.append((row, onboard(scaled_biped(load_profile(name), size), folder / row)))
    for seed in range(_SEEDS):
        row = f"init {KINDS[seed % len(KINDS)]}"
        subjects.append((row, onboard(generated_biped(seed), folder / f"seed {seed}")))
    return subjects


def _scenarios(row: str, subject: Subject) -> dict[str, Scenario]:
    steps = subject.profile.steps
    limits = steps.max_forward, steps.max_sideways, steps.max_turn
    impulse = subject.profile.scale.mass * subject.nominal_speed
    scenarios = {
        "nominal speed": steady_walk(BUILT_IN_SPEEDS.get(row, subject.nominal_speed)),
        "top speed": steady_walk(steps.max_forward),
        "random commands": random_commands(limits, seed=0),
        "pushes": pushed_stand(impulse, (1.5, 5.0), duration=9.5),
    }
    seeds = range(1, 6) if row in BUILT_IN_SPEEDS else ()
    return scenarios | {
        f"small random commands {seed}": random_commands(RANDOM_LIMITS, seed) for seed in seeds
    }


def _walk(walk: tuple[str, Subject, str, Scenario, float]) -> list[str]:
    _, subject, _, scenario, gain = walk
    return subject.failures(scenario, gain)


def onboard(biped: Biped, folder: Path) -> Subject:
    """Write the URDF and the untouched output of `biped robot init` into `folder`."""
    folder.mkdir(exist_ok=True)
    urdf = folder / "robot.urdf"
    urdf.write_text(biped.urdf, encoding="utf-8")
    profile = write_profile(str(urdf), biped.sole.size, biped.sole.at, folder / "robot.yaml")
    return Subject(profile, biped.servos)


def steady_walk(speed: float) -> Scenario:
    """Return a walk that has its speed after 5 s, holds it, and stops in the promised time."""
    return straight_walk(speed, (5.0, 9.0), tolerance=0.1, duration=9.0 + _time_to_stop(speed))


def random_commands(
    limits: tuple[float, float, float], seed: int, duration: float = 20.0
) -> Scenario:
    """Return a walk whose every speed jumps between 0 and either limit, at random times."""
    rng, time, commands = random.Random(seed), 0.0, [Command(duration, (0.0, 0.0, 0.0))]
    while time < duration:
        vx, vy, wz = (rng.choice((-limit, 0.0, limit)) for limit in limits)
        commands.append(Command(time, (vx, vy, wz)))
        time += rng.uniform(0.05, 2.5)
    return Scenario(
        duration=duration + _time_to_stop(limits[0]), seed=seed, commands=tuple(commands)
    )


def _time_to_stop(speed: float) -> float:
    """Return the promised time [s] from a zero command to a stand, and half a second to see it."""
    return 3.5 if speed <= 0.5 else 5.5
