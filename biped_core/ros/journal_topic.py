"""A stage's journal on its topic, as std_msgs/UInt8MultiArray with whole entries in each."""

import array
import time
from collections import deque
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from std_msgs.msg import MultiArrayDimension, UInt8MultiArray

from biped_core.messages import journal
from biped_core.messages.provenance import journal_start
from biped_core.profile.schema import Profile
from biped_core.ros import qos, topics

_HOLD = 20.0  # [s] for which the first entries are kept, for a recorder that starts with the nodes
_BATCH = 30_000  # [bytes] after which a message is full; a backlog leaves in several


class JournalTopic:
    """Numbers the entries, and sends them if anybody listens."""

    def __init__(self, node: Node, stage: str, profile: Profile, **options: Any) -> None:
        """The `options` are what, beside the profile, the stage was made with."""
        self.number = time.time_ns() // 1000  # of the last entry
        self.wanted = True  # entries are kept
        self._held_until = time.monotonic() + _HOLD
        self._entries: deque[bytes] = deque()
        self._publisher = node.create_publisher(
            UInt8MultiArray, topics.JOURNALS[stage], qos.JOURNAL
        )
        self._message = UInt8MultiArray()
        self._message.layout.dim = [MultiArrayDimension(label=journal.LABEL)]
        self.write(journal.START, journal_start(profile, **options))

    def write(self, kind: int, payload: bytes = b"") -> None:
        """Add an entry."""
        self.number += 1
        if self.wanted:
            self._entries.append(journal.entry(self.number, kind, payload))

    def flush(self) -> None:
        """Send one message with the oldest entries."""
        entries = self._entries
        if not self._publisher.get_subscription_count():
            if time.monotonic() > self._held_until:
                entries.clear()
                self.wanted = False
            return
        self.wanted, batch = True, array.array("B")
        while entries and len(batch) < _BATCH:
            batch.frombytes(entries.popleft())
        if batch:
            dimension = self._message.layout.dim[0]
            self._message.data, dimension.size, dimension.stride = batch, len(batch), len(batch)
            self._publisher.publish(self._message)

    def close(self) -> None:
        """Send the rest, and see that it has arrived."""
        while self._entries and self._publisher.get_subscription_count():
            self.flush()
        self._publisher.wait_for_all_acked(Duration(seconds=qos.RESEND_TIME))
