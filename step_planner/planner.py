"""The step planning stage: which command counts, and the footsteps for it."""

import math
import sys
from collections.abc import Iterable
from dataclasses import replace

from biped_core.compute.record import Floats, as_words
from biped_core.errors import CommandError
from biped_core.messages.commands import PadCommand
from biped_core.messages.footsteps import BOTH, Footsteps, Limits, Progress
from biped_core.messages.state import State
from biped_core.model.robot import Robot
from biped_core.motion.reach import stance_soles
from step_planner.calibration import Calibration
from step_planner.commands import STOPPED, Pad, TimedVelocity, VelocityStream
from step_planner.deviation import DeviationMonitor
from step_planner.footholds import Footholds, Footstep, check_rows, rows_of
from step_planner.footstep_list import FootstepList, plan_rows
from step_planner.goal import Approach, Goal, plan_approach
from step_planner.leap import Leaps, hopping_foot
from step_planner.task import StallTimer, Task, TaskStatus, require_numbers
from step_planner.velocity import LandingBias, plan_velocity

_HALTED = "the robot was disabled, or had a fault"
_OVERRIDDEN = "the gamepad had overridden cmd_vel; release the enable button, or pause cmd_vel"


class StepPlanner:
    """Answers each report of progress with the next `footsteps`.

    The latest command replaces the one before it. A gamepad that is held overrides them all, and
    its stop button blocks them all.
    """

    def __init__(self, robot: Robot) -> None:
        self.footsteps = Footsteps.zeros()
        self.status = TaskStatus()
        self.veto = ""  # a reason from outside to obey no command
        self.failure = ""  # of the gait planner's generator
        self._robot = Robot.zeros()  # a copy, whose `steps` the gait planner's limits replace
        as_words(self._robot)[:] = as_words(robot)
        self._memory = self.footsteps.memory
        self._velocity: TimedVelocity | None = None
        self._stream = VelocityStream(self._robot.steps)
        self._pad = Pad(self._memory)
        self._bias = LandingBias.zeros()
        self._deviation = DeviationMonitor(self._robot)
        self._task: Task | None = None
        self._pad_task: Task | None = None  # the last one that the gamepad began
        self._stall = StallTimer(self._robot)
        self._moving = False  # it is asked to
        self._block = ""  # why it may not
        self._cause = ""  # of the last stop
        self._stop_due = False  # a stop has come since the last update, even if it is over
        self._strayed_from = False  # the velocity that streams is one that it has strayed from
        self._joined: float | None = None  # as in the last progress, if that was ready
        self._progress = progress = Progress.zeros()  # a copy, so that only `update` changes it
        self._limit_words, self._limits = as_words(progress.limits), b""  # to notice a change
        progress.standing = True
        stance_soles(robot, progress.soles)
        # Plans that are thrown away, so that all compiling is done before the robot moves.
        plan_velocity(robot, progress, 0j, 0.0, LandingBias.zeros(), Footsteps.zeros())
        plan_approach(robot, progress, Approach.zeros(), Footsteps.zeros())
        plan_rows(robot, progress, Footholds.zeros(), 0, 0, Footsteps.zeros())
        check_rows(robot, Footholds.zeros(), 0, 0)

    def set_limits(self, limits: Limits) -> None:
        """Ask for no more than the gait planner's method can carry out."""
        if limits.known:
            self._progress.limits, self._robot.steps = limits, limits.steps

    def set_robot(self, robot: Robot) -> None:
        """Take other settings at once, but for `steps`, which come with the method's limits."""
        as_words(self._robot)[:] = as_words(robot)
        self.set_limits(self._progress.limits)

    def set_velocity(self, vx: float, vy: float, wz: float, timeout: float = math.inf) -> None:
        """Walk at that velocity [m/s, rad/s] for `timeout` [s]."""
        require_numbers("the velocity", sys.float_info.max, vx=vx, vy=vy, wz=wz)
        self._strayed_from &= self._stream.flows and bool(vx or vy or wz)
        self._stream.hear()
        if not self._strayed_from:
            self._end_task("a velocity was commanded")
            self._velocity = TimedVelocity(complex(vx, vy), float(wz), self._progress.time, timeout)

    def walk_to(self, x: float, y: float, yaw: float) -> None:
        """Walk to that pose in odom [m, rad]."""
        self._require_footholds("the goal")
        require_numbers("the goal", x=x, y=y, yaw=yaw)
        self._begin(Goal(self._robot, complex(x, y), float(yaw)))

    def follow(self, footsteps: Iterable[Footstep], step_off: bool | None = None) -> None:
        """Stop, then walk these footholds. Until it stands, the first ones cannot be checked."""
        self.follow_rows(rows_of(footsteps), step_off)

    def follow_rows(self, rows: Floats, step_off: bool | None = None) -> None:
        """Do the same for rows of side, x, y, z and yaw. `step_off` overrides the profile's."""
        self._require_footholds("the list")
        soles = self._progress.soles if self._progress.standing else None
        step_off = bool(self._robot.steps.step_off if step_off is None else step_off)
        self._begin(FootstepList(self._robot, rows, soles, step_off))

    def jump(self, flight_time: float) -> None:
        """Stop, then jump on both feet with that flight [s]."""
        self._begin(Leaps(self._robot, self._progress.limits, BOTH, 1, flight_time))

    def hop(self, side: str, count: int, flight_time: float) -> None:
        """Stop, then hop `count` times on one foot with that flight [s]."""
        foot = hopping_foot(side)
        self._begin(Leaps(self._robot, self._progress.limits, foot, count, flight_time))

    def calibrate(self) -> None:
        """Stop, then have the balancer identify the robot."""
        self._begin(Calibration(self._robot, int(self._memory.task_id) + 1))

    def set_pad(self, pad: PadCommand) -> None:
        """Obey the gamepad for as long as this command of its is valid. A jump may be refused."""
        was_held, jumps = self._pad.velocity, self._pad.take(pad, self._progress.time)
        if was_held and not self._pad.velocity:
            self._cause = "the enable button was released"
        self._stop_due |= bool(pad.stop or pad.latched)
        if jumps and not (self.veto or self._pad.block or self._pad_jumps):
            self.jump(float(pad.jump))
            self._pad_task = self._task

    def set_failure(self, failure: str) -> None:
        """Take `GaitPlanner.failure` when it changes. A task under way fails with it."""
        self.failure = failure
        if failure:
            self._end_task(failure, failed=True)
            self.drop_commands()

    def drop_commands(self, reason: str = _HALTED) -> None:
        """Forget the velocity, the goal and the list, so that none of them resumes."""
        self._end_task(reason)
        self._velocity, self._cause = None, ""

    def next_id(self) -> int:
        """Return an id that no task has had."""
        self._memory.task_id += 1
        return int(self._memory.task_id)

    @property
    def calibrating(self) -> bool:
        """Whether the task under way is a calibration."""
        return isinstance(self._task, Calibration)

    @property
    def intent(self) -> State:
        """`walking`, `stopping` with its reasons, or a `fault` for the balancer to latch."""
        if self.failure:
            return State("fault", self.failure)
        if self._moving:
            return State("walking")
        reasons = self._deviation.finding, self._block or self._cause
        return State("stopping", "; ".join(filter(None, reasons)))

    def update(self, progress: Progress) -> None:
        """Plan the steps after those that `progress` reports as taken."""
        self._stream.wait(progress.time - self._progress.time)
        as_words(self._progress)[:], self.footsteps.time = as_words(progress), progress.time
        if (limits := self._limit_words.tobytes()) != self._limits:
            self._limits = limits
            self.set_limits(progress.limits)
        if not self._memory.known:
            self._restore_latches(progress)
        self._end_commands(progress)
        if self._deviation.update(progress, self._moving, bool(self.footsteps.count)):
            self._give_up()
        self.footsteps.leap.until = self._memory.calibration = 0
        self._moving = self._plan_task(progress) or self._plan_velocity(progress)
        if progress.calibration.moving:
            self.footsteps.count = self.footsteps.leap.until = 0
        if self._moving:
            self._cause = ""
            self._deviation.clear()

    def _plan_task(self, progress: Progress) -> bool:
        """Plan the task's steps, and return whether it goes on."""
        if self._task is None:
            return False
        try:
            status = self._task.plan(progress, self.footsteps)
        except CommandError as error:
            status = TaskStatus("refused", reason=str(error))
        self.status = replace(status, id=self.status.id)
        if status.state != "active":
            self._task = None
        elif reason := self._stall.verdict(progress, self._task.headway):
            self._end_task(reason, failed=True)
        self._cause = self.status.reason
        return self._task is not None

    def _plan_velocity(self, progress: Progress) -> bool:
        """Plan the steps for the velocity that counts, and return whether that is other than 0."""
        velocity = self._pad.velocity or (None if self._memory.overridden else self._velocity)
        linear, turn = (
            (velocity.linear, velocity.turn) if velocity and not self._block else (0j, 0.0)
        )
        plan_velocity(self._robot, progress, linear, turn, self._bias, self.footsteps)
        return bool(linear or turn)

    def _restore_latches(self, progress: Progress) -> None:
        """Take over what the step planner before this one had latched."""
        own, kept = self._memory, progress.memory
        own.known, own.task_id = True, max(own.task_id, kept.task_id)
        own.stopped |= kept.stopped
        own.held_through |= kept.held_through
        own.overridden |= kept.overridden
        if kept.overridden:
            self._stream.expect()

    def _end_commands(self, progress: Progress) -> None:
        """Drop each command that has run out, is overridden, or is not allowed."""
        now, pad, memory = progress.time, self._pad, self._memory
        if self._velocity and not self._velocity.holds(now):
            self._velocity, self._cause = None, "cmd_vel fell silent"
        memory.overridden = self._stream.flows and bool(memory.overridden or pad.velocity)
        if pad.velocity and not pad.velocity.holds(now):
            pad.velocity, self._cause = None, "the gamepad fell silent"
        if progress.halted:
            pad.halt()
            self.drop_commands()
            self._deviation.clear()
        self._block = self.veto or pad.block
        if self._block or self._stop_due:
            self.drop_commands(self._block or STOPPED)
        self._stop_due = False
        if memory.overridden and not pad.velocity and self._velocity:
            self._cause = _OVERRIDDEN
        if pad.velocity and not self._pad_jumps:
            self._end_task("the gamepad took over")
        if self._pad_jumps and not pad.velocity:
            self._end_task(self._cause)
        joined = progress.joined if progress.ready else None
        if self._joined not in (None, joined):
            self._end_task("the gait planner began anew")
        self._joined = joined

    def _give_up(self) -> None:
        """Obey nothing of what the robot has strayed from."""
        self._end_task(self._deviation.finding, failed=True)
        if self._moving:
            self._pad.halt()
            self._block = self.veto or self._pad.block
            self._velocity, self._strayed_from = None, self._stream.flows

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
        self._task, self._velocity, self._stall = task, None, StallTimer(self._robot)
        self._joined = None  # the gait planner may just be beginning anew, with new settings
        self.status = TaskStatus("active", id=self.next_id())

    def _end_task(self, reason: str, failed: bool = False) -> None:
        if self._task is not None:
            self._task = None
            self.status = replace(
                self.status, state="failed" if failed else "cancelled", reason=reason
            )
