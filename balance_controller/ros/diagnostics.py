"""Tell the user: the state in the log and on `walk/state`, and all of it in `diagnostics`."""

import math
from collections.abc import Mapping, Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from rclpy.time import Time
from std_msgs.msg import String

from balance_controller.ros.samples import Samples
from balance_controller.ros.timing import SENSORS, Loss, spread, timing_warning
from biped_core.messages.state import State
from biped_core.ros import qos, topics

_PERIOD = 1.0  # [s] of wall time between diagnostics
_GAP = 1.5  # [periods] between two stamps, from which a sample counts as lost


class Diagnostics:
    """Publishes each change of the state at once, and the diagnostics every second as well."""

    def __init__(self, node: Node, samples: Samples, robot_name: str, worrying: float) -> None:
        """A latency or a gap from `worrying` [s] on is a warning."""
        self.timing = Timing(samples)
        self._node, self._robot_name, self.worrying = node, robot_name, worrying
        self._states = node.create_publisher(String, topics.STATE, qos.LATCHED)
        self._diagnostics = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, qos.RELIABLE)
        self._state: State | None = None
        self._due = 0.0  # [s] on the wall clock, for the next summary of the timing
        self._summary: tuple[str, dict[str, str]] = "", {}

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
        self._state = state
        if now >= self._due:
            self._summary, self._due = self.timing.summary(self.worrying), now + _PERIOD
        level = DiagnosticStatus.WARN if state.reason else DiagnosticStatus.OK
        level = DiagnosticStatus.ERROR if state.name == "fault" else level
        late, figures = self._summary
        message = DiagnosticArray()
        message.header.stamp = Time(seconds=max(stamp[0], 0), nanoseconds=stamp[1]).to_msg()
        message.status = [
            self._status("state", level, str(state), {"state": state.name, "reason": state.reason}),
            self._findings("timing", [late] * bool(late), figures),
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


class Timing:
    """Figures since the last summary, and totals."""

    def __init__(self, samples: Samples) -> None:
        self._samples = samples
        self._latencies: list[float] = []  # [s]
        self._longest_gap = 0.0  # [s]
        self._missed = self._gaps = 0  # in all
        self._totals = dict.fromkeys(SENSORS, Loss())

    def add(self, latency: float, gap: float, period: float) -> None:
        """Count a command sent `latency` after its joint state came, `gap` after the last [s]."""
        self._latencies.append(latency)
        if latency > period:
            self._missed += 1
        if gap > _GAP * period:
            self._gaps += 1
        if gap > self._longest_gap:
            self._longest_gap = gap

    def begin_totals(self) -> None:
        """Forget the samples that were lost while the nodes were loading."""
        self._samples.take_timing()
        self._totals = dict.fromkeys(SENSORS, Loss())

    def summary(self, worrying: float) -> tuple[str, dict[str, str]]:
        """Return a warning or "", and all the figures by name; then begin anew."""
        counts, delays = self._samples.take_timing()
        losses = dict(zip(SENSORS, counts, strict=True))
        latency, delay = spread(self._latencies or [0.0]), spread(delays)
        figures = {f"latency_{name}_us": f"{1e6 * each:.0f}" for name, each in latency.items()}
        figures["longest_gap_ms"] = f"{1e3 * self._longest_gap:.1f}"
        figures |= {"missed_deadlines": str(self._missed), "sensor_gaps": str(self._gaps)}
        for name, each in delay.items():
            figures[f"delay_{name}_ms"] = _figure(1e3 * each)
        for sensor, loss in losses.items():
            self._totals[sensor] = total = self._totals[sensor].plus(loss)
            figures[f"lost_{sensor}_percent"] = _figure(100 * loss.share)
            figures[f"lost_{sensor}_total_percent"] = _figure(100 * total.share)
        worst = max(latency["worst"], self._longest_gap, delay["worst"])  # NaN, if last, loses
        self._latencies, self._longest_gap = [], 0.0
        return timing_warning(losses, worst, worrying), figures


def _figure(value: float) -> str:
    return "unknown" if math.isnan(value) else f"{value:.3f}"
