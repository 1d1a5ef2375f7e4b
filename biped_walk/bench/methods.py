"""Every gait generator on the same route: its ZMP's error, top speed, delay and cost."""

import math
import time
from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np

from biped_core.profile import Profile
from biped_core.record import Floats
from biped_core.records import Estimate, Footsteps
from biped_core.robot import Robot, build_robot
from biped_walk.bench.limits import straight_walk
from biped_walk.papers.rehearsal import plans, rehearse
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.scenario import Command, Scenario
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import Trace, has_fallen
from biped_walk.sim.trial import in_parallel, run_scenario
from biped_walk.sim.world import TIME_STEP
from biped_walk.walker import Walker
from gait_planner.planner import DEFAULT_METHOD, METHODS, GaitPlanner

Figures = dict[str, float]

# Each velocity, and for how long [s]. It is slow, so that no method has to clip it.
ROUTE = (((0.16, 0.0, 0.0), 5.0), ((0.1, 0.05, 0.15), 4.0), ((0.0, 0.0, 0.0), 4.0))

_REPEATS = 3  # of the timed walk
_GRAIN = 0.05  # [m/s] of the search for the top speed
_FASTEST = 3.0  # [m/s] where that search ends
_HELD = 0.1  # [of a speed] within which it must be held
_SLOW, _BRISK = (0.05, 0.0, 0.0), ROUTE[0][0]  # before and after the stick moves
_MOMENTS = [4.0 + 0.13 * index for index in range(10)]  # [s] at which it does, in mid-walk
_PATIENCE = 2.5  # [s] for which an answer is awaited
_ANSWER = 0.01  # [m] of a sole from where it would have been


def measure_methods(profile: Profile) -> Figures:
    """Return each figure as `<method>_<figure>`. One that a fall prevents is left out."""
    costs = plan_costs(profile)  # first, and alone: it also compiles each method
    figures: Figures = {}
    for method, found in zip(METHODS, in_parallel(partial(_walks, profile), METHODS), strict=True):
        for name, summary in (("median", np.median), ("worst", np.max)):
            if len(costs[method]):
                found[f"plan_{name}_us"] = cost = float(summary(costs[method]))
                if len(costs[DEFAULT_METHOD]):
                    found[f"plan_{name}_ratio"] = cost / float(summary(costs[DEFAULT_METHOD]))
        figures |= {f"{method}_{name}": value for name, value in found.items()}
    return figures


def _walks(profile: Profile, method: str) -> Figures:
    starts = accumulate((duration for _, duration in ROUTE), initial=0.0)
    commands = tuple(
        Command(at, velocity) for at, (velocity, _) in zip(starts, ROUTE, strict=False)
    )
    scenario = Scenario(duration=sum(duration for _, duration in ROUTE), commands=commands)
    passed = not run_scenario(profile, scenario, method=method).failures
    return {
        "route_passed": float(passed),
        **zmp_error(profile, method),
        **top_speed(profile, method),
        **stick_delays(profile, method),
    }


def zmp_error(profile: Profile, method: str) -> Figures:
    """Return how far [mm] the full model's ZMP is from the planned one, until the last landing."""
    played = list(plans(build_robot(profile), method, ROUTE))
    last = max(index for index, plan in enumerate(played) if plan.swing_count)
    errors = 1e3 * np.abs(rehearse(profile, played[: last + 1]).error)
    return {"zmp_mean_mm": float(errors.mean()), "zmp_worst_mm": float(errors.max())}


