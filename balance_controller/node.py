"""The node `balance_controller`: sensors and plans in, joint commands and estimates out."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from std_msgs.msg import String
from std_srvs.srv import SetBool, Trigger

from balance_controller.balancer import Balancer
from balance_controller.ros.diagnostics import Diagnostics
from balance_controller.ros.odometry import OdometryPublisher
from balance_controller.ros.robot_link import link_robot
from balance_controller.ros.settings_keeper import SettingsKeeper
from balance_controller.ros.timing import WORRYING
from balance_controller.ros.watchdog import Watchdog
from balance_controller.tick_log import TickLog
from biped_core.errors import CommandError
from biped_core.messages import journal
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan
from biped_core.messages.provenance import setup_text
from biped_core.messages.state import State
from biped_core.model.robot import build_robot
from biped_core.parts import PARTS, with_parts
from biped_core.profile.figures import figures_json
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics
from biped_core.ros.journal_topic import JournalTopic
from biped_core.ros.loop import Loop
from biped_core.ros.stage import IDLE, Stage, frame_prefix, parameter, run_stage
from biped_core.ros.unheard import UnheardWatch
from biped_core.ros.wire import Inlet, Outlet

_PLAN_WAIT = 0.008  # [s] of wall time in one tick; some simulators step on after 20 ms
_SILENCE = 0.5  # [s] of wall time without a tick, after which there is no walk left to end
_LOOK_PERIOD = 0.02  # [s] of wall time between looks at the state and the controller
_HURRY = 0.003  # [s] after a tick, for which a sample that has begun to arrive goes before all else
_BRIDGE_AFTER = 0.6  # [of safety.sensor_timeout] without a joint state, the watchdog ticks


class BalancerNode(Stage):
    """Answers each joint state with one command, once enabled and connected."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        node, robot = loop.node, build_robot(profile)
        sway = parameter(node, "sway", False, "check the sensors in motion before the first step")
        parts = {
            kind: parameter(node, kind, "", f"an installed {kind}, in place of the profile's")
            for kind in PARTS
        }
        profile = with_parts(profile, {kind: name for kind, name in parts.items() if name})
        self._balancer = Balancer(profile, robot, sway)
        self._journal = JournalTopic(node, "balance_controller", profile, sway=sway)
        self._enable(parameter(node, "enable", False, f"as a call of {topics.ENABLE}"))
        self._sim_time = node.get_parameter("use_sim_time").value
        self._loop, timeout = loop, profile.safety.sensor_timeout
        self._plans, self._estimates = Inlet(loop, Plan), Outlet(node, Estimate, self._journal)
        controller = parameter(node, "controller", topics.STOCK, "stock, or biped for ours")
        self._sensors, self._commands, self._order = link_robot(loop, profile, controller)
        self._unheard = UnheardWatch(node, self._sensors.subscriptions)
        self._tick_log = TickLog(robot, self._balancer, self._sensors.readings)
        self._odometry = OdometryPublisher(node, profile, robot, frame_prefix(node))
        self._diagnostics = Diagnostics(
            node, self._sensors, Path(profile.urdf).stem, WORRYING * timeout
        )
        self._intent = State("stopping")
        self._noted: State | None = None  # the last state in the journal
        self._asked = 0.0  # [s] time of the last estimate that was sent
        self._ticked = self._looked = 0.0  # [s] on the wall clock
        self._watchdog = Watchdog(_BRIDGE_AFTER * timeout)
        loop.subscribe(String, topics.INTENT, self._on_intent, qos.LATCHED)
        self._settings = SettingsKeeper(
            loop, self._balancer, self._journal, lambda: self._intent, self._retune
        )
        self._calibration = node.create_publisher(String, topics.CALIBRATION, qos.LATCHED)
        self._figures = self._balancer.calibrator.figures  # as last published
        setup = node.create_publisher(String, topics.SETUP, qos.LATCHED)
        setup.publish(String(data=setup_text(profile)))
        node.create_service(SetBool, topics.ENABLE, self._on_enable)
        node.create_service(Trigger, topics.RESET, self._on_reset)

    def work(self, ending: bool) -> bool:
        """See `Stage.work`. Told to end in mid-walk, it first brings the robot to a stand."""
        balancer, sensors = self._balancer, self._sensors
        if ending and balancer.enabled:
            self._enable(False)
        now = time.monotonic()
        self.hurried = not sensors.pending and sensors.begun and now - self._ticked < _HURRY
        if self.hurried:
            return True
        while sensors.pending:
            sensors.advance()
            self._watchdog.feed(now)
            self._tick(bridged=False)
        self._take_plan()  # now, so that the next sample does not wait for it
        if not self._sim_time:
            self._watch(now)
        if now - self._looked > _LOOK_PERIOD:
            self._look(now)
        return not ending or (balancer.feed.is_stepping and now - self._ticked < _SILENCE)

    def close(self) -> None:
        """See `Stage.close`."""
        self._journal.close()

    def _tick(self, bridged: bool) -> None:
        balancer, sensors = self._balancer, self._sensors
        if balancer.tuner.changes is not self._settings.in_force.changes:  # by its own doing
            self._settings.share()
        self._take_plan()
        if self._sim_time:
            self._await_plan()
        before, commanding = balancer.clock.now, balancer.commanding
        if not balancer.balancing:
            balancer.veto = self._obstacle()
        due = balancer.update(sensors.readings)
        if not commanding:
            connected = not (self._awaited() or self._order.mismatch or self._order.inactive)
            balancer.commanding = balancer.enabled and balancer.knows_joints and connected
            if balancer.commanding:
                self._diagnostics.timing.begin_totals()
        if sent := balancer.commanding and not self._order.mismatch:
            self._commands.send(balancer.targets, sensors.stamp)
        clock, self._ticked = balancer.clock, time.monotonic()
        latency = math.nan if bridged else 1e-9 * (time.time_ns() - sensors.received)
        if self._journal.wanted:
            flags = bool(balancer.veto), commanding, sent
            tick = self._tick_log.tick(sensors.stamps(bridged), flags, latency)
            self._journal.write(journal.TICK, tick)
            if balancer.calibrator.note:
                self._journal.write(journal.SAMPLED, balancer.calibrator.note)
            if due and balancer.balancing:
                self._journal.write(journal.OUTLOOK, self._tick_log.outlook())
        if due:
            self._publish_figures()
            self._estimates.send(balancer.estimate)
            self._asked = clock.now
        if not bridged:
            self._diagnostics.timing.add(latency, clock.gap * (clock.now > before), clock.period)
            if balancer.supervisor.has_balanced or not balancer.measurement.imu_dead:
                self._odometry.publish(
                    balancer.measurement, balancer.estimated_state, clock.now, sensors.stamp
                )

    def _publish_figures(self) -> None:
        figures = self._balancer.calibrator.figures
        if figures is not self._figures:
            self._figures, task_id = figures, int(self._balancer.estimate.calibration.task_id)
            self._calibration.publish(String(data=figures_json(task_id, figures)))

    def _take_plan(self) -> None:
        if self._plans.take():
            self._journal.write(journal.PLAN, journal.pack(self._plans.serial))
            self._balancer.feed.offer(self._plans.record)

    def _await_plan(self) -> None:
        """In simulated time, wait briefly for the answer to the last estimate."""
        feed, deadline = self._balancer.feed, time.monotonic() + _PLAN_WAIT
        while self._balancer.balancing and not feed.is_silent and feed.plan.time < self._asked:
            if self._sensors.pending or time.monotonic() > deadline:
                return
            self._loop.spin(deadline - time.monotonic())
            self._take_plan()

    def _watch(self, now: float) -> None:
        """While the joint states are silent, tick without them until the robot stands."""
        balancer, period = self._balancer, self._balancer.clock.period
        if not balancer.balancing or (balancer.faulted and not balancer.feed.is_stepping):
            self.patience = IDLE
            return
        if gap := self._watchdog.overdue(now, period):
            self._sensors.bridge(gap)
            self._tick(bridged=True)
        self.patience = self._watchdog.patience(period)

    def _look(self, now: float) -> None:
        balancer, order = self._balancer, self._order
        self._looked, self.busy = now, balancer.feed.is_stepping or balancer.calibrator.busy
        if not self.busy:
            order.look(now)
        if self._sensors.missing():
            self._unheard.look()
        lasting = "" if balancer.faulted else order.mismatch or order.inactive
        if (failure := self._sensors.failure() or lasting) and balancer.commanding:
            self._journal.write(journal.FAIL, failure.encode())
            balancer.fail(failure)
        found = order.warnings if order.settled else []
        if (state := self._state()) != self._noted:
            self._noted = state
            self._journal.write(journal.STATE, str(state).encode())
        if now - self._ticked > _LOOK_PERIOD:  # or else the next estimate takes the entries along
            self._journal.flush()
        warnings = [*self.warnings, *found, *self._sensors.warnings(), *balancer.warnings]
        self._diagnostics.tell(state, warnings, self._sensors.stamp, now)

    def _retune(self, profile: Profile) -> None:
        self._watchdog.tolerance = _BRIDGE_AFTER * profile.safety.sensor_timeout
        self._diagnostics.worrying = WORRYING * profile.safety.sensor_timeout
        self._sensors.min_rate = profile.safety.min_rate

    def _awaited(self) -> list[str]:
        """Return what there must be before the first command."""
        others = self._plans.heard and self._settings.in_force.begun
        awaited = self._sensors.missing() + ["the other three nodes"] * (not others)
        return awaited + [f"a controller on {self._commands.topic}"] * (not self._order.settled)

    def _obstacle(self) -> str:
        if not self._settings.in_force.begun and self._settings.in_force.refusal:
            return self._settings.in_force.refusal
        if inactive := self._order.inactive:
            return inactive
        if awaited := self._awaited():
            unheard = self._unheard.reason if self._sensors.missing() else ""
            return f"waiting for {', '.join(awaited)}" + f"; {unheard}" * bool(unheard)
        return self._order.mismatch or self._sensors.problem()

    def _state(self) -> State:
        balancer = self._balancer
        if not balancer.balancing:
            silent = time.monotonic() - self._ticked > _SILENCE
            balancer.veto = self._obstacle() or f"{self._sensors.topic} is silent" * silent
        state = balancer.state(self._intent)
        if state == State("disabled") and not balancer.enabled:
            return State("disabled", f"waiting for a call of {topics.ENABLE}")
        return state

    def _enable(self, enabled: bool) -> None:
        self._journal.write(journal.ENABLE, journal.pack(enabled))
        self._balancer.enable(enabled)

    def _on_intent(self, intent: String) -> None:
        self._intent = State.parse(intent.data)
        if self._intent.name == "fault":
            self._journal.write(journal.FAIL, self._intent.reason.encode())
            self._balancer.fail(self._intent.reason)

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> Any:
        return self._serve(lambda: self._enable(request.data), response)

    def _on_reset(self, _: Trigger.Request, response: Trigger.Response) -> Any:
        self._journal.write(journal.RESET)
        return self._serve(self._balancer.reset, response)

    def _serve(self, action: Callable[[], None], response: Any) -> Any:
        try:
            action()
            response.success, response.message = True, str(self._state())
        except CommandError as error:
            response.message = str(error)
            self._loop.node.get_logger().warning(response.message)
        return response


def main() -> None:
    """Run the node."""
    run_stage("balance_controller", BalancerNode)


if __name__ == "__main__":
    main()
