"""Walk robots of many sizes and shapes, each with the profile that `biped robot init` writes."""

import math
import random
from dataclasses import dataclass, replace
from pathlib import Path

from biped_core.profile import Profile, Servos
from biped_core.spatial import GRAVITY
from biped_walk.bench.bipeds import Biped
from biped_walk.onboard.new_profile import write_profile
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.scenario import Command, Push, Scenario, Speed
from biped_walk.sim.trial import run_scenario

PACE = 0.12  # [sqrt(g x leg length)]
_STOP = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Subject:
    """A robot: the controller's profile, and the servos that it really has."""

    profile: Profile
    servos: Servos

    @property
    def pace(self) -> float:
        """The speed [m/s] that every robot must reach, unless its joints are too slow."""
        wanted = PACE * math.sqrt(GRAVITY * self.profile.scale.leg_length)
        return min(wanted, self.profile.steps.max_forward)

    def failures(self, scenario: Scenario, servo_gain: float = 1.0) -> list[str]:
        """Return what goes wrong in `scenario`, with the servos' gains times `servo_gain`."""
        scenario = replace(scenario, conditions=Conditions(servo_gain=servo_gain))
        return run_scenario(self.profile, scenario, servos=self.servos).failures


def onboard(biped: Biped, folder: Path) -> Subject:
    """Write the URDF and the untouched output of `biped robot init` into `folder`."""
    urdf = folder / "robot.urdf"
    urdf.write_text(biped.urdf, encoding="utf-8")
    profile = write_profile(str(urdf), biped.sole.size, biped.sole.at, folder / "robot.yaml")
    return Subject(profile, biped.servos)


def steady_walk(velocity: tuple[float, float, float], tolerance: float = 0.1) -> Scenario:
    """Return a walk that has its speed after 5 s, holds it, and stands still in the promised time."""
    stop_time = 3.0 if math.hypot(*velocity[:2]) <= 0.5 else 5.0
    return Scenario(
        duration=9.5 + stop_time,
        commands=(Command(0.0, velocity), Command(9.0, _STOP)),
        expect_speeds=(Speed(during=(5.0, 9.0), velocity=velocity, tolerance=tolerance),),
    )


def rough_stick(limits: tuple[float, float, float], seed: int, duration: float = 20.0) -> Scenario:
    """Return a walk whose every speed jumps between 0 and either limit, at random times."""
    hand, time, commands = random.Random(seed), 0.0, [Command(duration, _STOP)]
    while time < duration:
        vx, vy, wz = (hand.choice((-limit, 0.0, limit)) for limit in limits)
        commands.append(Command(time, (vx, vy, wz)))
        time += hand.uniform(0.05, 2.5)
    stop_time = 3.0 if limits[0] <= 0.5 else 5.0
    return Scenario(duration=duration + stop_time + 0.5, seed=seed, commands=tuple(commands))


def shoves(subject: Subject) -> Scenario:
    """Return a stand that is pushed from behind and from the side, each time up to `pace`."""
    impulse = subject.profile.scale.mass * subject.pace
    pushes = Push(at=1.5, impulse=(impulse, 0.0)), Push(at=5.0, impulse=(0.0, impulse))
    return Scenario(duration=9.5, pushes=pushes)
