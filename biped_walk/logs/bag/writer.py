"""Write a rosbag2 folder with one MCAP file, which can be read up to each `flush`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from mcap.writer import Writer

from biped_core.errors import BagError
from biped_core.messages.provenance import FORMAT, version
from biped_walk.logs.bag.message_types import message_types

_NEVER = {"sec": 9223372036, "nsec": 854775807}  # ROS's infinite duration
_METADATA_VERSION = 9  # rosbag2's in Jazzy


@dataclass
class _Topic:
    channel: int
    metadata: dict[str, Any]
    count: int = 0


class BagWriter:
    """Makes the folder, which must be new."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._name = folder, f"{folder.name}_0.mcap"
        try:
            folder.mkdir(parents=True)
            self._file = (folder / self._name).open("xb")
        except OSError as error:
            raise BagError(f"cannot make the bag {folder}: {error.strerror}") from None
        self._mcap = Writer(self._file)
        self._mcap.start("ros2")
        self._topics: dict[tuple[str, str], _Topic] = {}
        self._schemas: dict[str, int] = {}
        self._first = self._last = 0  # [ns]

    def write(self, topic: str, kind: str, time: int, data: bytes, latched: bool = False) -> None:
        """Add a serialized message of a `kind` like std_msgs/msg/String, logged at `time` [ns]."""
        entry = self._topics.get((topic, kind)) or self._add_topic(topic, kind, latched)
        self._mcap.add_message(entry.channel, time, data, time)
        entry.count += 1
        self._first, self._last = min(self._first or time, time), max(self._last, time)

    def flush(self) -> None:
        """Hand all that was written to the operating system."""
        self._mcap.flush()
        self._file.flush()

    def close(self) -> None:
        """Write the index and `metadata.yaml`."""
        metadata = self._metadata()
        with self._file:
            self._mcap.add_metadata("rosbag2", {"serialized_metadata": _dump(metadata)})
            self._mcap.finish()
        draft = self._folder / "metadata.part"
        draft.write_text(_dump({"rosbag2_bagfile_information": metadata}), encoding="utf-8")
        draft.rename(draft.with_suffix(".yaml"))

    def _add_topic(self, topic: str, kind: str, latched: bool) -> _Topic:
        types = message_types()
        if kind not in self._schemas:
            definition = types.generate_msgdef(kind, ros_version=2)[0]
            self._schemas[kind] = self._mcap.register_schema(kind, "ros2msg", definition.encode())
        offered, digest = [_offer(latched)], types.hash_rihs01(kind)
        about = {"offered_qos_profiles": _dump(offered), "topic_type_hash": digest}
        metadata: dict[str, Any] = {"name": topic, "type": kind, "serialization_format": "cdr"}
        metadata |= {"offered_qos_profiles": offered, "type_description_hash": digest}
        channel = self._mcap.register_channel(topic, "cdr", self._schemas[kind], about)
        return self._topics.setdefault((topic, kind), _Topic(channel, metadata))

    def _metadata(self) -> dict[str, Any]:
        def extent() -> dict[str, Any]:  # anew each time, or YAML would write an alias
            return {
                "starting_time": {"nanoseconds_since_epoch": self._first},
                "duration": {"nanoseconds": self._last - self._first},
                "message_count": sum(topic.count for topic in self._topics.values()),
            }

        return {
            "version": _METADATA_VERSION,
            "storage_identifier": "mcap",
            **extent(),
            "topics_with_message_count": [
                {"topic_metadata": topic.metadata, "message_count": topic.count}
                for topic in self._topics.values()
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [self._name],
            "files": [{"path": self._name, **extent()}],
            "custom_data": {"biped_walk_version": version(), "biped_walk_format": str(FORMAT)},
            "ros_distro": os.environ.get("ROS_DISTRO", "jazzy"),
        }


def _offer(latched: bool) -> dict[str, Any]:
    """Return the quality of service with which a player is to publish a topic."""
    return {
        "history": "keep_last",
        "depth": 10,
        "reliability": "reliable",
        "durability": "transient_local" if latched else "volatile",
        "liveliness": "automatic",
        **{key: dict(_NEVER) for key in ("deadline", "lifespan", "liveliness_lease_duration")},
        "avoid_ros_namespace_conventions": False,
    }


def _dump(values: Any) -> str:
    return yaml.safe_dump(values, sort_keys=False, allow_unicode=True)
