"""A walker that writes a bag as it goes, without ROS: for long bags, and for many."""

import itertools
import math
from pathlib import Path
from typing import Any

import numpy as np

from balance_controller.tick_log import TickLog
from biped_core.compute.record import Floats, as_words
from biped_core.messages import journal
from biped_core.messages.plan import Plan
from biped_core.messages.provenance import setup_text
from biped_core.messages.state import State
from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile
from biped_core.ros import topics
from biped_core.ros.sensor_layouts import WORDS
from biped_walk.logs.bag.message_types import KINDS, message_types
from biped_walk.logs.bag.writer import BagWriter
from biped_walk.sensors import Sensors
from biped_walk.walker import Walker
from gait_planner.planner import DEFAULT_METHOD

_EPOCH = 1_800_000_000 * 10**9  # [ns] of the first sample
_BATCH = 5  # ticks in a message of the journal


class TapedWalker(Walker):
    """Writes the sensors, commands, plans and the balancer's ticks. `close` ends the bag."""

    def __init__(self, profile: Profile, folder: Path, method: str = DEFAULT_METHOD) -> None:
        super().__init__(profile, method)
        self._bag, self._now = BagWriter(folder), _EPOCH
        self._log = TickLog(build_robot(profile), self._balancer, self._readings)
        self._numbers, self._ticks = itertools.count(1), 0
        self._entries, self._noted = b"", State("disabled")
        self._templates = _templates(profile)
        self._write(topics.SETUP, _serialize(KINDS[topics.SETUP], data=setup_text(profile)))

    def tick(self, sensors: Sensors) -> Floats:
        """See `Walker.tick`."""
        targets, words = super().tick(sensors), as_words(self._readings)
        self._now = _EPOCH + round(1e9 * sensors.time)
        seconds, nanoseconds = divmod(self._now, 10**9)
        for topic, part, (data, places) in zip(topics.SENSORS, WORDS, self._templates, strict=True):
            np.frombuffer(data, np.uint32, 2, 4)[:] = seconds, nanoseconds
            np.frombuffer(data, np.float64, (len(data) - 4) // 8, 4)[places] = words[part]
            self._write(topic, bytes(data))
        self._write_array(topics.COMMANDS, targets)

        stamps = [seconds + 1e-9 * nanoseconds] * len(topics.SENSORS)
        self._note(journal.TICK, self._log.tick(stamps, (False, self._ticks > 0, True), math.nan))
        self._ticks += 1
        if not self._ticks % _BATCH:
            if self._balancer.balancing:
                self._note(journal.OUTLOOK, self._log.outlook())
            if self.state != self._noted:
                self._noted = self.state
                self._note(journal.STATE, str(self.state).encode())
            self._write_array(topics.RECORDS[Plan], as_words(self._gait.plan))
            entries, self._entries = np.frombuffer(self._entries, np.uint8), b""
            self._write_array(topics.JOURNALS["balance_controller"], entries, journal.LABEL)
        return targets

    def stall_planner(self, stalled: bool) -> None:
        """Have the gait planner make no plans, or make them again."""
        if stalled:
            vars(self._gait)["update"] = lambda *_: False
        else:
            vars(self._gait).pop("update", None)

    def close(self) -> None:
        """Finish the bag."""
        self._bag.close()

    def _note(self, kind: int, payload: bytes) -> None:
        self._entries += journal.entry(next(self._numbers), kind, payload)

    def _write(self, topic: str, data: bytes) -> None:
        self._bag.write(f"/{topic}", KINDS[topic], self._now, data)

    def _write_array(self, topic: str, values: Any, label: str = "") -> None:
        types = message_types().types
        dimension = types["std_msgs/msg/MultiArrayDimension"](label, len(values), len(values))
        layout = types["std_msgs/msg/MultiArrayLayout"]([dimension], 0)
        self._write(topic, _serialize(KINDS[topic], layout=layout, data=values))


def _templates(profile: Profile) -> list[tuple[bytearray, Any]]:
    """Return a serialized message of each sensor, and the places of its readings' doubles in it."""
    types, marks = message_types().types, np.arange(1.0, 100.0)
    header = types["std_msgs/msg/Header"](types["builtin_interfaces/msg/Time"](0, 0), "")

    def vector(start: int) -> Any:
        return types["geometry_msgs/msg/Vector3"](*marks[start : start + 3])

    turn, unknown = types["geometry_msgs/msg/Quaternion"](*marks[:4]), np.zeros(9)
    joints = list(profile.joint_names), marks[:12], marks[12:24], np.full(12, np.nan)
    wrench = [types["geometry_msgs/msg/Wrench"](vector(0), vector(3))]
    fields = joints, (turn, unknown, vector(4), unknown, vector(7), unknown), wrench, wrench
    templates = []
    for topic, part, values in zip(topics.SENSORS, WORDS, fields, strict=True):
        data = bytearray(_serialize(KINDS[topic], header, *values))
        doubles = np.frombuffer(data, np.float64, (len(data) - 4) // 8, 4).tolist()
        templates.append((data, [doubles.index(mark) for mark in marks[: part.stop - part.start]]))
    return templates


def _serialize(kind: str, *values: Any, **named: Any) -> bytes:
    store = message_types()
    return bytes(store.serialize_cdr(store.types[kind](*values, **named), kind))
