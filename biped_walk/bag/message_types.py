"""The standard message types, without ROS."""

import functools
from typing import Any

from rosbags.typesys import Stores, get_typestore


@functools.cache
def message_types() -> Any:
    """Return the store that defines, serializes and deserializes them."""
    return get_typestore(Stores.ROS2_JAZZY)
