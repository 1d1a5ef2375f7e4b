"""Records on topics, as std_msgs/Float64MultiArray.

The data are the record's fields in the order of their declaration, depth first, with a complex
number as x, y, and then its serial: the number of the last entry in its sender's journal. The
label of the one dimension is the record's name and VERSION: `Plan/6`.
"""

import array
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np
from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_msgs.msg import Float64MultiArray, MultiArrayDimension

from biped_core.compute.record import Record, as_words, dtype_of, word_kinds
from biped_core.ros.journal_topic import JournalTopic
from biped_core.ros.loop import Loop
from biped_core.ros.qos import record_qos
from biped_core.ros.topics import RECORDS

VERSION = 6  # of the layouts; a change to any record that travels raises it

Kind = TypeVar("Kind", bound=Record)


class Codec:
    """Converts one kind of record to and from its message."""

    def __init__(self, kind: type[Record]) -> None:
        self.label = f"{kind.__name__}/{VERSION}"
        is_whole = [each == "i" for each in word_kinds(dtype_of(kind)).values()]
        self.size, self._whole = len(is_whole) + 1, np.flatnonzero(is_whole)
        self._message = Float64MultiArray(data=array.array("d", bytes(8 * self.size)))
        dimension = MultiArrayDimension(label=self.label, size=self.size, stride=self.size)
        self._message.layout.dim = [dimension]
        self._data = np.frombuffer(self._message.data)

    def encode(self, record: Record, serial: int = 0) -> Float64MultiArray:
        """Return the message, which the next call overwrites."""
        words = as_words(record)
        self._data[:-1], self._data[-1] = words, serial
        self._data[self._whole] = words.view(np.int64)[self._whole]
        return self._message

    def decode(self, message: Float64MultiArray, record: Record) -> bool:
        """Fill `record` and return True, unless the layout is another or a number not finite."""
        labels, data = [each.label for each in message.layout.dim], np.frombuffer(message.data)
        if labels != [self.label] or len(data) != self.size or not np.isfinite(data).all():
            return False
        words = as_words(record)
        words[:] = data[:-1]
        words.view(np.int64)[self._whole] = data[self._whole]
        return True


class Outlet:
    """Publishes one kind of record, after the entries of the journal that led to it."""

    def __init__(self, node: Node, kind: type[Record], journal: JournalTopic) -> None:
        self._codec, self._journal = Codec(kind), journal
        self._publisher = node.create_publisher(Float64MultiArray, RECORDS[kind], record_qos(kind))

    def send(self, record: Record) -> None:
        """Publish `record`."""
        self._journal.flush()
        self._publisher.publish(self._codec.encode(record, self._journal.number))


class Inlet(Generic[Kind]):
    """Keeps the newest `record` of one kind, and calls `each` with every one."""

    def __init__(
        self,
        loop: Loop,
        kind: type[Kind],
        each: Callable[[Kind], None] = lambda _: None,
        qos: QoSProfile | None = None,
    ) -> None:
        self.record = kind.zeros()
        self.serial = 0.0  # by which a journal names it
        self.heard = False  # one has arrived
        self._fresh, self._each = False, each
        self._codec, self._log = Codec(kind), loop.node.get_logger()
        self._subscription = loop.subscribe(
            Float64MultiArray, RECORDS[kind], self._keep, qos or record_qos(kind)
        )

    @property
    def matched(self) -> bool:
        """Whether its publisher has been found."""
        return bool(self._subscription.get_publisher_count())

    def take(self) -> bool:
        """Return whether `record` has changed since the last call."""
        fresh, self._fresh = self._fresh, False
        return fresh

    def _keep(self, message: Float64MultiArray) -> None:
        if self._codec.decode(message, self.record):
            self.heard = self._fresh = True
            self.serial = message.data[-1]
            self._each(self.record)
        else:
            self._log.error(
                f"dropped a message on {self._subscription.topic_name}: expected "
                f"{self._codec.size} finite numbers labelled {self._codec.label}, from the same "
                "release as this node",
                throttle_duration_sec=5.0,
            )
