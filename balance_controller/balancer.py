"""The balancing stage, and the robot's state machine.

Enabled, it goes from `disabled` over `rising` to `standing`, and then round `walking` and
`stopping`. A `fault` can come in any state, and only a reset leaves it, for `disabled`.
"""

from collections.abc import Sequence

import numpy as np

from balance_controller.control import (
    BALANCING,
    OPEN_LOOP,
    RISING,
    STARTING,
    Control,
    has_risen,
    tick,
)
from balance_controller.sensing.encoders import distrust
from balance_controller.sensing.health import (
    CONTRADICTED,
    JUMPED,
    is_confirmed,
    start_sensing,
)
from balance_controller.supervision.clock import SensorClock
from balance_controller.supervision.faults import (
    HOPELESS,
    describe_alarm,
    describe_dead,
    describe_loss,
)
from balance_controller.supervision.guards import (
    DEAD,
    FALLEN,
    LIFTED,
    OFF,
    OFFSET,
    RUNAWAY,
    STUCK,
    SWAPPED,
    TURNED,
    UNHEARD,
)
from balance_controller.supervision.plan_feed import PlanFeed
from balance_controller.supervision.slack import Slack
from balance_controller.supervision.start_up import StartUp
from balance_controller.supervision.wiring import Wiring
from biped_core.compute.record import Floats
from biped_core.errors import CommandError
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.messages.readings import Readings, Wrench
from biped_core.messages.state import State
from biped_core.model.robot import Robot

_HALTING, _HALTED = State("stopping", "disabled"), State("disabled", "keeping the balance")
_TOGETHER = 3  # joints astray at once: encoders slip one by one, so these have really moved


