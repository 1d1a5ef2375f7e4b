"""What the reader of each kind of file gives."""

from collections.abc import Callable
from typing import NamedTuple

CUT_OFF = "is cut off, and was read up to the cut"


class Topic(NamedTuple):
    """A topic in a bag."""

    name: str
    kind: str  # such as sensor_msgs/msg/Imu


Message = tuple[Topic, int, bytes]  # with its log time [ns]
Warn = Callable[[str], None]  # takes what is amiss with a file, such as CUT_OFF
