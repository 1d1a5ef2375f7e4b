"""Run the viewer beside a command, and hear from it."""

import time
from argparse import Namespace
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

from geometry_msgs.msg import Twist
from std_msgs.msg import Int32, String

from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop
from biped_walk.runtime.processes import Processes, companion

_RELOAD_TIME = 4.0  # [s] for which a page that has closed still counts


def viewer(arguments: Namespace, ros_args: Sequence[str]) -> AbstractContextManager[Processes]:
    """Check the address now, and run the viewer if `--view` asks for it."""
    if not arguments.view:
        return nullcontext({})
    from biped_walk.view import node, server  # only this needs the extra

    address = server.free_address(arguments.host, arguments.port)
    parameters = {"robot": arguments.robot, **address._asdict()}
    return companion("viewer", node.__name__, parameters, ros_args)


class Spectators:
    """Whoever has the page open."""

    def __init__(self, loop: Loop) -> None:
        self.steers = False  # somebody has used the controls
        self._count, self._seen = 0, -_RELOAD_TIME
        self._notes = loop.node.create_publisher(String, topics.NOTE, qos.LATCHED)
        self._pages = loop.subscribe(Int32, topics.PAGES, self._on_pages, qos.LATCHED)
        loop.subscribe(Twist, topics.CMD_VEL, self._on_velocity, qos.NEWEST)

    @property
    def is_there(self) -> bool:
        """Whether a page is open, or may be about to reload."""
        now = time.monotonic()
        if self._count and self._pages.get_publisher_count():
            self._seen = now
        return now - self._seen < _RELOAD_TIME

    def tell(self, note: str) -> None:
        """Show a line in the page."""
        self._notes.publish(String(data=note))

    def _on_pages(self, count: Int32) -> None:
        self._count = count.data

    def _on_velocity(self, _: Twist) -> None:
        self.steers = True
