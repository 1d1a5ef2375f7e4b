"""From enabling to the first feedback: hold still, check the sensors, and sway if asked to."""

from collections.abc import Sequence

import numpy as np

from balance_controller.sensing.health import VALID, is_confirmed
from balance_controller.supervision.checks import Checks
from balance_controller.supervision.clock import SensorClock
from balance_controller.supervision.reasons import describe_dead, describe_loss
from balance_controller.supervision.supervisor import Supervisor
from balance_controller.supervision.sway import Sway
from balance_controller.supervision.targets import ease, rise_time
from balance_controller.supervision.tracking import Tracking
from biped_core.compute.record import Floats
from biped_core.model.robot import Robot

_RATE_SAMPLES = 4  # from which the sample rate is judged
_HANGING_TIME = 0.5  # [s] without ground before the legs move; a robot may be settling onto it
_SETTLING, _REPORT_PERIOD = 0.15, 2.0  # [s]
_RETREAT_TIME = 0.08  # [s]
_CHECKING = "checking the sensors"
_RISING, _SWAYING = "in the air, to the stance", "swaying, to check the sensors"
_RETREATING = "back to where it began"


class StartUp:
    """Sets the desired angles while there is no feedback."""

    def __init__(
        self,
        robot: Robot,
        joints: Sequence[str],
        supervisor: Supervisor,
        clock: SensorClock,
        sway: bool,
    ) -> None:
        self.checks = Checks(robot, supervisor.static)
        self.problem = _CHECKING  # the first check that fails, as of the last report
        self.motion = ""  # what the legs are doing, if they move
        self.verdict = ""  # what the sway has shown to be wrong
        self._robot, self._joints, self._supervisor, self._clock = robot, joints, supervisor, clock
        self._sway = Sway(robot) if sway else None  # until it has passed
        self._stance = np.array(robot.stance_angles)
        self._held = self._goal = self._stance  # [rad] the two ends of a motion
        self._elapsed = self._duration = 0.0  # [s] of that motion
        self._hanging = 0.0  # [s]
        self._until_report = _SETTLING  # [s]
        self._take_over = True
        self._seen = np.zeros(12, bool)  # each joint's angle, since the take-over began
        hinges = [joint for leg in robot.body.legs for joint in leg.joints]
        self._limits = np.array([(joint.lower, joint.upper) for joint in hinges]).T
        self._set_targets(self._held)

    def take_over(self) -> None:
        """End any motion, and hold the measured angles as soon as there are any."""
        self.motion, self.verdict, self._hanging, self._take_over = "", "", 0.0, True
        self._seen[:] = False
        self._supervisor.targets.desired = self._supervisor.targets.sent

    def retune(self) -> None:
        """Read the settings anew."""
        self._stance[:] = self._robot.stance_angles
        if self._sway and not self.motion and not self._sway.suits(self._robot):
            self._sway = Sway(self._robot)

    def retreat(self) -> None:
        """Undo what feedback has done since it began, a moment ago."""
        self._begin(_RETREATING, self._held, _RETREAT_TIME)

    def update(self, dt: float, commanding: bool, go: bool) -> bool:
        """Take the last tick's sample, and return whether feedback may begin.

        `commanding` says that targets have gone to the robot, and `go` that it may move.
        """
        supervisor, checks = self._supervisor, self.checks
        if self._take_over or not commanding:
            self._hold_measured(commanding)

        dead = describe_dead(self._robot, supervisor.sensing, self._joints)
        if dead:
            checks.forget()
        else:
            checks.add(dt)
        blocked = dead or self._check_rate() or _CHECKING * self._take_over or checks.imu()
        problem = blocked or checks.stand()
        self._report(problem, dt)
        if (self.motion == _RISING and not go) or (self.motion == _SWAYING and (dead or not go)):
            self.take_over()
        self._hanging = self._hanging + dt if go and not blocked and checks.hanging else 0.0
        if self.motion:
            self._move(dt)
        elif 0.0 < self._hanging - _HANGING_TIME <= dt:
            self._begin(
                _RISING, self._stance, rise_time(self._robot, self._stance, supervisor.targets.sent)
            )
        elif go and not problem:
            self._held = np.array(supervisor.targets.sent)
            if self._sway is None:
                return True
            self._begin(_SWAYING, self._held, self._sway.duration)
        return False

    def _hold_measured(self, commanding: bool) -> None:
        """Until the angles are confirmed, a first one that was sent may turn out to be a spike.

        Of two that disagree, the one nearer the stance is held.
        """
        sensing, sent = self._supervisor.sensing, np.array(self._supervisor.targets.sent)
        measured = np.array(sensing.readings.joint_positions)
        if commanding:
            further = np.abs(measured - self._stance) > np.abs(sent - self._stance)
            measured = np.where(self._seen & further, sent, measured)
        self._seen |= np.asarray(sensing.joints)["flaw"] == VALID
        self._take_over = not is_confirmed(sensing)
        if np.abs(measured - sent).max() > self._robot.safety.max_takeover or not commanding:
            self._set_targets(measured)

    def _report(self, problem: str, dt: float) -> None:
        """Pass on a problem only if it lasts, and its figures only now and then."""
        self._until_report -= dt
        if not problem:
            self.problem, self._until_report = "", _SETTLING
        elif self._until_report <= 0.0:
            self.problem, self._until_report = problem, _REPORT_PERIOD

    def _check_rate(self) -> str:
        clock, least = self._clock, self._robot.safety.min_rate
        if clock.samples >= _RATE_SAMPLES and clock.period > 1.0 / least:
            return (
                f"the joint states come at a rate of only {1.0 / clock.period:.0f} Hz; set the "
                f"controller manager's update_rate to 1000 (safety.min_rate is {least:g} Hz)"
            )
        if clock.loss > self._robot.safety.max_loss:
            return describe_loss(clock.loss)
        return clock.fault or (_CHECKING if clock.samples < _RATE_SAMPLES else "")

    def _begin(self, motion: str, goal: Floats, duration: float) -> None:
        self.motion, self._elapsed, self._duration = motion, 0.0, duration
        self._held, self._goal = np.array(self._supervisor.targets.sent), goal
        self._move(0.0)

    def _move(self, dt: float) -> None:
        self._elapsed += dt
        desired = self._held + (self._goal - self._held) * ease(self._elapsed / self._duration)
        done = self._elapsed >= self._duration
        if self._sway and self.motion == _SWAYING:
            desired += self._sway.advance(self._elapsed, dt, self._supervisor.static)
            if done:
                self.verdict = self._sway.verdict()
                self._sway = self._sway if self.verdict else None
        self._supervisor.targets.desired, self.motion = desired, "" if done else self.motion

    def _set_targets(self, angles: Floats) -> None:
        targets, sensing = self._supervisor.targets, self._supervisor.sensing
        targets.sent = targets.desired = sensing.expected = np.clip(angles, *self._limits)
        self._supervisor.tracking = Tracking.zeros()
