"""The gait planning stage, and the interface behind which its methods stand."""

from collections.abc import Callable
from typing import Protocol

from biped_core.errors import CommandError, suggest
from biped_core.messages.estimate import NOTHING, STANDSTILL, Estimate, Standstill
from biped_core.messages.footsteps import Footsteps, Limits, Progress
from biped_core.messages.plan import Plan, plan_standstill
from biped_core.model.robot import Robot
from gait_planner.kang.generator import KangGenerator
from gait_planner.morisawa.generator import MorisawaGenerator
from gait_planner.nishiwaki.generator import NishiwakiGenerator
from gait_planner.rest import Rest, report_rest
from gait_planner.takenaka.generator import TakenakaGenerator
from gait_planner.ugurlu.generator import UgurluGenerator


class Generator(Protocol):
    """A method of making plans. `examples/new_generator.py` is the shortest.

    It is made once, before the robot moves, and may take its time there and in `narrow`. The first
    `replan` is also made then, and thrown away. No later one may compile, import or read a file.
    """

    def narrow(self, limits: Limits) -> None:
        """Change `limits`, which come in as the profile's for a walk, to what it can carry out."""

    def begin(self) -> None:
        """Forget the walk so far: the next `replan` starts from a stand."""

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """Overwrite `plan`, and `progress` from `taken` to `leaps`, for the time of `estimate`.

        `plan` comes in as the last call left it, or as a stand after `begin`. The new plan must
        continue from it without a jump, and end in a stand.
        """


METHODS: dict[str, Callable[[Robot], Generator]] = {
    "takenaka": TakenakaGenerator,
    "morisawa": MorisawaGenerator,
    "nishiwaki": NishiwakiGenerator,
    "kang": KangGenerator,
    "ugurlu": UgurluGenerator,
}
DEFAULT_METHOD = "takenaka"


def find_method(name: str) -> Callable[[Robot], Generator]:
    """Return the generator of that name."""
    if name not in METHODS:
        raise CommandError(f"there is no method {name!r}; {suggest(str(name), METHODS)}")
    return METHODS[name]


class GaitPlanner:
    """Answers each estimate with `progress`, and with a new `plan` if the balancer can play one.

    Plans begin only from a stand that the balancer offers. So a planner that is started in
    mid-walk waits until the robot has stopped.
    """

    def __init__(self, robot: Robot, method: str = DEFAULT_METHOD) -> None:
        self.plan = Plan.zeros()
        self.progress = Progress.zeros()
        self._robot, self._generator = robot, find_method(method)(robot)
        self._begun = False
        self._no_steps, self._rest = Footsteps.zeros(), Rest.zeros()
        limits = self.progress.limits
        limits.known, limits.steps, limits.places_feet = True, robot.steps, True
        self._generator.narrow(limits)
        # One plan that is thrown away, so that all compiling is done before the robot moves.
        plan_standstill(robot, Standstill.zeros(), plan := Plan.zeros())
        self._generator.begin()
        self._generator.replan(Estimate.zeros(), self._no_steps, plan, Progress.zeros())
        report_rest(robot, Rest.zeros(), Estimate.zeros(), Progress.zeros())

    def update(self, estimate: Estimate, footsteps: Footsteps) -> bool:
        """Plan anew from the time of `estimate`, and return whether there is a new plan."""
        now, playing, progress = estimate.time, estimate.playing, self.progress
        progress.time, progress.halted = now, estimate.halted
        if footsteps.memory.known:
            self.plan.memory = progress.memory = footsteps.memory
        elif not progress.memory.known:  # both planners have been restarted
            self.plan.memory = progress.memory = estimate.memory
        if playing == NOTHING:
            self._begun = False
        elif playing == STANDSTILL:
            self._begun, progress.joined = True, now
            self._generator.begin()
            plan_standstill(self._robot, estimate.standstill, self.plan)
        if not self._begun:
            progress.ready, progress.standing, progress.soles = (
                False,
                True,
                estimate.standstill.soles,
            )
            progress.still = False
            return False
        if progress.joined <= (heard := footsteps.time) <= now:
            self.plan.heard = heard
        else:
            footsteps = self._no_steps  # these belong to an earlier walk
        progress.ready = estimate.ready
        self._generator.replan(estimate, footsteps, self.plan, progress)
        report_rest(self._robot, self._rest, estimate, progress)
        return True
