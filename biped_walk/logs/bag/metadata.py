"""The one thing that is read from a bag's `metadata.yaml`: the names of its files.

They are picked from the parser's events. Nothing is built, so tags and aliases have no effect.
"""

import itertools
from pathlib import Path

import yaml

from biped_walk.logs.bag.limits import FILES, MB

_KEYS = ["rosbag2_bagfile_information", "relative_file_paths"]
_MAX_BYTES, _MAX_EVENTS, _MAX_DEPTH = 4 * MB, 200_000, 20  # a topic takes 1000 bytes and 60 events


def listed_files(path: Path) -> set[str] | None:
    """Return the names, or None if the file does not list them within the limits."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        events = yaml.parse(file.read(_MAX_BYTES), yaml.BaseLoader)
    keys: list[str] = []  # the text before each list or mapping that is open
    names: set[str] = set()
    text = ""
    try:
        for event in itertools.islice(events, _MAX_EVENTS):
            if isinstance(event, yaml.CollectionStartEvent):
                keys.append(text)
            elif isinstance(event, yaml.CollectionEndEvent):
                if keys[1:] == _KEYS:
                    return names
                keys.pop()
            elif isinstance(event, yaml.ScalarEvent):
                text = event.value
                if keys[1:] == _KEYS:
                    names.add(Path(text).name)
            if len(keys) > _MAX_DEPTH or len(names) > FILES.most:
                break
    except (yaml.YAMLError, ValueError, OverflowError):  # the last two of an escape such as \U-1
        pass
    return None
