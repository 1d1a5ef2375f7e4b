"""The balancing stage, and the robot's state machine.

Enabled, it goes from `disabled` over `rising` to `standing`, and then round `walking` and
`stopping`. A `fault` can come in any state, and only a reset leaves it, for `disabled`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from balance_controller.adaptation.gains import sets_gains
from balance_controller.calibration.calibrator import Calibrator
from balance_controller.estimation.estimator import DcmEstimator
from balance_controller.interfaces import (
    BodyCommand,
    EstimatedState,
    Estimator,
    JointCommand,
    Measurement,
    Reference,
    Solver,
    Stabilizer,
)
from balance_controller.sensing.encoders import distrust
from balance_controller.sensing.health import (
    CONTRADICTED,
    JUMPED,
    is_confirmed,
    start_sensing,
)
from balance_controller.stabilization.stabilizer import DcmStabilizer
from balance_controller.supervision.alarms import (
    DEAD,
    FALLEN,
    LIFTED,
    NO_JOINTS,
    OFF,
    OFFSET,
    RUNAWAY,
    STUCK,
    SWAPPED,
    TURNED,
)
from balance_controller.supervision.clock import SensorClock
from balance_controller.supervision.plan_feed import PlanFeed
from balance_controller.supervision.plugins import GuardedPart
from balance_controller.supervision.reasons import (
    ENDS_FEEDBACK,
    describe_alarm,
    describe_dead,
    describe_loss,
)
from balance_controller.supervision.resync import Resync
from balance_controller.supervision.start_up import StartUp
from balance_controller.supervision.supervisor import (
    BALANCING,
    OPEN_LOOP,
    RISING,
    STARTING,
    Supervisor,
    after_feedback,
    before_feedback,
    compile_supervisor,
    has_risen,
)
from balance_controller.supervision.tuner import Tuner
from balance_controller.supervision.wiring import Wiring
from balance_controller.whole_body.solver import IkSolver
from biped_core.compute.record import Floats
from biped_core.errors import CommandError
from biped_core.geometry.spatial import UP, about, put_matrix
from biped_core.messages.estimate import Estimate
from biped_core.messages.readings import Readings, Wrench
from biped_core.messages.state import State
from biped_core.model.robot import Robot
from biped_core.model.tuning import Change
from biped_core.plugins import Setup, make_plugin
from biped_core.profile.changes import Changes, checked
from biped_core.profile.registry import DEFAULT_PART, Kind
from biped_core.profile.schema import Profile

_HALTING, _HALTED = State("stopping", "disabled"), State("disabled", "keeping the balance")
_TOGETHER = 3  # joints off at once: encoders slip one by one, so these have really moved
_NOTABLE_LAG = 0.005  # [s]
_HANDOVER_TIME = 0.1  # [s] in which the targets go over from a failed plug-in's


class Balancer:
    """Answers each sensor sample with joint `targets`, and every 5 ms with an `estimate`."""

    def __init__(self, profile: Profile, robot: Robot, sway: bool = False) -> None:
        self.measurement, self.reference = Measurement.zeros(), Reference.zeros()
        put_matrix(self.measurement.rotation, about(UP, 0.0))  # until the IMU is heard
        self.estimated_state, self.estimate = EstimatedState.zeros(), Estimate.zeros()
        self.body, self._joints = BodyCommand.zeros(), JointCommand.zeros()
        self.supervisor = supervisor = Supervisor.zeros()
        self.clock = SensorClock(robot.safety)
        self.feed = PlanFeed(robot, self.estimate, self.reference.plan)
        self.targets: Floats = np.asarray(supervisor.targets.sent)  # a view, updated in place
        self.enabled = False
        self.commanding = False  # set by the caller once `targets` have gone to the robot
        self.veto = ""  # a reason from outside not to begin
        self._robot, self._joint_names = robot, profile.joint_names
        self._plugins: list[GuardedPart] = []
        self._estimator = self._make_part("estimator", Estimator, DcmEstimator, profile)
        self._stabilizer = self._make_part("stabilizer", Stabilizer, DcmStabilizer, profile)
        self._solver = self._make_part("solver", Solver, IkSolver, profile)
        self._start_up = StartUp(robot, profile.joint_names, supervisor, self.clock, sway)
        self.calibrator = Calibrator(
            robot, supervisor, self.measurement, self.reference, self.estimate, self.configure
        )
        self._resync: Resync | None = None  # once joints have failed to follow, until a reset
        self._fault = ""  # until reset
        self._alarms = 0  # that have been raised since then
        self._next_report = 0.0  # [s]
        self._new_gains = False  # are being blended in, so the old ones' shaking will not count
        self.tuner = Tuner(profile, robot, self.feed)
        self._retune()
        start_sensing(robot, supervisor.sensing)
        compile_supervisor(robot)

    def update(self, readings: Readings) -> bool:
        """Take one sample, and return whether `estimate` is due at the gait planner."""
        robot, clock, supervisor, estimate = self._robot, self.clock, self.supervisor, self.estimate
        dt = clock.advance(float(readings.time))
        if dt is None:
            return False
        measurement, reference, state = self.measurement, self.reference, self.estimated_state
        body, joints, now = self.body, self._joints, clock.now
        if self.tuner.busy:
            self.tuner.advance(dt)
            self._retune()

        if before_feedback(
            robot,
            supervisor,
            readings,
            measurement,
            reference,
            state,
            now,
            dt,
            clock.gap,
            clock.lost,
        ):
            self._feed_back()
        alarms = after_feedback(
            robot, supervisor, measurement, reference, state, body, joints, estimate
        )

        if alarms:
            self._on_alarms(alarms)
        if clock.fault and not self._fault and self.balancing:
            self.fail(f"the sensors' clock is wrong: {clock.fault}")
        if clock.loss > self._max_loss and not (self._fault or alarms) and self.balancing:
            self.fail(describe_loss(clock.loss))
        if self.calibrator.busy:
            self.calibrator.update(now, self.balancing)
        if supervisor.mode != BALANCING:
            self._start_up_step(dt)
        if clock.now + 0.25 * dt < self._next_report:
            return False
        self._next_report = max(self._next_report, clock.now - dt) + self._period
        self.feed.keep_up()
        disabled = not self.enabled and supervisor.has_balanced
        estimate.halted = halted = bool(self._fault or disabled)
        settled = supervisor.mode == BALANCING and not self.tuner.holding
        estimate.ready = settled and (not halted or self.feed.is_stepping)
        self.calibrator.obey(self._calibration_asked())
        return True

    def enable(self, enabled: bool) -> None:
        """Begin from the measured angles; or stop walking, and only keep the balance."""
        if enabled and self._fault:
            raise CommandError(f"enabling is refused until a reset, after the fault: {self._fault}")
        if enabled and not self.enabled and not self.balancing:
            self._start_up.take_over()
        self.enabled = enabled

    def check_change(self, news: Changes, anew: list[str], intent: State) -> None:
        """Raise `CommandError` unless those settings can change now. See `Tuner.check`."""
        moving = self.state(intent).name == "rising" or self.feed.is_stepping
        moving |= self.balancing and intent.name == "walking"
        self.tuner.check(news, anew, self.balancing, moving)

    def change(self, change: Change, anew: bool = False) -> None:
        """Blend in what `tuner.prepare` has returned. The gait planner may begin `anew`."""
        self.tuner.take(change, anew, self.balancing)
        self._new_gains |= any(map(sets_gains, change.news))
        self._retune()

    def configure(self, values: Changes) -> None:
        """Blend in settings of its own finding that may change in motion, such as `hardware.*`.

        `Walker` and the node see that `tuner.changes` is another, and journal it and pass it on.
        """
        tuner = self.tuner
        self.change(tuner.prepare({**tuner.changes, **checked(tuner.profile, values)}))

    def fail(self, reason: str) -> None:
        """Latch a fault: stop walking, and obey nothing until a reset."""
        self._fault = f"{self._fault}; then {reason}" if self._fault else reason

    def reset(self) -> None:
        """Leave a fault for `disabled`. Without a fault, nothing changes."""
        if not self._fault:
            return
        sensing, clock, gyro = self.supervisor.sensing, self.clock, self.supervisor.sensing.imu[1]
        if self.balancing and gyro.flaw == CONTRADICTED and not self.feed.is_stepping:
            self._end_feedback()  # only the checks of a new start can clear it
        dead = describe_dead(self._robot, sensing, self._joint_names) or clock.fault
        dead = dead or describe_loss(clock.loss) * (clock.loss > self._max_loss)
        if self.balancing and (dead or self.feed.is_stepping):
            raise CommandError(f"the reset is refused: {dead or 'the robot has yet to stand'}")
        offset = self._alarms & OFFSET or not self.balancing
        self._fault, self._alarms, self.enabled, self._resync = "", 0, False, None
        if offset:
            sensing.offsets = [Wrench.zeros()] * 2  # they are measured anew in the next swings
        if not self.balancing:
            self._start_up.take_over()
        for plugin in self._plugins:
            if plugin.failed:
                plugin.failed, self.supervisor.handover = False, self._robot.balance.settle_time

    @property
    def faulted(self) -> bool:
        """Whether a fault is latched."""
        return bool(self._fault)

    @property
    def knows_joints(self) -> bool:
        """Whether the latest samples agree on the joints' angles, so `targets` can begin there."""
        return is_confirmed(self.supervisor.sensing)

    @property
    def balancing(self) -> bool:
        """Whether feedback is on."""
        return bool(self.supervisor.mode != OPEN_LOOP)

    @property
    def warnings(self) -> list[str]:
        """What the feedback has had to learn of the robot, which a calibration would tell it."""
        reference, hardware = self.reference, self._robot.hardware
        stated = max(hardware.delay + hardware.servo_lag, self._robot.balance.lead)
        unstated = self._robot.balance.lead + reference.delay - stated
        shook, fits = self.supervisor.shaking.shook, self.supervisor.joint_fits
        found = {
            "the robot shook, so the gains have backed off": shook and reference.back_off > 0.0,
            "the joints lag more than the profile says": unstated > _NOTABLE_LAG,
            "the servos are stiffer than the profile says": fits.sag.xx and reference.stiffening,
        }
        return [f"{text}; calibrate the robot" for text, holds in found.items() if holds]

    def state(self, intent: State) -> State:
        """Return the robot's state, given what the step planner has in mind."""
        feed, start_up = self.feed, self._start_up
        if self._fault:
            return State("fault", self._fault)
        if not self.balancing:
            if start_up.motion:
                return State("rising", start_up.motion)
            return State("disabled", self.veto or start_up.problem)
        stepping = feed.is_stepping
        if not self.enabled:
            return _HALTING if stepping else _HALTED
        if self.supervisor.mode != BALANCING:
            overdue = has_risen(self._robot, self.supervisor, self.clock.now)
            return State("rising", start_up.checks.weight() if overdue else "")
        if feed.is_silent:
            intent = State("stopping", "the gait planner is silent")
        elif feed.plan.time - feed.plan.heard > self._robot.safety.node_timeout:
            intent = State("stopping", "the step planner is silent")
        return intent if stepping else State("standing", intent.reason)

    def _retune(self) -> None:
        """Renew each setting that is kept as a Python float, which is quicker to read."""
        robot = self._robot
        self._period, self._max_loss = float(robot.gait.period), float(robot.safety.max_loss)
        self.clock.retune(robot.safety)
        self.feed.retune()
        if not self.tuner.busy:  # these take longer
            self._start_up.retune()
            for plugin in self._plugins:
                plugin.retune()
            if self._new_gains:
                self.supervisor.shaking.shook = self._new_gains = False

    def _feed_back(self) -> None:
        """Run the three parts, with a calibration's motion added to the input of each."""
        state, reference, body = self.estimated_state, self.reference, self.body
        calibrator = self.calibrator
        if moving := calibrator.moving:
            calibrator.before_estimator()
        self._estimator.update(self.measurement, reference, state)
        if moving:
            calibrator.before_stabilizer(state)
        self._stabilizer.update(state, reference, body)
        if moving:
            calibrator.before_solver(body)
        self._solver.update(state, reference, body, self._joints)
        if moving:
            calibrator.after_solver(state, self._joints)

    def _calibration_asked(self) -> int:
        """Return the id of the task that asks for a calibration, or 0 if none may go on."""
        feed, estimate = self.feed, self.estimate
        task_id = int(feed.plan.memory.calibration)
        if not task_id or estimate.halted or not estimate.ready or feed.is_silent:
            return 0
        return task_id * (feed.plan.time - feed.plan.heard <= self._robot.safety.node_timeout)

    def _make_part(
        self, kind: Kind, protocol: type, built_in: Callable[[Setup], Any], profile: Profile
    ) -> Any:
        """Return the built-in part, or the profile's plug-in with that one as its fallback."""
        name, setup = getattr(profile.plugins, kind), Setup(profile, self._robot)
        if name == DEFAULT_PART:
            return built_in(setup)
        plugin = make_plugin(kind, name, protocol, profile, self._robot)
        on_failure = partial(self._on_plugin_failure, kind, name)
        self._plugins.append(GuardedPart(kind, built_in(setup), plugin, self._robot, on_failure))
        return self._plugins[-1]

    def _on_plugin_failure(self, kind: Kind, name: str, problem: str) -> None:
        self.fail(f"the {kind} {name!r} {problem}, so the built-in one has taken over")
        self.supervisor.handover = _HANDOVER_TIME

    def _on_alarms(self, alarms: int) -> None:
        if alarms & NO_JOINTS:
            self.clock.count_as_lost(self.clock.period)
        new = alarms & ~self._alarms & ~NO_JOINTS
        if new and (self.balancing or (self.enabled and not self._fault)):
            self._alarms |= new
            reason = describe_alarm(self._robot, self.supervisor, new, self._joint_names)
            if reason not in self._fault:
                self.fail(reason)
        if alarms & STUCK and self.balancing and not any(self.supervisor.tracking.unresponsive):
            distrust(self.supervisor.sensing, int(self.supervisor.monitors.stuck_joint))
        if self.balancing and (alarms & ENDS_FEEDBACK or self._has_lost_its_joints(alarms)):
            self._end_feedback()
            if alarms & (SWAPPED | TURNED | RUNAWAY) and not alarms & (FALLEN | LIFTED):
                self._start_up.retreat()
        if alarms & (OFF | STUCK) and self._fault and not self.balancing:
            self._resync = self._resync or Resync(self._robot, self.supervisor)
            self._resync.snap(np.asarray(self.supervisor.tracking.unresponsive) | bool(new & OFF))

    def _has_lost_its_joints(self, alarms: int) -> bool:
        """Return whether the robot stands, with joints that feedback cannot count on."""
        if not alarms & (STUCK | DEAD) or self.feed.is_stepping:
            return False
        flaws = np.asarray(self.supervisor.sensing.joints)["flaw"]
        return any(self.supervisor.tracking.unresponsive) or int(sum(flaws >= JUMPED)) >= _TOGETHER

    def _start_up_step(self, dt: float) -> None:
        """Pass from holding still to feedback, and from there to being ready to step."""
        supervisor, start_up = self.supervisor, self._start_up
        if supervisor.mode == RISING:
            start_up.checks.add(dt)
            if has_risen(self._robot, supervisor, self.clock.now) and not start_up.checks.weight():
                supervisor.mode = BALANCING
        elif start_up.update(dt, self.commanding, self.enabled and not (self._fault or self.veto)):
            supervisor.mode, supervisor.wiring = STARTING, Wiring.zeros()
            self.feed.begin()
        elif start_up.verdict and not self._fault:
            self.fail(start_up.verdict)
        elif self._resync:
            self._resync.update(dt)

    def _end_feedback(self) -> None:
        self.supervisor.mode = OPEN_LOOP
        self.supervisor.targets.desired = self.supervisor.targets.sent
        self.feed.end()
