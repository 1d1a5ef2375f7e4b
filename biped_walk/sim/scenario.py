"""A scenario: commands, pushes and conditions in a small file, and what is expected of the walk."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from biped_core.errors import ProfileError, suggest
from biped_core.files.yaml_file import number, read_yaml
from biped_core.profile.loading import config_folder
from biped_core.profile.scaling import Scale
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.flaws import choose_conditions
from biped_walk.walker import Walker
from step_planner.footholds import Footstep
from step_planner.planner import StepPlanner

FORMAT = 1
PUSH_TIME = 0.1  # [s]

_JVRC1 = Scale()

Triple = tuple[float, float, float]
Foothold = tuple[str, float, float, float, float]  # side, x, y, z [m], yaw [rad]


@dataclass(frozen=True)
class Command:
    """One of `velocity`, `goal`, `footsteps`, `jump` and `hop`, given at a time."""

    at: float = number()  # [s]
    velocity: Triple | None = None  # vx, vy [m/s], wz [rad/s]
    goal: Triple | None = None  # x, y [m], yaw [rad]
    footsteps: tuple[Foothold, ...] | None = None
    jump: float | None = None  # [s] of flight
    hop: tuple[str, int, float] | None = None  # side, count, flight [s]

    def __post_init__(self) -> None:
        if [self.velocity, self.goal, self.footsteps, self.jump, self.hop].count(None) != 4:
            raise ProfileError(
                "a command needs exactly one of velocity, goal, footsteps, jump and hop"
            )

    def give(self, to: Walker | StepPlanner) -> None:
        """Call the method that carries it out."""
        if self.velocity is not None:
            to.set_velocity(*self.velocity)
        if self.goal is not None:
            to.walk_to(*self.goal)
        if self.footsteps is not None:
            to.follow(Footstep(*step) for step in self.footsteps)
        if self.jump is not None:
            to.jump(self.jump)
        if self.hop is not None:
            to.hop(*self.hop)


@dataclass(frozen=True, kw_only=True)
class Push:
    """A horizontal force on the pelvis for 0.1 s."""

    at: float = number()  # [s]
    impulse: tuple[float, float]  # [N s] along the world's x and y
    above: float = 0.0  # [m] over the pelvis's CoM


@dataclass(frozen=True, kw_only=True)
class Speed:
    """The mean velocity that is expected between two times."""

    during: tuple[float, float] = number()  # [s]
    velocity: Triple
    tolerance: float = number(0.05)  # [of the speed, and of the turning speed]

    def __post_init__(self) -> None:
        if self.during[1] - self.during[0] < 0.1:
            raise ProfileError(f"during is {list(self.during)}; it must span 0.1 s or more")


@dataclass(frozen=True)
class Ending:
    """Where the midpoint of the soles is expected at the end."""

    pose: Triple  # x, y [m], yaw [rad]
    tolerance: tuple[float, float] = number((0.05, 0.06))  # [m], [rad]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A simulated run."""

    format: int = FORMAT
    duration: float = number(low=1.0, high=36000.0)  # [s]
    seed: int = number(0)  # of the sensors' noise, and of the random errors among the flaws
    conditions: Conditions = Conditions()
    commands: tuple[Command, ...] = ()
    pushes: tuple[Push, ...] = ()
    expect_speeds: tuple[Speed, ...] = ()
    expect_end: Ending | None = None

    def __post_init__(self) -> None:
        times = [event.at for event in self.commands] + [push.at for push in self.pushes]
        starts = sorted(push.at for push in self.pushes)
        if any(later - earlier < PUSH_TIME - 1e-9 for earlier, later in pairwise(starts)):
            raise ProfileError(f"pushes at {starts} s overlap; each lasts {PUSH_TIME} s")
        latest = max(times + [speed.during[1] for speed in self.expect_speeds], default=0.0)
        if latest > self.duration:
            raise ProfileError(
                f"duration is {self.duration} s, but the scenario runs to {latest} s"
            )


@dataclass(frozen=True, kw_only=True)
class _File(Scenario):
    """A scenario as its file gives it."""

    flaws: str | None = None  # a preset, over which the `conditions` are laid


def built_in_scenarios() -> dict[str, Path]:
    """Return the files of the built-in scenarios, by name."""
    return {path.stem: path for path in sorted(config_folder().glob("scenarios/*.yaml"))}


def load_scenario(
    name: str, scale: Scale = _JVRC1, flaws: str | None = None, settings: Iterable[str] = ()
) -> Scenario:
    """Return a scenario, with its preset of flaws worked into its conditions.

    Args:
        name: A built-in name, or a path.
        scale: Of the robot, to which the preset is sized.
        flaws: A preset in place of the file's.
        settings: Conditions as KEY=VALUE, which win over the file's.
    """
    built_in = built_in_scenarios()
    path = built_in.get(name, Path(os.path.expanduser(name)))
    if not os.path.exists(path):
        raise ProfileError(f"scenario {name!r} is no file, nor built in; {suggest(name, built_in)}")
    values = dict(vars(read_yaml(path, _File, FORMAT)))
    preset, given = values.pop("flaws"), values.pop("conditions")
    try:
        conditions = choose_conditions(scale, flaws or preset, settings, given)
    except ProfileError as error:
        raise type(error)(f"{path}: {error}") from None
    return Scenario(**values, conditions=conditions)
