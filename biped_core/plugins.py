"""Parts from other packages, found by their entry points, and what each is made with."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any, Literal

from biped_core.errors import CommandError, brief, suggest
from biped_core.model.robot import Robot
from biped_core.profile.schema import DEFAULT_PART, Profile

Kind = Literal["generator", "estimator", "stabilizer", "solver"]


@dataclass(frozen=True)
class Setup:
    """What a generator, an estimator, a stabilizer or a solver is made with."""

    profile: Profile
    robot: Robot
    settings: Any = None


def load_plugin(kind: Kind, name: str) -> Callable[[Setup], Any]:
    """Import the class that an installed package has entered under that name.

    The name may be a bag's. It only chooses among the entry points, and is never imported itself.
    """
    installed = {entry.name: entry for entry in entry_points(group=f"biped_walk.{kind}s")}
    if name not in installed:
        advice = suggest(name, [DEFAULT_PART, *installed])
        raise CommandError(f"no {kind} {brief(name)} is installed; {advice}")
    part: Callable[[Setup], Any] = installed[name].load()
    return part
