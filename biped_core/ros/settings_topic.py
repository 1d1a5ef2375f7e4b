"""How a change of settings travels. The balancer has the last word on it, and tells every node.

The node `walk_settings` sends it a `Request`, and it answers with `InForce`, which is latched, so
that a restarted node has the settings too. Both are JSON in a std_msgs/String.
"""

import json
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from std_msgs.msg import String

from biped_core.messages import journal
from biped_core.profile.changes import Changes
from biped_core.ros import qos, topics
from biped_core.ros.journal_topic import JournalTopic
from biped_core.ros.loop import Loop


class Request(NamedTuple):
    """Settings that the balancer is asked to take."""

    session: int  # as in `InForce`; a request to an earlier balancer is ignored
    id: int
    values: Changes
    anew: list[str]  # the keys with which the gait planner has to begin anew
    robot: str  # the `Robot` that follows from them, in hex; empty to ask only whether it could


class InForce(NamedTuple):
    """The balancer's settings."""

    session: int  # differs with each start of the balancer
    begun: bool  # it has taken its first request, which has the values given at launch
    changes: Changes  # since the start
    plugins: dict[str, str]  # its parts, which its parameters may have chosen
    answered: int  # the id of the latest request
    refusal: str  # of that request; empty if it was granted


Kind = TypeVar("Kind", Request, InForce)

_TOPICS = {Request: topics.SETTINGS_REQUEST, InForce: topics.SETTINGS}


def sender(loop: Loop, kind: type[Kind]) -> Callable[[Kind], None]:
    """Return a function that publishes that kind."""
    publisher = loop.node.create_publisher(String, _TOPICS[kind], qos.LATCHED)
    return lambda message: publisher.publish(String(data=json.dumps(message._asdict())))


def listen(loop: Loop, kind: type[Kind], take: Callable[[Kind], None]) -> None:
    """Have `take` called with each message of that kind. One that it cannot use is logged."""

    def on_message(message: String) -> None:
        try:
            take(kind(**json.loads(message.data)))
        except (ValueError, TypeError) as error:
            loop.node.get_logger().error(f"dropped a message on {_TOPICS[kind]}: {error}")

    loop.subscribe(String, _TOPICS[kind], on_message, qos.LATCHED)


def follow(loop: Loop, notes: JournalTopic, take: Callable[[Changes], None]) -> None:
    """Have `take` called with all changes since the start when they differ, and journal them."""
    taken: Changes = {}

    def on_settings(settings: InForce) -> None:
        nonlocal taken
        if settings.begun and settings.changes != taken:
            take(settings.changes)
            taken = settings.changes
            notes.write(journal.SETTINGS, journal.pack_settings(taken))

    listen(loop, InForce, on_settings)
