"""The samples of `biped_controller`, each of which holds every sensor of one cycle."""

import math
import time

from std_msgs.msg import Float64MultiArray

from balance_controller.ros.samples import Samples
from balance_controller.ros.timing import SENSORS, Loss, loss_by_cycles
from biped_core.profile.schema import Profile
from biped_core.ros import cdr, qos, topics
from biped_core.ros.controller_layouts import FLAWS, Cycle, SampleReader
from biped_core.ros.loop import Loop

_REMEMBERED = 10.0  # [s] for which a refusal is warned of


class ControllerSamples(Samples):
    """See `Samples`. These also tell what became of the commands."""

    topic = topics.SAMPLES

    def __init__(self, loop: Loop, profile: Profile) -> None:
        super().__init__(profile)
        self._reader = SampleReader(profile.joint_names)
        self._last: Cycle | None = None
        self._steps: list[float] = []  # between the cycles' numbers, since `take_timing`
        self._delays: list[float] = []  # [s]
        self._flaw = ""  # of the last command that was refused
        self._refusal = -math.inf  # [s] on the wall clock, when the last one was heard of
        self._timed_out = False  # since `failure` was last called
        subscription = loop.subscribe_raw(
            Float64MultiArray, self.topic, self._on_sample, qos.STREAM
        )
        self.subscriptions.append(subscription)

    def stamps(self, bridged: bool) -> list[float]:
        """See `Samples`."""
        return [math.nan if bridged else cdr.seconds(self.stamp)] * len(SENSORS)

    def missing(self) -> list[str]:
        """See `Samples`."""
        if problem := self._reader.problem:
            return [f"{self.topic}, which {problem}"]
        return [self.topic] * (self._origin is None)

    def problem(self) -> str:
        """See `Samples`. The balancer's own checks judge the rate and the readings."""
        return ""

    def take_timing(self) -> tuple[list[Loss], list[float]]:
        """See `Samples`."""
        steps, delays, self._steps, self._delays = self._steps, self._delays, [], []
        return [loss_by_cycles(steps)] * len(SENSORS), delays

    def failure(self) -> str:
        """See `Samples`. It is told once."""
        timed_out, self._timed_out = self._timed_out, False
        if not timed_out:
            return ""
        why = self.warnings() or ["none reached it"]
        return f"the commands timed out, so {topics.CONTROLLER} holds the joints: {why[0]}"

    def warnings(self) -> list[str]:
        """See `Samples`."""
        if time.monotonic() > self._refusal + _REMEMBERED:
            return []
        return [f"{topics.CONTROLLER} refused a {self._flaw} command, as its log explains"]

    def _on_sample(self, data: bytes, info: dict[str, int]) -> None:
        if not (sample := self._reader.read(data)):
            return
        cycle, values = sample
        if last := self._last:
            self._steps.append(cycle.number - last.number)
            self._delays.append(cycle.delay)
            self._timed_out |= cycle.timeouts > last.timeouts
            if cycle.refused > last.refused:
                self._refusal, self._flaw = time.monotonic(), FLAWS.get(int(cycle.flaw), "bad")
        self._last = cycle
        self.pending.append((cycle.stamp, values, info.get("received_timestamp") or time.time_ns()))
