"""The step planning stage: which command counts, and the footsteps for it."""

import math

from biped_core.errors import CommandError
from biped_core.records import Footsteps, PadCommand, Progress
from biped_core.robot import Robot
from step_planner.velocity import plan_velocity


class StepPlanner:
    """Answers each report of progress with the next `footsteps`."""

    def __init__(self, robot: Robot) -> None:
        self.footsteps = Footsteps.zeros()
        self._robot = robot
        self._command = _Command()
        self._pad = _Command()
        plan_velocity(robot, Progress.zeros(), 0j, 0.0, Footsteps.zeros())  # compiles it

    def set_velocity(self, vx: float, vy: float, wz: float, timeout: float = math.inf) -> None:
        """Walk at that velocity [m/s, rad/s] for `timeout` [s], unless the gamepad is held."""
        try:
            finite = math.isfinite(vx) and math.isfinite(vy) and math.isfinite(wz)
        except (TypeError, OverflowError):
            finite = False
        if not finite:
            raise CommandError(
                f"the velocity (vx={vx!r}, vy={vy!r}, wz={wz!r}) is refused; "
                "each must be a finite number, in m/s or rad/s"
            )
        self._command = _Command(complex(vx, vy), float(wz), timeout)

    def set_pad(self, pad: PadCommand) -> None:
        """Obey the gamepad for as long as this command of its is valid."""
        velocity = pad.velocity
        self._pad = _Command(complex(velocity.linear), float(velocity.turn), float(pad.valid_for))

    def update(self, progress: Progress) -> None:
        """Plan the steps after those that `progress` reports as taken."""
        now = progress.time
        command_alive = self._command.alive(now)
        if self._pad.alive(now):
            linear, turn = self._pad.linear, self._pad.turn
        elif command_alive:
            linear, turn = self._command.linear, self._command.turn
        else:
            linear, turn = 0j, 0.0
        plan_velocity(self._robot, progress, linear, turn, self.footsteps)


class _Command:
    """A velocity whose timeout runs from the first sensor time at which it is seen."""

    def __init__(self, linear: complex = 0j, turn: float = 0.0, timeout: float = 0.0) -> None:
        self.linear, self.turn = linear, turn
        self._timeout = timeout
        self._expiry: float | None = None

    def alive(self, now: float) -> bool:
        if self._expiry is None:
            self._expiry = now + self._timeout
        return now < self._expiry