def top_speed(profile: Profile, method: str) -> Figures:
    """Return the speed [m/s] at which commands are clipped, and the highest that is really made.

    The search goes up or down from that limit, with every `max_forward` of the profile lifted.
    """
    steps = GaitPlanner(build_robot(profile), method).progress.limits.steps
    ramped = replace(profile, steps=replace(profile.steps, acceleration=float(steps.acceleration)))

    def made(grains: int) -> float:
        speed = grains * _GRAIN
        walk = straight_walk(ramped, speed, Conditions(), _HELD)
        outcome = run_scenario(_lifted(profile, method, speed), walk, method=method)
        return 0.0 if outcome.failures else outcome.trace.velocity(*walk.expect_speeds[0].during)[0]

    start = max(math.floor(steps.max_forward / _GRAIN + 1e-9), 1)
    best = made(start)
    if best:
        for grains in range(start + 1, round(_FASTEST / _GRAIN)):
            if not (speed := made(grains)):
                break
            best = max(best, speed)
    else:
        best = next(filter(None, map(made, range(start - 1, 0, -1))), 0.0)
    return {"speed_limit_m_s": float(steps.max_forward), "top_speed_m_s": best}


def _lifted(profile: Profile, method: str, speed: float) -> Profile:
    for name in ("steps", method):
        section = getattr(profile, name, None)
        if section is not None and getattr(section, "max_forward", math.inf) < speed:
            profile = replace(profile, **{name: replace(section, max_forward=speed)})
    return profile


def stick_delays(profile: Profile, method: str) -> Figures:
    """Return how long [ms] after a command a sole is 1 cm from where it would have been without.

    The runs with and without it have the same noise, so they are the same until then.
    """

    def walk(until: float, *commands: Command) -> Trace:
        scenario = Scenario(duration=until + _PATIENCE, commands=commands)
        return run_scenario(profile, scenario, method=method).trace

    def delays(before: tuple[float, float, float], moments: list[float]) -> list[float | None]:
        steady = walk(moments[-1], first := Command(0.0, before))
        return [_answer(steady, walk(at, first, Command(at, _BRISK)), at) for at in moments]

    figures, (start,), walking = {}, delays((0.0, 0.0, 0.0), [1.5]), delays(_SLOW, _MOMENTS)
    if start is not None:
        figures["start_delay_ms"] = start
    if len(known := [each for each in walking if each is not None]) == len(walking):
        figures |= {"delay_mean_ms": float(np.mean(known)), "delay_worst_ms": max(known)}
    return figures


def _answer(steady: Trace, changed: Trace, at: float) -> float | None:
    if steady.fell or changed.fell:
        return None
    apart = np.zeros(len(changed.time), bool)
    for was, sole in zip(steady.soles, changed.soles, strict=True):
        apart |= np.linalg.norm(sole.rows[:, :3] - was.rows[: len(apart), :3], axis=1) > _ANSWER
    return 1e3 * float(changed.time[apart.argmax()] - at) if apart.any() else None


def plan_costs(profile: Profile) -> dict[str, Floats]:
    """Return the CPU time [us] of each plan that has a step in it, on the simulated route.

    A walk repeats bit for bit, so each plan's least time in a few leaves out the computer's noise.
    """
    runs = [{method: _time_plans(profile, method) for method in METHODS} for _ in range(_REPEATS)]
    return {method: np.min([run[method] for run in runs], axis=0) for method in METHODS}


class _TimedPlanner(GaitPlanner):
    def __init__(self, robot: Robot, method: str) -> None:
        super().__init__(robot, method)
        self.costs: list[float] = []  # [us]

    def update(self, estimate: Estimate, footsteps: Footsteps) -> bool:
        before = time.thread_time_ns()
        planned = super().update(estimate, footsteps)
        cost = (time.thread_time_ns() - before) / 1e3
        if planned and self.plan.swing_count:
            self.costs.append(cost)
        return planned


class _TimedWalker(Walker):
    def __init__(self, profile: Profile, method: str) -> None:
        super().__init__(profile, method)
        self._gait = self.planner = _TimedPlanner(build_robot(profile), method)


def _time_plans(profile: Profile, method: str) -> list[float]:
    walker = _TimedWalker(profile, method)
    simulator = Simulator(profile, walker.stance, Conditions())
    standing = simulator.truth()
    for velocity, duration in ROUTE:
        walker.set_velocity(*velocity)
        for tick in range(round(duration / TIME_STEP)):
            simulator.step(walker.tick(simulator.sense()))
            if tick % 100 == 0 and has_fallen(simulator.truth(), standing):
                return walker.planner.costs
    return walker.planner.costs
