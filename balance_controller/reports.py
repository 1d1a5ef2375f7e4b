"""Tell the user: the state in the log and on `walk/state`, and all of it in `diagnostics`."""

from collections.abc import Mapping, Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from rclpy.time import Time
from std_msgs.msg import String

from balance_controller.timing import Timing
from biped_core.ros import qos, topics
from biped_core.state import State

_PERIOD = 1.0  # [s] of wall time between diagnostics


class Reports:
    """Publishes each change of the state at once, and the diagnostics every second as well."""

    def __init__(self, node: Node, robot_name: str, worrying: float) -> None:
        """A latency or a gap from `worrying` [s] on is a warning."""
        self.timing = Timing()
        self._node, self._robot_name, self._worrying = node, robot_name, worrying
        self._states = node.create_publisher(String, topics.STATE, qos.LATCHED)
        self._diagnostics = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, qos.RELIABLE)
        self._state: State | None = None
        self._due = 0.0  # [s] on the wall clock

    def tell(
        self, state: State, warnings: Sequence[str], stamp: tuple[int, int], now: float
    ) -> None:
        """Report what is new or due at `now` [s] on the wall clock. `stamp` is the sensors'."""
        if state != self._state:
            self._states.publish(String(data=str(state)))
            if state.name == "fault":
                self._node.get_logger().error(str(state))
            else:
                self._node.get_logger().info(str(state))
        elif now < self._due:
            return
        self._state, self._due = state, now + _PERIOD
        level = DiagnosticStatus.WARN if state.reason else DiagnosticStatus.OK
        level = DiagnosticStatus.ERROR if state.name == "fault" else level
        worst, figures = self.timing.summary()
        late = [f"a delay or gap of {1e3 * worst:.0f} ms"] * (worst > self._worrying)
        message = DiagnosticArray()
        message.header.stamp = Time(seconds=max(stamp[0], 0), nanoseconds=stamp[1]).to_msg()
        message.status = [
            self._status("state", level, str(state), {"state": state.name, "reason": state.reason}),
            self._findings("timing", late, figures),
            self._findings("set-up", warnings, {}),
        ]
        self._diagnostics.publish(message)

    def _findings(
        self, name: str, problems: Sequence[str], values: Mapping[str, str]
    ) -> DiagnosticStatus:
        level = DiagnosticStatus.WARN if problems else DiagnosticStatus.OK
        return self._status(name, level, "; ".join(problems) or "ok", values)

    def _status(
        self, name: str, level: bytes, text: str, values: Mapping[str, str]
    ) -> DiagnosticStatus:
        pairs = [KeyValue(key=key, value=value) for key, value in values.items()]
        name = f"{self._node.get_name()}: {name}"
        return DiagnosticStatus(
            level=level, name=name, message=text, hardware_id=self._robot_name, values=pairs
        )
