"""Every gait generator on the same route: its ZMP's error, top speed, delay and cost."""

import math
from dataclasses import replace
from functools import partial
from itertools import takewhile

import numpy as np

from biped_core.compute.record import Floats
from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile
from biped_walk.evaluation.bench.deadlines import time_ticks
from biped_walk.evaluation.bench.limits import ramped_walk
from biped_walk.evaluation.multibody import multibody_zmp, plans
from biped_walk.evaluation.stopwatch import REPEATS
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.scenario import Command, Scenario
from biped_walk.sim.trace import Trace
from biped_walk.sim.trial import in_parallel, run_scenario
from gait_planner.planner import DEFAULT_METHOD, METHODS, GaitPlanner

Figures = dict[str, float]

# Each velocity, and for how long [s]. It is slow, so that no method has to clip it.
ROUTE = (((0.16, 0.0, 0.0), 5.0), ((0.1, 0.05, 0.15), 4.0), ((0.0, 0.0, 0.0), 4.0))

_SPEED_STEP = 0.05  # [m/s] of the search for the top speed
_FASTEST = 3.0  # [m/s] where that search ends
_TOLERANCE = 0.1  # [of a speed] within which it must be held
_SLOW, _FAST = (0.05, 0.0, 0.0), ROUTE[0][0]  # before and after the stick moves
_MOMENTS = [4.0 + 0.13 * index for index in range(10)]  # [s] at which it does, in mid-walk
_SETTLED = 1.5  # [s] at which it does in a stand
_TIMEOUT = 2.5  # [s] for a response
_RESPONSE = 0.01  # [m] a sole this far from where it would have been has responded


def measure_methods(profile: Profile) -> Figures:
    """Return each figure as `<method>_<figure>`. One that a fall prevents is left out."""
    costs = plan_costs(profile)  # first, and alone: it also compiles each method
    figures: Figures = {}
    for method, found in zip(METHODS, in_parallel(partial(_walks, profile), METHODS), strict=True):
        found |= _cost_figures(costs[method], costs[DEFAULT_METHOD])
        figures |= {f"{method}_{name}": value for name, value in found.items()}
    return figures


def _cost_figures(costs: Floats, of_default: Floats) -> Figures:
    figures: Figures = {}
    for name, summary in (("median", np.median), ("worst", np.max)):
        if len(costs):
            figures[f"plan_{name}_us"] = float(summary(costs))
        if len(costs) and len(of_default):
            figures[f"plan_{name}_ratio"] = float(summary(costs) / summary(of_default))
    return figures


def _route() -> Scenario:
    commands, end = [], 0.0
    for velocity, duration in ROUTE:
        commands.append(Command(end, velocity))
        end += duration
    return Scenario(duration=end, commands=tuple(commands))


def _walks(profile: Profile, method: str) -> Figures:
    passed = not run_scenario(profile, _route(), method=method).failures
    return {
        "route_passed": float(passed),
        **zmp_error(profile, method),
        **top_speed(profile, method),
        **command_delays(profile, method),
    }


def zmp_error(profile: Profile, method: str) -> Figures:
    """Return how far [mm] the full model's ZMP is from the planned one, until the last landing."""
    played = list(plans(profile, method, ROUTE))
    last = max(index for index, plan in enumerate(played) if plan.swing_count)
    errors = 1e3 * np.abs(multibody_zmp(profile, played[: last + 1]).error)
    return {"zmp_mean_mm": float(errors.mean()), "zmp_worst_mm": float(errors.max())}


def top_speed(profile: Profile, method: str) -> Figures:
    """Return the speed [m/s] at which commands are clipped, and the highest that is reached.

    The search goes up or down from that limit, with every `max_forward` of the profile lifted.
    """
    steps = GaitPlanner(profile, build_robot(profile), method).progress.limits.steps
    ramped = replace(profile, steps=replace(profile.steps, acceleration=float(steps.acceleration)))

    def reached(count: int) -> float:
        """Return the speed [m/s] reached under a command of `count` steps, or 0 on a failure."""
        speed = count * _SPEED_STEP
        walk = ramped_walk(ramped, speed, Conditions(), _TOLERANCE)
        outcome = run_scenario(_lifted(profile, method, speed), walk, method=method)
        return 0.0 if outcome.failures else outcome.trace.velocity(*walk.expect_speeds[0].during)[0]

    start = max(math.floor(steps.max_forward / _SPEED_STEP + 1e-9), 1)
    best = reached(start)
    if best:  # go up until one fails
        faster = map(reached, range(start + 1, round(_FASTEST / _SPEED_STEP)))
        best = max([best, *takewhile(bool, faster)])
    else:  # go down until one passes
        best = next(filter(bool, map(reached, range(start - 1, 0, -1))), 0.0)
    return {"speed_limit_m_s": float(steps.max_forward), "top_speed_m_s": best}


def _lifted(profile: Profile, method: str, speed: float) -> Profile:
    for name in ("steps", method):
        section = getattr(profile, name, None)
        if section is not None and getattr(section, "max_forward", math.inf) < speed:
            profile = replace(profile, **{name: replace(section, max_forward=speed)})
    return profile


def command_delays(profile: Profile, method: str) -> Figures:
    """Return how long [ms] after a command a sole is 1 cm from where it would have been without.

    The runs with and without it have the same noise, so they are the same until then.
    """

    def walk(until: float, *commands: Command) -> Trace:
        scenario = Scenario(duration=until + _TIMEOUT, commands=commands)
        return run_scenario(profile, scenario, method=method).trace

    def delays(before: tuple[float, float, float], moments: list[float]) -> list[float | None]:
        first = Command(0.0, before)
        steady = walk(moments[-1], first)
        return [_response_time(steady, walk(at, first, Command(at, _FAST)), at) for at in moments]

    figures: Figures = {}
    (from_stand,) = delays((0.0, 0.0, 0.0), [_SETTLED])
    if from_stand is not None:
        figures["start_delay_ms"] = from_stand
    under_way = [delay for delay in delays(_SLOW, _MOMENTS) if delay is not None]
    if len(under_way) == len(_MOMENTS):
        figures |= {"delay_mean_ms": float(np.mean(under_way)), "delay_worst_ms": max(under_way)}
    return figures


def _response_time(steady: Trace, changed: Trace, at: float) -> float | None:
    """Return how long [ms] after `at` [s] the two walks part, if they do and neither falls."""
    if steady.fell or changed.fell:
        return None
    apart = np.zeros(len(changed.time), bool)
    for was, sole in zip(steady.soles, changed.soles, strict=True):
        apart |= np.linalg.norm(sole.rows[:, :3] - was.rows[: len(apart), :3], axis=1) > _RESPONSE
    return 1e3 * float(changed.time[apart.argmax()] - at) if apart.any() else None


def plan_costs(profile: Profile) -> dict[str, Floats]:
    """Return the CPU time [us] of each plan that has a step in it, on the simulated route."""
    runs = [{each: time_ticks(profile, each, _route()) for each in METHODS} for _ in range(REPEATS)]
    return {method: np.min([run[method].plans for run in runs], axis=0) for method in METHODS}