class Balancer:
    """Answers each sensor sample with joint `targets`, and every 5 ms with an `estimate`."""

    def __init__(self, robot: Robot, joint_names: Sequence[str], sway: bool = False) -> None:
        self.estimate = Estimate.zeros()
        self.control = Control.zeros()
        self.clock = SensorClock(robot.safety)
        self.feed = PlanFeed(robot, self.estimate)
        self.targets: Floats = np.asarray(self.control.targets.sent)  # a view, updated in place
        self.enabled = False
        self.commanding = False  # set by the caller once `targets` have gone to the robot
        self.veto = ""  # a reason from outside not to begin
        self._robot, self._joint_names = robot, joint_names
        self._start_up = StartUp(robot, joint_names, self.control, self.clock, sway)
        self._slack: Slack | None = None  # once joints have failed to follow, until a reset
        self._fault = ""  # until reset
        self._alarms = 0  # that have been raised since then
        self._period, self._next_report = float(robot.gait.period), 0.0  # [s]
        self._max_loss = float(robot.safety.max_loss)
        start_sensing(robot, self.control.sensing)
        records = Control.zeros(), Readings.zeros(), Plan.zeros(), Estimate.zeros()
        tick(robot, *records, 0.0, 0.0, 0.0)

    def update(self, readings: Readings) -> bool:
        """Take one sample, and return whether `estimate` is due at the gait planner."""
        clock, control, estimate = self.clock, self.control, self.estimate
        dt = clock.advance(float(readings.time))
        if dt is None:
            return False
        plan = self.feed.plan
        alarms = tick(self._robot, control, readings, plan, estimate, clock.now, dt, clock.gap)
        if alarms:
            self._on_alarms(alarms)
        if clock.fault and not self._fault and self.balancing:
            self.fail(f"the sensors' clock is wrong: {clock.fault}")
        if clock.loss > self._max_loss and not (self._fault or alarms) and self.balancing:
            self.fail(describe_loss(clock.loss))
        if control.mode != BALANCING:
            self._come_up(dt)
        if clock.now + 0.25 * dt < self._next_report:
            return False
        self._next_report = max(self._next_report, clock.now - dt) + self._period
        self.feed.keep_up()
        disabled = not self.enabled and control.observer.placed
        estimate.halted = halted = bool(self._fault or disabled)
        estimate.ready = control.mode == BALANCING and (not halted or self.feed.is_stepping)
        return True

    def enable(self, enabled: bool) -> None:
        """Begin from the measured angles; or stop walking, and only keep the balance."""
        if enabled and self._fault:
            raise CommandError(f"enabling is refused until a reset, after the fault: {self._fault}")
        if enabled and not self.enabled and not self.balancing:
            self._start_up.take_over()
        self.enabled = enabled

    def fail(self, reason: str) -> None:
        """Latch a fault: stop walking, and obey nothing until a reset."""
        self._fault = f"{self._fault}; then {reason}" if self._fault else reason

    def reset(self) -> None:
        """Leave a fault for `disabled`. Without a fault, nothing changes."""
        if not self._fault:
            return
        sensing, clock, gyro = self.control.sensing, self.clock, self.control.sensing.imu[1]
        if self.balancing and gyro.flaw == CONTRADICTED and not self.feed.is_stepping:
            self._end_feedback()  # only the checks of a new start can clear it
        dead = describe_dead(self._robot, sensing, self._joint_names) or clock.fault
        dead = dead or describe_loss(clock.loss) * (clock.loss > self._max_loss)
        if self.balancing and (dead or self.feed.is_stepping):
            raise CommandError(f"the reset is refused: {dead or 'the robot has yet to stand'}")
        offset = self._alarms & OFFSET or not self.balancing
        self._fault, self._alarms, self.enabled, self._slack = "", 0, False, None
        if offset:
            sensing.offsets = [Wrench.zeros()] * 2  # they are measured anew in the next swings
        if not self.balancing:
            self._start_up.take_over()

    @property
    def faulted(self) -> bool:
        """Whether a fault is latched."""
        return bool(self._fault)

    @property
    def knows_joints(self) -> bool:
        """Whether the latest samples agree on the joints' angles, so `targets` can begin there."""
        return is_confirmed(self.control.sensing)

    @property
    def balancing(self) -> bool:
        """Whether feedback is on."""
        return bool(self.control.mode != OPEN_LOOP)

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
        if self.control.mode != BALANCING:
            overdue = has_risen(self._robot, self.control, self.estimate)
            return State("rising", start_up.checks.weight() if overdue else "")
        if feed.is_silent:
            intent = State("stopping", "the gait planner is silent")
        elif feed.plan.time - feed.plan.heard > self._robot.safety.node_timeout:
            intent = State("stopping", "the step planner is silent")
        return intent if stepping else State("standing", intent.reason)

    def _on_alarms(self, alarms: int) -> None:
        if alarms & UNHEARD:
            self.clock.count_as_lost(self.clock.period)
        new = alarms & ~self._alarms & ~UNHEARD
        if new and (self.balancing or (self.enabled and not self._fault)):
            self._alarms |= new
            reason = describe_alarm(self._robot, self.control, new, self._joint_names)
            if reason not in self._fault:
                self.fail(reason)
        if alarms & STUCK and self.balancing and not any(self.control.tracking.deaf):
            distrust(self.control.sensing, int(self.control.guards.stuck_joint))
        if self.balancing and (alarms & HOPELESS or self._has_lost_its_joints(alarms)):
            self._end_feedback()
            if alarms & (SWAPPED | TURNED | RUNAWAY) and not alarms & (FALLEN | LIFTED):
                self._start_up.retreat()
        if alarms & (OFF | STUCK) and self._fault and not self.balancing:
            self._slack = self._slack or Slack(self._robot, self.control)
            self._slack.take_up(np.asarray(self.control.tracking.deaf) | bool(new & OFF))

    def _has_lost_its_joints(self, alarms: int) -> bool:
        """Return whether the robot stands, with joints that feedback cannot count on."""
        if not alarms & (STUCK | DEAD) or self.feed.is_stepping:
            return False
        flaws = np.asarray(self.control.sensing.joints)["flaw"]
        return any(self.control.tracking.deaf) or int(sum(flaws >= JUMPED)) >= _TOGETHER

    def _come_up(self, dt: float) -> None:
        """Pass from holding still to feedback, and from there to being ready to step."""
        control, start_up = self.control, self._start_up
        if control.mode == RISING:
            start_up.checks.add(dt)
            if has_risen(self._robot, control, self.estimate) and not start_up.checks.weight():
                control.mode = BALANCING
        elif start_up.update(dt, self.commanding, self.enabled and not (self._fault or self.veto)):
            control.mode, control.wiring = STARTING, Wiring.zeros()
            self.feed.begin()
        elif start_up.verdict and not self._fault:
            self.fail(start_up.verdict)
        elif self._slack:
            self._slack.update(dt)

    def _end_feedback(self) -> None:
        self.control.mode, self.control.targets.wanted = OPEN_LOOP, self.control.targets.sent
        self.feed.end()
