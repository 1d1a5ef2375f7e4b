"""The hardest push that a level footstep list survives: on its footholds, and stepping off."""

import cmath
import math
from functools import partial
from itertools import islice

from biped_core.model.body import SIDES
from biped_core.model.robot import build_robot
from biped_core.motion.reach import outward
from biped_core.profile.schema import Profile, with_settings
from biped_walk.evaluation.bench.limits import largest
from biped_walk.sim.scenario import Command, Ending, Push, Scenario
from biped_walk.sim.trial import in_parallel, run_scenario

LINGER = 0.6  # [s] after `done`, in which the robot must stand still

_STEPS = 6
_DIRECTIONS = range(0, 360, 45)  # [deg]
_PHASES = 4  # of one step; the next is its mirror image
_ALLOWED = 26.0  # [of steps.list_step_time] from the push to the end, with the way back


def measure_list_pushes(profile: Profile) -> dict[str, list[float]]:
    """Return the directions, then the largest push [N s] toward each, by manner and phase.

    A push counts if the list is then `done`, and the robot truly stands at its end.
    """
    rows = {"direction_deg": [float(direction) for direction in _DIRECTIONS]}
    for manner, step_off in (("on_footholds", 0), ("step_off", 1)):
        chosen = with_settings(profile, {"steps.step_off": step_off})
        jobs = [(direction, k / _PHASES) for k in range(_PHASES) for direction in _DIRECTIONS]
        impulses = in_parallel(partial(_hardest_push, chosen), jobs)
        for k in range(_PHASES):
            rows[f"{manner}_phase_{k / _PHASES}"] = list(islice(impulses, len(_DIRECTIONS)))
    return rows


def pushed_list(profile: Profile, impulse: float, direction: float, phase: float) -> Scenario:
    """Return a straight list that is pushed toward `direction` [deg], `phase` steps into its third.

    Its steps are half as long as a list's may be, and the last one closes the feet.
    """
    steps, half_width = profile.steps, 0.5 * profile.stance.width
    places = [0.5 * steps.max_list_length * min(k + 1, _STEPS - 1) for k in range(_STEPS)]
    footsteps = tuple(
        (SIDES[k % 2], x, outward(k % 2) * half_width, 0.0, 0.0) for k, x in enumerate(places)
    )
    told, vector = 2.0 * profile.balance.settle_time, cmath.rect(impulse, math.radians(direction))
    at = told + profile.gait.start_time + (2.0 + phase) * steps.list_step_time
    return Scenario(
        duration=at + _ALLOWED * steps.list_step_time,
        commands=(Command(told, footsteps=footsteps),),
        pushes=(Push(at=at, impulse=(vector.real, vector.imag)),),
        expect_end=Ending((places[-1], 0.0, 0.0), (0.1, 0.15)),
    )


def _hardest_push(profile: Profile, push: tuple[float, float]) -> float:
    def passes(impulse: float) -> bool:
        outcome = run_scenario(profile, pushed_list(profile, impulse, *push), linger=LINGER)
        return not outcome.failures and outcome.task.state == "done"

    return largest(passes, max(round(0.08 * build_robot(profile).body.mass), 1))
