"""PlaCo's walk, timed tick by tick. It runs in PlaCo's own environment, so it imports nothing here.

It reads lines of JSON: the robot, and then stretches to walk, each of which it answers. A tick is
what PlaCo needs for one set of joint targets: a new plan when one is due, the tasks from the plan,
and the whole-body IK.
"""

import json
import sys
import time
from typing import Any

import numpy as np
import placo

_TICK = 0.001  # [s]
_REPLAN_TICKS = 100  # between plans, where its supports allow one; ours plans every 5
_SWING_SAMPLES, _HORIZON = 10, 48  # of its preview: in a swing, and in all
_STEPS_AHEAD = 10
_DOUBLE_SUPPORT = 0.2  # [of a swing]


class PlacoWalk:
    """PlaCo's pattern generator and IK, with the robot's stance, soles and step time."""

    def __init__(self, given: dict[str, Any]) -> None:
        self.robot = robot = placo.HumanoidRobot(
            given["folder"], placo.Flags.ignore_collisions, given["urdf"]
        )
        for name, angle in given["stance"].items():
            robot.set_joint(name, angle)
        robot.ensure_on_floor()
        self._step_time = given["step_time"]
        parameters = placo.HumanoidParameters()
        parameters.single_support_duration = self._step_time / (1.0 + _DOUBLE_SUPPORT)
        parameters.single_support_timesteps, parameters.planned_timesteps = _SWING_SAMPLES, _HORIZON
        parameters.double_support_ratio = _DOUBLE_SUPPORT
        parameters.foot_length, parameters.foot_width = given["sole_size"]
        parameters.zmp_margin = 0.1 * parameters.foot_width
        parameters.feet_spacing, parameters.walk_foot_height = given["width"], given["lift"]
        parameters.walk_com_height = 0.98 * robot.com_world()[2]  # it does not sink in a stride
        parameters.walk_max_dx_forward = parameters.walk_max_dy = given["width"]

        self._solver = placo.KinematicsSolver(robot)
        self._solver.dt = _TICK
        self._tasks = placo.WalkTasks()
        self._tasks.initialize_tasks(self._solver, robot)
        self._tasks.reach_initial_pose(np.eye(4), given["width"], parameters.walk_com_height, 0.0)
        self._solver.enable_velocity_limits(True)

        self._parameters = parameters  # the planners keep only a reference
        self._steps = placo.FootstepsPlannerRepetitive(parameters)
        self._generator = placo.WalkPatternGenerator(robot, parameters)
        self.steer(*given["velocity"])
        soles = map(placo.flatten_on_floor, (robot.get_T_world_left(), robot.get_T_world_right()))
        footsteps = self._steps.plan(placo.HumanoidRobot_Side.left, *soles)
        supports = placo.FootstepsPlanner.make_supports(footsteps, 0.0, True, True, True)
        self._plan = self._generator.plan(supports, robot.com_world(), 0.0)
        self.ticks = self._planned = 0

    def steer(self, vx: float, vy: float, wz: float) -> None:
        """Take a velocity [m/s, rad/s]. Only every second step goes sideways."""
        step = np.array([vx, 2.0 * vy, wz]) * self._step_time
        self._steps.configure(*step, _STEPS_AHEAD)

    def tick(self) -> None:
        """Move the model by 1 ms."""
        now, generator = self.ticks * _TICK, self._generator
        due = self.ticks - self._planned >= _REPLAN_TICKS
        if due and generator.can_replan_supports(self._plan, now):
            last = self._planned * _TICK
            supports = generator.replan_supports(self._steps, self._plan, now, last)
            self._plan = generator.replan(supports, self._plan, now)
            self._planned = self.ticks
        self._tasks.update_tasks_from_trajectory(self._plan, now)
        self.robot.update_kinematics()
        self._solver.solve(True)
        self.ticks += 1

    def com_error(self) -> float:
        """Return how far [m] the model's CoM is from the plan's."""
        planned = self._plan.get_p_world_CoM((self.ticks - 1) * _TICK)
        return float(np.linalg.norm(self.robot.com_world() - planned))


def main() -> None:
    """Print each tick's CPU time [us], and what shows that it really walked."""
    walk, error = PlacoWalk(json.loads(sys.stdin.readline())), 0.0
    start = walk.robot.com_world()
    for velocity, ticks in map(json.loads, sys.stdin):
        walk.steer(*velocity)
        costs = []
        for _ in range(ticks):
            before = time.thread_time_ns()
            walk.tick()
            costs.append((time.thread_time_ns() - before) / 1e3)
            error = max(error, walk.com_error())
        way = float(np.linalg.norm((walk.robot.com_world() - start)[:2]))
        print(json.dumps({"costs": costs, "way": way, "com_error": error}), flush=True)


if __name__ == "__main__":
    main()
