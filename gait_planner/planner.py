"""The gait planning stage: it runs one generator, and tells when the robot has come to rest."""

import copy
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from biped_core.compute.jit import compiled
from biped_core.compute.record import Record, as_words
from biped_core.errors import PluginError, one_line
from biped_core.messages.estimate import NOTHING, STANDSTILL, Estimate
from biped_core.messages.footsteps import Footsteps, Limits, Progress
from biped_core.messages.plan import CAPACITY, Plan, plan_standstill
from biped_core.model.blend import Blend
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.model.tuning import BLEND_TIME, Change, Tuning, is_stance
from biped_core.motion.reach import stance_soles
from biped_core.plugins import make_plugin
from biped_core.profile.changes import Changes
from biped_core.profile.registry import DEFAULT_METHOD, METHODS
from biped_core.profile.schema import Profile
from gait_planner.checks import CheckedGenerator, CheckError
from gait_planner.generator import Generator, set_timing

__all__ = ["DEFAULT_METHOD", "METHODS", "GaitPlanner"]

_SMOOTHING = 0.2  # [of steps.still_time] time constant of the CoM's low-pass filter
_DCM_SWAY = 5.0  # [of steps.still_sway] allowed to the DCM, which is noisier but shows a push first
_RETIMING = 3.0  # [s] in which a walk goes over to other values of these:
_TIMING = (
    *("slow_step_time", "fast_step_time", "double_support"),
    *("list_step_time", "stair_step_time", "list_double_support"),
)


class GaitChange(NamedTuple):
    """A change of settings, with what the generator makes of it."""

    change: Change
    generator: Generator | None  # a new one, if the planner has to begin anew
    limits: Limits


