"""The node `balance_controller`: sensors and plans in, joint commands and estimates out."""

import array
import time

from std_msgs.msg import Float64MultiArray, String
from std_srvs.srv import SetBool

from balance_controller.balancer import Balancer
from balance_controller.plan_feed import PlanFeed
from balance_controller.sensor_topics import SensorTopics
from biped_core.plan import Plan
from biped_core.profile import Profile
from biped_core.records import Estimate
from biped_core.robot import build_robot
from biped_core.ros import topics
from biped_core.ros.loop import Loop
from biped_core.ros.stage import parameter, run_stage
from biped_core.ros.wire import Inlet, Outlet

_PLAN_WAIT = 0.008  # [s] of wall time in one tick; some simulators step on after 20 ms
_SILENCE = 0.5  # [s] of wall time without sensors, after which there is no walk left to end
_STATE_PERIOD = 0.02  # [s] of wall time between looks at the state


class BalancerNode:
    """Answers each joint state with one command, once enabled and connected."""

    def __init__(self, loop: Loop, profile: Profile) -> None:
        node, robot = loop.node, build_robot(profile)
        self._enabled = parameter(node, "enable", False, f"start without a call of {topics.ENABLE}")
        self._sim_time = node.get_parameter("use_sim_time").value
        self._loop, self._log = loop, node.get_logger()
        self._balancer, self._feed = Balancer(robot), PlanFeed(robot)
        self._plans, self._estimates = Inlet(loop, Plan), Outlet(node, Estimate)
        self._sensors = SensorTopics(loop, profile.joint_names)
        self._commands = node.create_publisher(Float64MultiArray, topics.COMMANDS, topics.RELIABLE)
        self._command = Float64MultiArray()
        self._states = node.create_publisher(String, topics.STATE, topics.LATCHED)
        self._state = ""
        self._asked = 0.0  # [s] time of the last estimate that was sent
        self._ticked = self._looked = 0.0  # [s] on the wall clock
        node.create_service(SetBool, topics.ENABLE, self._on_enable)

    def work(self, ending: bool) -> bool:
        """See `Stage.work`. Told to end in mid-walk, it first brings the robot to a stand."""
        balancer = self._balancer
        if ending:
            self._set_enabled(False)
        while self._sensors.pending:
            self._sensors.advance()
            if balancer.started or (self._enabled and self._plans.heard):
                self._tick()
        if time.monotonic() - self._looked > _STATE_PERIOD:
            self._looked = time.monotonic()
            self._publish_state()
        if not ending or balancer.fallen:
            return not ending
        live = time.monotonic() - self._ticked < _SILENCE
        return live and self._feed.is_stepping(balancer.estimate.time)

    def _tick(self) -> None:
        balancer = self._balancer
        self._take_plan()
        due = balancer.update(self._sensors.readings, self._feed.plan)
        if balancer.started:
            self._command.data = array.array("d", balancer.targets.tobytes())
            self._commands.publish(self._command)
        if due:
            self._estimates.send(balancer.estimate)
            self._asked = balancer.estimate.time
        self._ticked = time.monotonic()

    def _take_plan(self) -> None:
        """In simulated time, wait briefly for the answer to the last estimate."""
        feed, now = self._feed, self._balancer.estimate.time
        deadline = time.monotonic() + _PLAN_WAIT
        while True:
            if self._plans.take() and self._balancer.started:
                feed.offer(self._plans.record, now)
            overdue = self._sim_time and feed.plan.time < self._asked and not feed.is_silent(now)
            if not overdue or self._sensors.pending or time.monotonic() > deadline:
                return
            self._loop.spin(deadline - time.monotonic())

    def _set_enabled(self, enabled: bool) -> None:
        self._enabled = enabled
        self._balancer.halt(not enabled)

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        response.success = not (request.data and (self._balancer.fallen or self._feed.lost))
        if response.success:
            self._set_enabled(request.data)
        response.message = self._describe()
        return response

    def _publish_state(self) -> None:
        state = self._describe()
        if state != self._state:
            self._state = state
            self._states.publish(String(data=state))
            if state.startswith("fault"):
                self._log.error(state)
            else:
                self._log.info(state)

    def _describe(self) -> str:
        """Return the state, and after a colon its reason."""
        balancer, feed, now = self._balancer, self._feed, self._balancer.estimate.time
        if not balancer.started:
            awaited = self._sensors.missing()
            awaited += ["the other three nodes"] * (not self._plans.heard)
            awaited += [f"a call of {topics.ENABLE}"] * (not self._enabled)
            return f"disabled: waiting for {', '.join(awaited) or 'a usable sample of each sensor'}"
        if balancer.fallen:
            return "fault: the trunk tilted past balance.fall_tilt, so the joints hold still"
        if feed.lost:
            return "fault: the gait planner came back with another plan; restart all four nodes"
        stepping = feed.is_stepping(now)
        if feed.is_silent(now):
            return f"{'stopping' if stepping else 'standing'}: the gait planner is silent"
        if not self._enabled:
            return "stopping: disabled" if stepping else "disabled: keeping the balance"
        if stepping:
            return "walking"
        return "standing" if balancer.estimate.ready else "rising"


def main() -> None:
    """Run the node."""
    run_stage("balance_controller", BalancerNode)


if __name__ == "__main__":
    main()
