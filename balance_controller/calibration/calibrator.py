"""A calibration inside the balancer's tick: move and sample, and then fit a little in each tick."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from balance_controller.calibration.fit import Fit
from balance_controller.calibration.motion import (
    FADE_TIME,
    RISE_TIME,
    Motion,
    displace,
    dither_ankles,
    squeeze_feet,
    twist_feet,
)
from balance_controller.calibration.sampling import DURATION, Samples, take_sample
from balance_controller.interfaces import (
    BodyCommand,
    EstimatedState,
    JointCommand,
    Measurement,
    Reference,
)
from balance_controller.supervision.supervisor import Supervisor
from biped_core.compute.record import as_words
from biped_core.errors import CalibrationError
from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import GRAVITY
from biped_core.messages import calibration as phases
from biped_core.messages import journal
from biped_core.messages.estimate import Estimate
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.profile.figures import Figure, settings_from

_PUSH = 0.5  # [of the sole's half-length] by which the DCM may leave its wave


class Calibrator:
    """Carries out the calibration that the plan asks for, and reports on it in the estimate.

    While it is `moving`, the balancer calls the four hooks around the parts of the feedback.
    While it is `busy`, it calls `update` at the end of every tick.
    """

    def __init__(
        self,
        robot: Robot,
        supervisor: Supervisor,
        measurement: Measurement,
        reference: Reference,
        estimate: Estimate,
        configure: Callable[[dict[str, Any]], None],
    ) -> None:
        self.figures: tuple[Figure, ...] = ()  # of the last calibration that was done
        self.moving = self.busy = False
        self.note = b""  # a payload of `journal.SAMPLED`, in the tick of the last sample
        self._samples, self._first = Samples.zeros(), 0.0  # [s] the time of the first
        self._robot, self._supervisor, self._measurement = robot, supervisor, measurement
        self._reference, self._estimate, self._report = reference, estimate, estimate.calibration
        self._configure, self._motion = configure, Motion.zeros()
        self._fit = Fit(robot, self._samples)
        self._loaded = 0.0  # [s] when both feet last bore weight
        self._compile()

    def obey(self, task_id: int) -> None:
        """Begin for a task that is new, and break off if `task_id` is not the one under way."""
        report, motion = self._report, self._motion
        if task_id != report.task_id:
            self._end(phases.WITHDRAWN)
        if task_id not in (0, report.task_id) and not self.moving:
            as_words(self._samples)[:] = as_words(motion)[:] = 0.0
            motion.start, motion.end = self._reference.ahead.time, math.inf
            report.task_id, report.phase = task_id, phases.MEASURING
            self._loaded = self._estimate.time
            report.moving = self.moving = self.busy = True

    def before_estimator(self) -> None:
        """Add the motion to the reference."""
        displace(self._robot, self._motion, self._reference)

    def before_stabilizer(self, state: EstimatedState) -> None:
        """Add the motion to the feet's CoPs."""
        twist_feet(self._robot, self._motion, self._reference, state)

    def before_solver(self, body: BodyCommand) -> None:
        """Add the motion to the soles."""
        soles, to_plan = self._measurement.soles, heading(-self._measurement.plan_yaw)
        shear = 0.5 * to_plan * complex(soles[RIGHT].shear - soles[LEFT].shear)
        squeeze_feet(self._robot, self._motion, self._reference, shear, body)

    def after_solver(self, state: EstimatedState, joints: JointCommand) -> None:
        """Add the motion to the joints."""
        dither_ankles(self._robot, self._motion, self._reference, state, joints)

    def update(self, now: float, balancing: bool) -> None:
        """Go on at `now` [s], once the targets are set. Without feedback the motion is gone."""
        report, motion, estimate = self._report, self._motion, self._estimate
        self.note = b""
        if self.moving and balancing:  # the gait planner is to see a robot that stands still
            estimate.com -= motion.com
            estimate.dcm -= motion.dcm
            estimate.zmp -= motion.zmp
        if not balancing:
            self._end(phases.WITHDRAWN)
        if report.phase == phases.MEASURING:
            self._measure(now)
        elif report.phase == phases.FITTING and not self.moving:
            self._fit_further()
        if now > motion.end + FADE_TIME or not balancing:
            report.moving = self.moving = False
            self.busy = report.phase == phases.FITTING
        self._supervisor.shaking.dithered = self.moving

    def _measure(self, now: float) -> None:
        robot, supervisor = self._robot, self._supervisor
        if problem := self._problem(now):
            self._end(problem)
        elif now >= self._motion.start + RISE_TIME:
            self._first = self._first if self._samples.count else now
            take_sample(robot, supervisor, self._samples)
            if self._samples.time >= DURATION:
                self._end(phases.FITTING)
                self._fit = Fit(robot, self._samples)
                zeros = np.asarray(supervisor.sensing.offsets).view(np.float64)
                self.note = journal.pack(self._first, now, *zeros)

    def _problem(self, now: float) -> int:
        """Return the phase in which a measurement has to end, or 0."""
        robot, soles = self._robot, self._measurement.soles
        plan = self._reference.plan
        error = abs(self._estimate.dcm - 0.5 * (plan.soles[LEFT].xy + plan.soles[RIGHT].xy))
        if error > _PUSH * robot.body.sole_corner.real or plan.swing_count:
            return phases.PUSHED
        if max(self._supervisor.sensing.ages) > robot.safety.sensor_timeout:
            return phases.UNSEEN
        touch = robot.balance.contact_load * robot.body.mass * GRAVITY
        if min(soles[LEFT].load, soles[RIGHT].load) > touch:
            self._loaded = now
        return phases.UNLOADED * (now > self._loaded + robot.safety.lift_time)

    def _fit_further(self) -> None:
        try:
            if self._fit.figures:
                self._configure(settings_from(self._fit.figures))
                self.figures, self._report.phase = self._fit.figures, phases.DONE
            else:
                self._fit.step()
        except CalibrationError:
            self._report.phase = phases.UNANSWERED

    def _end(self, phase: int) -> None:
        """Let the motion fade from this tick's command on, if a calibration is under way."""
        if self._report.phase in (phases.MEASURING, phases.FITTING):
            self._motion.end = min(self._motion.end, self._reference.ahead.time)
            self._report.phase = phase

    def _compile(self) -> None:
        robot, motion, reference = self._robot, Motion.zeros(), Reference.zeros()
        displace(robot, motion, reference)
        twist_feet(robot, motion, reference, EstimatedState.zeros())
        squeeze_feet(robot, motion, reference, 0j, BodyCommand.zeros())
        dither_ankles(robot, motion, reference, EstimatedState.zeros(), JointCommand.zeros())
        take_sample(robot, Supervisor.zeros(), Samples.zeros())
