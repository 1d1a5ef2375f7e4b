"""What the papers' studies share: their result, and the CPU time of a plan."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile
from biped_walk.evaluation.multibody import Route, plans_of
from biped_walk.evaluation.stopwatch import REPEATS, Stopwatch
from gait_planner.planner import GaitPlanner


class Row(NamedTuple):
    """One quantity, as printed and as computed here."""

    quantity: str
    unit: str
    printed: float | None  # None where the paper has no figure for it
    ours: float
    reason: str = ""  # why the two differ


class Study(NamedTuple):
    """One paper."""

    title: str
    rows: list[Row]
    unreproducible: list[str]  # each result that the text does not let anyone repeat, and why
    draw: Callable[[Any], None]  # its plots, into a Matplotlib figure of 12 by 4 inches


def plan_costs(profile: Profile, method: str, route: Route) -> Floats:
    """Return the CPU time [us] of each plan with a step in it, under perfect tracking."""
    robot, runs = build_robot(profile), []
    for _ in range(REPEATS):
        stopwatch = Stopwatch(planner := GaitPlanner(profile, robot, method), "update")
        laps = [(stopwatch.lap(), plan.swing_count) for plan in plans_of(robot, planner, route)]
        runs.append([cost for cost, swings in laps[1:] if swings])  # the first lap has two plans
    costs: Floats = np.min(runs, axis=0)
    return costs
