"""Notice a robot that keeps stepping after a stop, or strays from its steps, whatever the cause.

A push makes it do both, but only for `steps.recovery_time`.
"""

import math

from biped_core.planar import heading
from biped_core.records import Progress
from biped_core.robot import Robot

_CALM = 0.5  # [of steps.recovery_time] without an unexplained step, after which a bout is over
_SLACK = 0.1  # [of a step's length] by which it may miss, beyond steps.max_miss
_ADVICE = "something may be pushing or holding it, or a sensor may be off"


class StrayWatch:
    """Follows each bout of steps that no command explains."""

    def __init__(self, robot: Robot) -> None:
        self.finding = ""  # until it is forgiven
        self._robot = robot
        self._taken = 0  # as in the last progress
        self._aim: tuple[int, complex] | None = None  # the last foot to lift, and its aim in odom
        self._miss = 0j  # [m] of the step before that one
        self._began = self._latest = -math.inf  # [s] the first and the last step of the bout
        self._strayed = 0j  # [m] the sum of its misses

    def notices(self, progress: Progress, moving: bool, asked: bool) -> bool:
        """Return whether there is a new `finding`.

        The robot is commanded to be `moving`, or else to stop; steps may be `asked` for either.
        """
        if progress.standing or not progress.ready:
            self._aim, self._miss = None, 0j
        taken, self._taken = self._taken, int(progress.taken)
        if self._taken <= taken:
            return False
        settings, now, unasked = self._robot.steps, float(progress.time), not (moving or asked)
        before, miss = self._miss, self._measure_miss(progress, follows=self._taken == taken + 1)
        allowed = settings.max_miss + _SLACK * abs(progress.last.offset.xy.real)
        if not unasked and 0.5 * abs(before + miss) < allowed:
            return False
        if not 0.0 <= now - self._latest < _CALM * settings.recovery_time:
            self._began, self._strayed = now, 0j
        self._latest, self._strayed = now, self._strayed + miss
        if self.finding or now - self._began < settings.recovery_time:
            return False
        if not moving:
            self.finding = f"the robot kept stepping though it was to stand; {_ADVICE}"
        elif abs(self._strayed) > settings.max_stray:
            self.finding = (
                f"the robot strayed {abs(self._strayed):.1f} m from its command in "
                f"{now - self._began:.0f} s, and gave it up; {_ADVICE}"
            )
        return bool(self.finding)

    def forgive(self) -> None:
        """Give a fresh command a fresh start."""
        if self.finding:
            self.finding, self._latest = "", -math.inf

    def _measure_miss(self, progress: Progress, follows: bool) -> complex:
        """At a lift-off, return how far [m] the foot that lifted before has landed off its aim."""
        side, aim = int(progress.last.side), self._aim
        support = progress.soles[1 - side]
        self._miss = support.xy - aim[1] if aim and follows and aim[0] != side else 0j
        self._aim = side, support.xy + heading(support.yaw) * progress.last.offset.xy
        return self._miss