class GaitPlanner:
    """Answers each estimate with `progress`, and with a new `plan` if the balancer can play one.

    Plans begin only from a stand that the balancer offers. So a planner that is started in
    mid-walk waits until the robot has stopped.

    If the generator raises or fails a check, `failure` says so and no plan follows: the balancer
    plays the last one to its stand. The caller passes `failure` on, the balancer latches it as a
    fault, and planning begins anew once that has been reset and the robot enabled.
    """

    def __init__(self, profile: Profile, robot: Robot, method: str = DEFAULT_METHOD) -> None:
        self.plan = Plan.zeros()
        self.progress = Progress.zeros()
        self.failure = ""
        self.tuning = Tuning(profile, robot)
        self._robot, self._method, self._name = robot, method, f"the generator {method!r}"
        self._begun = False
        self._failed_at = 0.0  # [s]
        self._latched = False  # the failure has reached the balancer
        self._no_steps, self._stillness = Footsteps.zeros(), _Stillness.zeros()
        self._generator, self.progress.limits = self._make_generator(profile, robot)
        self._limits = Blend(self.progress.limits)

    def begins_anew(self, keys: Iterable[str]) -> list[str]:
        """Return those of the settings that the generator is made from, and that need a new one."""
        others = getattr(self._generator, "made_from", ())
        own = f"{self._method}."
        return [key for key in keys if is_stance(key) or key.startswith(own) or key in others]

    def prepare(self, changes: Changes) -> GaitChange:
        """Return what `change` takes, or raise `BipedError`. See `Tuning.prepare`."""
        change = self.tuning.prepare(changes)
        if self.begins_anew(change.news):
            return GaitChange(change, *self._make_generator(change.profile, change.robot))
        limits = copy.copy(self._limits.goal)
        if any(key.startswith("steps.") for key in change.news):
            with self._blamed("with the new settings"):
                limits = _limits(self._generator, change.robot)
        return GaitChange(change, None, limits)

    def change(self, prepared: GaitChange) -> None:
        """Blend in new settings. A new generator waits for the balancer to offer a stand."""
        change, generator, limits = prepared
        if generator:
            self._generator, self._robot, self._begun = generator, change.robot, False
            self.tuning.adopt(change)
        else:
            self.tuning.begin(change, BLEND_TIME * self._begun)
        if not np.array_equal(as_words(limits), as_words(self._limits.goal)):
            self._blend_limits(limits)

    def update(self, estimate: Estimate, footsteps: Footsteps) -> bool:
        """Plan anew from the time of `estimate`, and return whether there is a new plan."""
        now, playing, progress = estimate.time, estimate.playing, self.progress
        if self.tuning.blend.active or self._limits.active:
            for blend in (self.tuning.blend, self._limits):
                blend.advance(max(now - progress.time, 0.0))
        progress.time, progress.halted = now, estimate.halted
        progress.calibration = estimate.calibration
        if footsteps.memory.known:
            self.plan.memory = progress.memory = footsteps.memory
        elif not progress.memory.known:  # both planners have been restarted
            self.plan.memory = progress.memory = estimate.memory
        if self.failure and self._awaits_reset(estimate, footsteps):
            return False
        if playing == NOTHING:
            self._begun = False
        elif playing == STANDSTILL:
            self._begun, progress.joined = True, now
            plan_standstill(self._robot, estimate.standstill, self.plan)
        if not self._begun:
            self._report_waiting(estimate)
            return False
        if progress.joined <= (heard := footsteps.time) <= now:
            self.plan.heard = heard
        else:
            footsteps = self._no_steps  # these belong to an earlier walk
        progress.ready = estimate.ready
        try:
            if playing == STANDSTILL:
                self._generator.reset()
            self._generator.replan(estimate, footsteps, self.plan, progress)
        except (Exception, SystemExit) as error:
            # With the time in it, the text of each failure differs from that of the last.
            self.failure = f"{self._name} failed at {now:.3f} s: {_describe(error)}"
            self._failed_at, self._latched = float(now), False
            self._begun = progress.still = False
            raised = not isinstance(error, CheckError)
            logging.getLogger("biped_walk").error(self.failure, exc_info=raised)
            return False
        _detect_stillness(self._robot, self._stillness, estimate, progress)
        return True

    def _blend_limits(self, limits: Limits) -> None:
        """Commands are judged by them at once. A sudden change of tempo would act as a push."""
        present, stepping = self.progress.limits, self._begun and not self.progress.standing
        timing = {key: getattr(present.steps, key) for key in _TIMING}
        as_words(present)[:] = as_words(limits)
        set_timing(present, **timing)
        self._limits.begin(limits, _RETIMING * stepping)

    def _make_generator(self, profile: Profile, robot: Robot) -> tuple[Generator, Limits]:
        generator: Generator = make_plugin("generator", self._method, Generator, profile, robot)
        if self._method not in METHODS:  # the built-in ones pass these checks in the tests
            generator = CheckedGenerator(robot, generator)
        with self._blamed("at load"):
            limits = _limits(generator, robot)
            self._warm_up(generator, robot, limits)
        return generator, limits

    @contextmanager
    def _blamed(self, when: str) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            raise PluginError(f"{self._name} failed {when}: {_describe(error)}") from error

    def _warm_up(self, generator: Generator, robot: Robot, limits: Limits) -> None:
        """Make one plan and throw it away, so that all compiling is done before the robot moves."""
        estimate, plan = Estimate.zeros(), Plan.zeros()
        estimate.playing, estimate.standstill.height = STANDSTILL, robot.masses.height
        stance_soles(robot, estimate.standstill.soles)
        plan_standstill(robot, estimate.standstill, plan)
        progress = Progress.zeros()
        progress.limits = limits
        generator.reset()
        generator.replan(estimate, self._no_steps, plan, progress)
        _detect_stillness(robot, _Stillness.zeros(), estimate, progress)

    def _awaits_reset(self, estimate: Estimate, footsteps: Footsteps) -> bool:
        """Return whether the balancer has yet to latch the failure, or to be reset and enabled.

        Until it is latched, `progress` stays as it was, so that a task ends with this reason and
        no other. A reset can come before any estimate shows the fault, hence the timeout.
        """
        relayed = footsteps.time > self._failed_at + self._robot.safety.node_timeout
        self._latched = bool(self._latched or estimate.halted or relayed)
        if self._latched:
            self._report_waiting(estimate)
            if not estimate.halted:
                self.failure = ""
        return bool(self.failure)

    def _report_waiting(self, estimate: Estimate) -> None:
        progress = self.progress
        progress.ready, progress.standing, progress.still = False, True, False
        progress.soles = estimate.standstill.soles


def _limits(generator: Generator, robot: Robot) -> Limits:
    limits = Limits.zeros()
    limits.known, limits.steps, limits.places_feet = True, robot.steps, True
    generator.limit_commands(limits)
    return limits


def _describe(error: BaseException) -> str:
    if isinstance(error, CheckError):
        return str(error)
    return one_line(error) + f" ({CAPACITY})" * isinstance(error, IndexError)


class _Stillness(Record):
    """Where the measured CoM and DCM have stayed, and since when."""

    com: complex  # [m] filtered
    since: float  # [s]
    com_then: complex  # [m]
    dcm_then: complex  # [m]


@compiled
def _detect_stillness(
    robot: Robot, state: _Stillness, estimate: Estimate, progress: Progress
) -> None:
    """Set `progress.still` once the CoM has kept within `still_sway` for `still_time`."""
    settings = robot.steps
    share = min(robot.gait.period / (_SMOOTHING * settings.still_time), 1.0)
    state.com += share * (estimate.com - state.com)
    stands = progress.standing and estimate.ready
    stands = stands and estimate.contact[LEFT] and estimate.contact[RIGHT]
    sway = max(abs(state.com - state.com_then), abs(estimate.dcm - state.dcm_then) / _DCM_SWAY)
    if not (stands and sway < settings.still_sway):
        state.com = state.com if stands else estimate.com
        state.since, state.com_then, state.dcm_then = estimate.time, state.com, estimate.dcm
    progress.still = estimate.time - state.since >= settings.still_time
