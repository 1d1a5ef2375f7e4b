"""The node `biped_recorder`: the robot's topics into a bag.

It subscribes best-effort to every stream but the journals, and polls, so no publisher waits for it.
The journals hold whatever it loses of the sensors and the commands.
"""

import importlib
import os
import posixpath
import signal
import sys
import time
from contextlib import closing, suppress
from operator import itemgetter
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import serialize_message
from std_msgs.msg import String

from biped_core.errors import BipedError
from biped_core.messages.provenance import setup_text
from biped_core.profile.loading import load_profile
from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_core.ros.realtime import go_real_time
from biped_core.ros.stage import parameter, ros_node
from biped_walk.logs.bag.child_process import new_bag_folder
from biped_walk.logs.bag.message_types import KINDS, TICKS, TWISTS
from biped_walk.logs.bag.writer import BagWriter

_PERIOD = 0.02  # [s] between looks at the queues
_FLUSH = 0.25  # [s] between writes to the file
_LINGER = 2.0 * qos.RESEND_TIME  # [s] at most, once told to end
_STREAM = QoSProfile(depth=4000, reliability=ReliabilityPolicy.BEST_EFFORT)
_TRANSIENT = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_LATCHED = (topics.SETUP, topics.STATE, topics.TASK, topics.TF_STATIC, topics.DESCRIPTION)


class Recorder:
    """Writes each topic under its stock name in the node's namespace, even if it is remapped."""

    def __init__(self, node: Node, folder: Path, setup: str) -> None:
        self.last_journal = 0.0  # [s] on the wall clock, when the balancer's journal last came
        self._node, self._loop = node, Loop(node)
        self._queue: list[tuple[int, str, str, bytes]] = []  # log time, topic, kind, data
        self._times: dict[str, int] = {}  # [ns] of the last message of each subscribed topic
        self._flushed = 0.0  # [s]
        self._journals: list[Any] = []  # their subscriptions
        self._keep(topics.SETUP, KINDS[topics.SETUP], serialize_message(String(data=setup)), 0)
        for topic, kind in KINDS.items():
            with suppress(ImportError):  # tf2_msgs has no wheel
                self._subscribe(topic, kind)
        self._writer = BagWriter(folder)

    @property
    def has_nodes(self) -> bool:
        """Whether any journal has a publisher."""
        return any(each.get_publisher_count() for each in self._journals)

    def work(self) -> None:
        """Write what has come in."""
        self._loop.spin(0.0)
        namespace = self._node.get_namespace()
        for logged, topic, kind, data in sorted(self._queue, key=itemgetter(0)):
            name = posixpath.join(namespace, topic)
            self._writer.write(name, kind, logged, data, topic in _LATCHED)
        self._queue.clear()
        if time.monotonic() - self._flushed > _FLUSH:
            self._flushed = time.monotonic()
            self._writer.flush()
            self._find_cmd_vel()

    def close(self) -> None:
        """Finish the bag."""
        self._writer.close()

    def _find_cmd_vel(self) -> None:
        """Subscribe with whichever of its two types the step planner or a publisher has."""
        if topics.CMD_VEL in self._times:
            return
        name = self._node.resolve_topic_name(topics.CMD_VEL)
        for kind in dict(self._node.get_topic_names_and_types()).get(name, []):
            if kind in TWISTS:
                self._subscribe(topics.CMD_VEL, kind)
                return

    def _subscribe(self, topic: str, kind: str) -> None:
        package, _, name = kind.split("/")
        message_type = getattr(importlib.import_module(f"{package}.msg"), name)
        is_journal = topic in topics.JOURNALS.values()
        quality = _TRANSIENT if topic in _LATCHED else _STREAM
        self._times.setdefault(topic, 0)
        subscription = self._loop.subscribe_raw(
            message_type,
            topic,
            lambda data, info: self._keep(topic, kind, data, info.get("received_timestamp", 0)),
            qos.JOURNAL if is_journal else quality,
            wakes=False,
        )
        if is_journal:
            self._journals.append(subscription)

    def _keep(self, topic: str, kind: str, data: bytes, received: int) -> None:
        """Queue a message. Log times rise within a topic, so a resent message keeps its place."""
        logged = max(received or time.time_ns(), self._times.get(topic, 0) + 1)
        self._times[topic] = logged
        self._queue.append((logged, topic, kind, data))
        if topic == TICKS:
            self.last_journal = time.monotonic()


def _record(recorder: Recorder, signals: list[float]) -> None:
    """Record until a signal, and on while the nodes stop the robot and close their journals."""
    ending = False
    while not ending:
        if signals:
            until = min(
                max(recorder.last_journal, signals[0]) + qos.RESEND_TIME, signals[0] + _LINGER
            )
            ending = time.monotonic() > until or not recorder.has_nodes
        time.sleep(_PERIOD)
        recorder.work()


def main() -> None:
    """Run the node."""
    signals: list[float] = []  # [s] when each came
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: signals.append(time.monotonic()))
    try:
        with ros_node(topics.RECORDER, sys.argv) as node:
            robot = parameter(node, "robot", "", "a built-in robot's name, or a profile's path")
            folder = parameter(node, "folder", "", "of the bag; it must not exist")
            if not (robot and folder):
                raise BipedError("add --ros-args -p robot:=NAME_OR_PATH -p folder:=NEW_FOLDER")
            priority = parameter(node, "priority", 0, "of SCHED_FIFO, from 1 to 99; 0 for none")
            setup = setup_text(load_profile(robot))
            with closing(Recorder(node, new_bag_folder(Path(folder)), setup)) as recorder:
                with suppress(OSError):  # under SCHED_BATCH, waking up preempts no other process
                    os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
                for warning in go_real_time(priority, "", lock_memory=False):
                    node.get_logger().warning(warning)
                _record(recorder, signals)
    except BipedError as error:
        sys.exit(f"recorder: {error}")
    except OSError as error:
        sys.exit(f"recorder: cannot go on: {error.strerror}; the bag can be read up to here")


if __name__ == "__main__":
    main()
