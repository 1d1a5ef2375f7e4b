"""The gait planning stage, and the interface behind which its methods stand."""

from collections.abc import Callable
from typing import Protocol

from biped_core.errors import CommandError, suggest
from biped_core.plan import Plan
from biped_core.records import Estimate, Footsteps, Progress
from biped_core.robot import Robot
from gait_planner.takenaka.generator import TakenakaGenerator


class Generator(Protocol):
    """A method of making plans."""

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """Overwrite `plan` and `progress` for the time of `estimate`.

        `plan` comes in as the last call left it, or with no pieces at the first call. The new
        plan must continue from it without a jump, and end in a stand.
        """


METHODS: dict[str, Callable[[Robot], Generator]] = {"takenaka": TakenakaGenerator}
DEFAULT_METHOD = "takenaka"


def find_method(name: str) -> Callable[[Robot], Generator]:
    """Return the generator of that name."""
    if name not in METHODS:
        raise CommandError(f"there is no method {name!r}; {suggest(str(name), METHODS)}")
    return METHODS[name]


class GaitPlanner:
    """Answers each estimate with a new `plan` and `progress`."""

    def __init__(self, robot: Robot, method: str = DEFAULT_METHOD) -> None:
        self.plan = Plan.zeros()
        self.progress = Progress.zeros()
        make = find_method(method)
        self._generator = make(robot)
        # One plan that is thrown away, so that all compiling is done before the robot moves.
        make(robot).replan(Estimate.zeros(), Footsteps.zeros(), Plan.zeros(), Progress.zeros())

    def update(self, estimate: Estimate, footsteps: Footsteps) -> None:
        """Plan anew from the time of `estimate`."""
        self._generator.replan(estimate, footsteps, self.plan, self.progress)
