"""Detect a robot that keeps stepping after a stop, or strays from its steps, whatever the cause.

A push makes it do both, but only for `steps.recovery_time`. A landing error is x, y and yaw in
odom, with the yaw as the arc [m] that it sweeps at a leg's length.
"""

import math

import numpy as np

from biped_core.compute.record import Floats
from biped_core.geometry.planar import wrap
from biped_core.geometry.pose import Pose, compose
from biped_core.messages.footsteps import Progress
from biped_core.model.body import LEFT
from biped_core.model.robot import Robot

_QUIET = 0.5  # [of steps.recovery_time] without an unexplained step, after which an episode is over
_SLACK = 0.1  # [of a step's length] of landing error allowed beyond steps.max_miss
_ADVICE = "something may be pushing or holding it, or a sensor may be off"


class DeviationMonitor:
    """Tracks each episode of steps that no command explains."""

    def __init__(self, robot: Robot) -> None:
        self.finding = ""  # until it is cleared
        self._robot, self._arm = robot, float(robot.body.legs[LEFT].length)
        self._taken = 0  # as in the last progress
        self._driven = -math.inf  # [s] when it last was commanded to move
        self._aim = Pose.zeros()  # of the last foot to lift...
        self._aimed: int | None = None  # ...and which that is, unless the robot has stood since
        self._error = np.zeros(3)  # of the step before that one
        self._began = self._latest = -math.inf  # [s] the first and the last step of the episode
        self._strayed = np.zeros(3)  # the sum of its landing errors

    def update(self, progress: Progress, moving: bool, asked: bool) -> bool:
        """Return whether there is a new `finding`.

        The robot is commanded to be `moving`, or else to stop; steps may be `asked` for either.
        """
        now, taken, self._taken = float(progress.time), self._taken, int(progress.taken)
        self._driven = now if moving else min(self._driven, now)
        if progress.standing or self._taken not in (taken, taken + 1):
            self._aimed = None
        if self._taken <= taken or not self._extends_episode(progress, asked) or self.finding:
            return False
        settings, (x, y, arc) = self._robot.steps, self._strayed
        if now - max(self._began, self._driven) >= settings.recovery_time:
            self.finding = f"the robot kept stepping though it was to stand; {_ADVICE}"
        elif now - self._began >= settings.recovery_time and (
            math.hypot(x, y, arc) > settings.max_stray
        ):
            self.finding = (
                f"the robot strayed by {math.hypot(x, y):.1f} m and {abs(arc) / self._arm:.1f} rad "
                f"from its command in {now - self._began:.0f} s; {_ADVICE}"
            )
        return bool(self.finding)

    def clear(self) -> None:
        """Forget the finding, as a fresh command has come."""
        if self.finding:
            self.finding, self._latest = "", -math.inf

    def _extends_episode(self, progress: Progress, asked: bool) -> bool:
        """At a lift-off, return whether that step was not asked for, or the last stride missed."""
        settings, now = self._robot.steps, float(progress.time)
        quiet = _QUIET * settings.recovery_time
        before, self._error = self._error, self._landing_error(progress)
        allowed = settings.max_miss + _SLACK * abs(progress.last.offset.xy.real)
        unasked = not asked and now - self._driven > quiet  # sooner, it just closes the feet
        if not unasked and 0.5 * math.hypot(*(before + self._error)) < allowed:
            return False
        if not 0.0 <= now - self._latest < quiet:
            self._began, self._strayed = now, np.zeros(3)
        self._latest, self._strayed = now, self._strayed + self._error
        return True

    def _landing_error(self, progress: Progress) -> Floats:
        """Return how far off its aim the foot that now bears the robot has landed."""
        side, error = int(progress.last.side), np.zeros(3)
        support = progress.soles[1 - side]
        if self._aimed == 1 - side:
            way, turn = support.xy - self._aim.xy, wrap(support.yaw - self._aim.yaw)
            error[:] = way.real, way.imag, turn * self._arm
        compose(support, progress.last.offset, self._aim)
        self._aimed = side
        return error
