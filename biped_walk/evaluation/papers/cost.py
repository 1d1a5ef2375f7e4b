"""What a plan costs, by the thread's CPU time.

A walk repeats bit for bit, so each plan's least time in a few leaves out the computer's noise.
"""

import time

import numpy as np

from biped_core.compute.record import Floats
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps
from biped_core.model.robot import Robot, build_robot
from biped_core.profile.schema import Profile
from biped_walk.evaluation.papers.rehearsal import Route, plans_of
from gait_planner.planner import GaitPlanner

REPEATS = 3  # of a timed walk


class TimedPlanner(GaitPlanner):
    """Notes the cost of each plan that has a step in it."""

    def __init__(self, profile: Profile, robot: Robot, method: str) -> None:
        super().__init__(profile, robot, method)
        self.costs: list[float] = []  # [us]

    def update(self, estimate: Estimate, footsteps: Footsteps) -> bool:
        """See `GaitPlanner.update`."""
        before = time.thread_time_ns()
        planned = super().update(estimate, footsteps)
        cost = (time.thread_time_ns() - before) / 1e3
        if planned and self.plan.swing_count:
            self.costs.append(cost)
        return planned


def rehearsed_costs(profile: Profile, method: str, route: Route) -> Floats:
    """Return the cost [us] of each such plan on `route`, for a robot that follows perfectly."""
    robot = build_robot(profile)
    planners = [TimedPlanner(profile, robot, method) for _ in range(REPEATS)]
    for planner in planners:
        for _ in plans_of(robot, planner, route):
            pass
    costs: Floats = np.min([planner.costs for planner in planners], axis=0)
    return costs
