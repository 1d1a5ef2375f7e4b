"""The step planning stage: which command counts, and the footsteps for it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from biped_core.errors import CommandError
from biped_core.reach import outward
from biped_core.records import Footsteps, PadCommand, Progress
from biped_core.robot import Robot
from step_planner.footstep_list import Footstep, FootstepList, Window, plan_window
from step_planner.goal import Approach, Goal, plan_approach
from step_planner.task import Task, TaskStatus, require_finite
from step_planner.trim import Trim
from step_planner.velocity import plan_velocity


@dataclass
class _Velocity:
    """A velocity whose timeout runs from the first sensor time at which it is seen."""

    linear: complex = 0j
    turn: float = 0.0
    timeout: float = 0.0
    expiry: float | None = None

    def holds(self, now: float) -> bool:
        if self.expiry is None:
            self.expiry = now + self.timeout
        return now < self.expiry


class StepPlanner:
    """Answers each report of progress with the next `footsteps`.

    The latest command replaces the one before it. A gamepad that is held overrides them all.
    """

    def __init__(self, robot: Robot) -> None:
        self.footsteps = Footsteps.zeros()
        self.status = TaskStatus()
        self._robot = robot
        self._velocity = self._pad = _Velocity()
        self._trim = Trim.zeros()
        self._task: Task | None = None
        self._was_ready = False
        self._progress = progress = Progress.zeros()
        progress.standing = True
        for side, sole in enumerate(progress.soles):
            sole.xy = 0.5j * outward(side) * robot.stance.width
        # Plans that are thrown away, so that all compiling is done before the robot moves.
        plan_velocity(robot, progress, 0j, 0.0, Trim.zeros(), Footsteps.zeros())
        plan_approach(robot, progress, Approach.zeros(), Footsteps.zeros())
        plan_window(robot, progress, Window.zeros(), Footsteps.zeros())

    def set_velocity(self, vx: float, vy: float, wz: float, timeout: float = math.inf) -> None:
        """Walk at that velocity [m/s, rad/s] for `timeout` [s]."""
        require_finite("the velocity", vx=vx, vy=vy, wz=wz)
        self._cancel("a velocity was commanded")
        self._velocity = _Velocity(complex(vx, vy), float(wz), timeout)

    def walk_to(self, x: float, y: float, yaw: float) -> None:
        """Walk to that pose in odom [m, rad]."""
        self._begin(Goal(self._robot, x, y, yaw))

    def follow(self, footsteps: Iterable[Footstep]) -> None:
        """Stop, then walk these footholds. Until it stands, the first ones cannot be checked."""
        soles = self._progress.soles if self._progress.standing else None
        self._begin(FootstepList(self._robot, footsteps, soles))

    def set_pad(self, pad: PadCommand) -> None:
        """Obey the gamepad for as long as this command of its is valid."""
        velocity = pad.velocity
        self._pad = _Velocity(complex(velocity.linear), float(velocity.turn), float(pad.valid_for))

    def update(self, progress: Progress) -> None:
        """Plan the steps after those that `progress` reports as taken."""
        if self._was_ready and not progress.ready:
            self._cancel("the robot was disabled")
        self._progress, self._was_ready, now = progress, bool(progress.ready), progress.time
        velocity = self._velocity if self._velocity.holds(now) else _Velocity()
        if self._pad.holds(now):
            self._cancel("the gamepad took over")
            velocity = self._pad
        if self._task is not None:
            try:
                self.status = self._task.plan(progress, self.footsteps)
            except CommandError as error:
                self.status = TaskStatus("refused", reason=str(error))
            if self.status.state == "active":
                return
            self._task = None
        linear, turn = velocity.linear, velocity.turn
        plan_velocity(self._robot, progress, linear, turn, self._trim, self.footsteps)

    def _begin(self, task: Task) -> None:
        self._task, self._velocity, self.status = task, _Velocity(), TaskStatus("active")

    def _cancel(self, reason: str) -> None:
        if self._task is not None:
            self._task, self.status = None, replace(self.status, state="cancelled", reason=reason)
