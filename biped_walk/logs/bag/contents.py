"""Which topics a bag holds, and which of them are one robot's."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import zstandard

from biped_core.errors import BagError
from biped_core.ros import topics
from biped_walk.logs.bag.limits import JSON_VALUES, MESSAGE, TOPICS, Quota, json_values
from biped_walk.logs.bag.message_types import KINDS, TICKS, TWISTS, Topic
from biped_walk.logs.bag.storage import Storage, unpacked

_MAX_LISTED = 12  # topics in an error message


@dataclass(frozen=True)
class Contents:
    """The result of the first pass through a bag."""

    counts: Counter[Topic]  # of messages
    namespace: str  # of the robot, between slashes
    roles: dict[Topic, str]  # the stock name of each of its topics
    setup: bytes  # its last message on walk/setup, if any


def scan(storage: Storage, namespace: str | None, warnings: list[str]) -> Contents:
    """Find the robot's topics, or raise an error that says which are missing."""
    counts: Counter[Topic] = Counter()
    setups: dict[Topic, bytes] = {}
    quota = Quota(storage.path)
    for topic, _, data in storage.messages("Scanning", quota):
        counts[topic] += 1
        if len(counts) > TOPICS.most:
            quota.check(TOPICS, len(counts))
        if topic.kind == KINDS[topics.SETUP] and topic.name.endswith(topics.SETUP):
            quota.check(MESSAGE, len(data))
            quota.count_kept(len(data) - len(setups.get(topic, b"")), objects=0)
            setups[topic] = data
    if not counts:
        raise BagError("; ".join([f"{storage.path} holds no messages", *warnings]))
    prefix = _choose_namespace(counts, namespace)
    roles = {topic: role for topic in counts if (role := _role(topic, prefix))}
    missing = [name for name in topics.SENSORS if name not in roles.values()]
    if topics.SAMPLES in roles.values():  # the stock topics beside it are slow, or of other joints
        stock = (*topics.SENSORS, topics.COMMANDS)
        roles = {topic: role for topic, role in roles.items() if role not in stock}
    elif missing and TICKS not in roles.values():
        lacks = ", ".join(f"{prefix}{name} ({KINDS[name]})" for name in missing)
        has = sorted(f"{topic.name} ({topic.kind})" for topic in counts)
        if len(has) > _MAX_LISTED:
            has[_MAX_LISTED:] = ["..."]
        raise BagError(f"{storage.path} lacks {lacks}; it has {', '.join(has)}")
    setup = [b"", *(setups[topic] for topic, role in roles.items() if role == topics.SETUP)][-1]
    with suppress(zstandard.ZstdError):  # it then fails to parse, and is refused for that
        setup = unpacked(setup, quota)
    quota.check(JSON_VALUES, json_values(setup))
    return Contents(counts, prefix, roles, setup)


def _role(topic: Topic, prefix: str) -> str:
    """Return the stock name of a topic in that namespace, or ""."""
    name = _rooted(topic.name)
    if not name.startswith(prefix):
        return ""
    role = name.removeprefix(prefix)
    kinds = TWISTS if role == topics.CMD_VEL else [KINDS.get(role)]
    return role if topic.kind in kinds else ""


def _choose_namespace(counts: Counter[Topic], given: str | None) -> str:
    """Return the one that is given, or else the one with most of the needed topics."""
    if given is not None:
        return _rooted(given.rstrip("/") + "/")
    enough = len(topics.SENSORS)
    worth = dict.fromkeys(topics.SENSORS, 1)
    worth |= {TICKS: enough, topics.SAMPLES: enough}  # each of these holds every sensor
    scores: Counter[str] = Counter()
    for name in {_rooted(topic.name) for topic in counts}:
        for needed, points in worth.items():
            if name.endswith(f"/{needed}"):
                scores[name.removesuffix(needed)] += points
    whole = sorted(prefix for prefix, score in scores.items() if score >= enough)
    if len(whole) > 1:
        raise BagError(f"the bag holds several robots; give --namespace {' or '.join(whole)}")
    return max(sorted(scores), key=lambda prefix: scores[prefix], default="/")


def _rooted(name: str) -> str:
    return "/" + name.lstrip("/")
