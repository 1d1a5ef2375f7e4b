"""The step planning stage: which command counts, and the footsteps for it."""

import math
from collections.abc import Iterable
from dataclasses import replace

from biped_core.errors import CommandError
from biped_core.reach import stance_soles
from biped_core.record import as_words
from biped_core.records import BOTH, Footsteps, Limits, PadCommand, Progress
from biped_core.robot import Robot
from biped_core.state import State
from step_planner.commands import Pad, TimedVelocity
from step_planner.footstep_list import Footstep, FootstepList, Window, plan_window
from step_planner.goal import Approach, Goal, plan_approach
from step_planner.leap import Leaps, hopping_foot
from step_planner.task import Task, TaskStatus, require_finite
from step_planner.trim import Trim
from step_planner.velocity import plan_velocity

_HALTED = "the robot was disabled, or had a fault"


class StepPlanner:
    """Answers each report of progress with the next `footsteps`.

    The latest command replaces the one before it. A gamepad that is held overrides them all, and
    its stop button blocks them all.
    """

    def __init__(self, robot: Robot) -> None:
        self.footsteps = Footsteps.zeros()
        self.status = TaskStatus()
        self.veto = ""  # a reason from outside to obey no command
        self._robot = Robot.zeros()  # a copy, whose `steps` the gait planner's limits replace
        as_words(self._robot)[:] = as_words(robot)
        self._velocity: TimedVelocity | None = None
        self._pad = Pad()
        self._trim = Trim.zeros()
        self._task: Task | None = None
        self._pad_task: Task | None = None  # the last one that the gamepad began
        self._moving = False  # it is asked to
        self._block = ""  # why it may not
        self._cause = ""  # of the last stop
        self._joined: float | None = None  # as in the last progress, if that was ready
        self._progress = progress = Progress.zeros()  # a copy, so that only `update` changes it
        self._limit_words, self._limits = as_words(progress.limits), b""  # to notice a change
        progress.standing = True
        stance_soles(robot, progress.soles)
        # Plans that are thrown away, so that all compiling is done before the robot moves.
        plan_velocity(robot, progress, 0j, 0.0, Trim.zeros(), Footsteps.zeros())
        plan_approach(robot, progress, Approach.zeros(), Footsteps.zeros())
        plan_window(robot, progress, Window.zeros(), Footsteps.zeros())

    def set_limits(self, limits: Limits) -> None:
        """Ask for no more than the gait planner's method can carry out."""
        if limits.known:
            self._progress.limits, self._robot.steps = limits, limits.steps

    def set_velocity(self, vx: float, vy: float, wz: float, timeout: float = math.inf) -> None:
        """Walk at that velocity [m/s, rad/s] for `timeout` [s]."""
        require_finite("the velocity", vx=vx, vy=vy, wz=wz)
        self._cancel("a velocity was commanded")
        self._velocity = TimedVelocity(complex(vx, vy), float(wz), self._progress.time, timeout)

    def walk_to(self, x: float, y: float, yaw: float) -> None:
        """Walk to that pose in odom [m, rad]."""
        self._require_footholds("the goal")
        self._begin(Goal(self._robot, x, y, yaw))

    def follow(self, footsteps: Iterable[Footstep]) -> None:
        """Stop, then walk these footholds. Until it stands, the first ones cannot be checked."""
        self._require_footholds("the list")
        soles = self._progress.soles if self._progress.standing else None
        self._begin(FootstepList(self._robot, footsteps, soles))

    def jump(self, flight_time: float) -> None:
        """Stop, then jump on both feet with that flight [s]."""
        self._begin(Leaps(self._robot, self._progress.limits, BOTH, 1, flight_time))

    def hop(self, side: str, count: int, flight_time: float) -> None:
        """Stop, then hop `count` times on one foot with that flight [s]."""
        foot = hopping_foot(side)
        self._begin(Leaps(self._robot, self._progress.limits, foot, count, flight_time))

    def set_pad(self, pad: PadCommand) -> None:
        """Obey the gamepad for as long as this command of its is valid. A jump may be refused."""
        if self._pad.velocity and not pad.valid_for:
            self._cause = "the enable button was released"
        if self._pad.take(pad, self._progress.time) and not self._block and not self._pad_jumps:
            self.jump(float(pad.jump))
            self._pad_task = self._task

    def drop_commands(self, reason: str = _HALTED) -> None:
        """Forget the velocity, the goal and the list, so that none of them resumes."""
        self._cancel(reason)
        self._velocity, self._cause = None, ""

    @property
    def intent(self) -> State:
        """`walking`, or `stopping` with its reason."""
        return State("walking") if self._moving else State("stopping", self._block or self._cause)

    def update(self, progress: Progress) -> None:
        """Plan the steps after those that `progress` reports as taken."""
        as_words(self._progress)[:], self.footsteps.time = as_words(progress), progress.time
        if (limits := self._limit_words.tobytes()) != self._limits:
            self._limits = limits
            self.set_limits(progress.limits)
        self._end_commands(progress)
        self.footsteps.leap.until = 0
        if self._task is not None:
            try:
                self.status = self._task.plan(progress, self.footsteps)
            except CommandError as error:
                self.status = TaskStatus("refused", reason=str(error))
            if self.status.state == "active":
                self._moving = True
                return
            self._task, self._cause = None, self.status.reason
        velocity = None if self._block else self._pad.velocity or self._velocity
        linear, turn = (velocity.linear, velocity.turn) if velocity else (0j, 0.0)
        self._moving = bool(linear or turn)
        if self._moving:
            self._cause = ""
        plan_velocity(self._robot, progress, linear, turn, self._trim, self.footsteps)

    def _end_commands(self, progress: Progress) -> None:
        """Drop each command that has run out, is overridden, or is not allowed."""
        now, pad = progress.time, self._pad
        if self._velocity and not self._velocity.holds(now):
            self._velocity, self._cause = None, "cmd_vel fell silent"
        if pad.velocity and not pad.velocity.holds(now):
            pad.velocity, self._cause = None, "the gamepad fell silent"
        if progress.halted:
            pad.halt()
            self.drop_commands()
        self._block = self.veto or pad.block
        if self._block:
            self.drop_commands(self._block)
        if pad.velocity and not self._pad_jumps:
            self._cancel("the gamepad took over")
        if self._pad_jumps and not pad.velocity:
            self._cancel(self._cause)
        joined = progress.joined if progress.ready else None
        if self._joined not in (None, joined):
            self._cancel("the gait planner began anew")
        self._joined = joined

    @property
    def _pad_jumps(self) -> bool:
        return self._task is not None and self._task is self._pad_task

    def _require_footholds(self, command: str) -> None:
        limits = self._progress.limits
        if limits.known and not limits.places_feet:
            raise CommandError(
                f"{command} is refused: this method chooses its own footholds, and takes only a "
                "velocity; the method takenaka walks goals and lists"
            )

    def _begin(self, task: Task) -> None:
        self._task, self._velocity, self.status = task, None, TaskStatus("active")

    def _cancel(self, reason: str) -> None:
        if self._task is not None:
            self._task, self.status = None, replace(self.status, state="cancelled", reason=reason)
