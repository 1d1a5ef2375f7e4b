"""Find the publishers that a subscription cannot hear. ROS passes them over in silence."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSCompatibility, ReliabilityPolicy, qos_check_compatible

Remedies = Mapping[tuple[str, str], str]  # by a subscription's topic and a publisher's type

_PERIOD = 1.0  # [s] between two queries of the graph


def unheard(
    node: Node, subscriptions: Sequence[Any], remedies: Remedies | None = None
) -> list[str]:
    """Return a sentence for each way in which publishers on these topics cannot be heard.

    `remedies` say what would make the node take another type. This queries the graph.
    """
    sentences = []
    for subscription in subscriptions:
        senders: dict[str, list[str]] = {}  # by what is wrong with them
        for publisher in node.get_publishers_info_by_topic(subscription.topic):
            if mismatch := _mismatch(publisher, subscription, remedies or {}):
                senders.setdefault(mismatch, []).append(_node_name(publisher))
        for mismatch, names in sorted(senders.items()):
            sentences.append(f"{subscription.topic_name} from {min(names)} is ignored: {mismatch}")
    return sentences


class UnheardWatch:
    """Keeps `reason` up to date with `unheard`, and logs each sentence when it is new."""

    def __init__(
        self, node: Node, subscriptions: Sequence[Any], remedies: Remedies | None = None
    ) -> None:
        self.reason = ""
        self._node, self._subscriptions, self._remedies = node, subscriptions, remedies
        self._looked = -math.inf  # [s] on the wall clock

    def look(self) -> None:
        """Query the graph, unless that was done within the last second."""
        now = time.monotonic()
        if now - self._looked < _PERIOD:
            return
        self._looked = now
        sentences = unheard(self._node, self._subscriptions, self._remedies)
        for sentence in sentences:
            if sentence not in self.reason:
                self._node.get_logger().warning(sentence)
        self.reason = "; ".join(sentences)


def _mismatch(publisher: Any, subscription: Any, remedies: Remedies) -> str:
    """Return what keeps the two apart and how to cure it, or "" if nothing does."""
    kind, offered = subscription.msg_type, publisher.qos_profile
    wanted = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
    if publisher.topic_type != wanted:
        remedy = remedies.get((subscription.topic, publisher.topic_type))
        other_way = f", or {remedy}" if remedy else ""
        return f"its type is {publisher.topic_type}; publish {wanted}{other_way}"
    verdict, why = qos_check_compatible(offered, subscription.qos_profile)
    if verdict != QoSCompatibility.ERROR:
        return ""
    reliabilities = offered.reliability, subscription.qos_profile.reliability
    if reliabilities == (ReliabilityPolicy.BEST_EFFORT, ReliabilityPolicy.RELIABLE):
        return "its QoS is best effort, which may lose a message; make the publisher reliable"
    why = why.replace("ERROR: ", "").strip("; ")
    return f"its QoS cannot match ({why}); give the publisher the subscription's QoS"


def _node_name(publisher: Any) -> str:
    if not publisher.node_namespace.startswith("/"):  # not yet known, or no ROS node at all
        return "an unnamed node"
    return f"{publisher.node_namespace.rstrip('/')}/{publisher.node_name}"
