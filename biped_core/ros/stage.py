"""The life of a stage's process: load the profile, serve until told to end, leave cleanly.

The nodes start as a chain. Each sends its first record when it has compiled and has heard the one
before it, so the balancer's first plan tells it that all four are there.
"""

import gc
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from biped_core.errors import BipedError
from biped_core.profile import Profile, load_profile
from biped_core.ros.loop import Loop

IDLE = 0.1  # [s] longest wait for a message, so that a signal is noticed


class Stage(Protocol):
    """A stage with its topics."""

    def work(self, ending: bool) -> bool:
        """Act on the messages that have come in, and return whether to go on.

        `ending` is true once the process has been asked to end.
        """


@contextmanager
def ros_node(name: str, ros_args: list[str]) -> Iterator[Node]:
    """Give a node in a context of its own. `ros_args` may hold `--ros-args ...`."""
    context = rclpy.Context()
    try:
        rclpy.init(args=ros_args, context=context, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise BipedError(f"ROS cannot start with the arguments {ros_args}: {error}") from None
    node = Node(name, context=context)
    try:
        yield node
    finally:
        node.destroy_node()
        context.shutdown()


def parameter(node: Node, name: str, default: Any, description: str) -> Any:
    """Declare a parameter that is read once, and return its value."""
    descriptor = ParameterDescriptor(description=description, read_only=True)
    try:
        return node.declare_parameter(name, default, descriptor).value
    except ParameterException:
        raise BipedError(f"parameter {name} must be a {type(default).__name__}") from None


def run_stage(name: str, make: Callable[[Loop, Profile], Stage]) -> None:
    """Be the process of one stage."""
    signals: list[int] = []
    try:
        with ros_node(name, sys.argv) as node:
            robot = parameter(node, "robot", "", "a built-in robot's name, or a profile's path")
            if not robot:
                raise BipedError("no robot is given; add --ros-args -p robot:=NAME_OR_PATH")
            loop = Loop(node)
            stage = make(loop, load_profile(robot))
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda number, _: signals.append(number))
            gc.freeze()  # Numba leaves so many objects that one collection would take many ticks
            while stage.work(bool(signals)):
                loop.spin(IDLE)
    except BipedError as error:
        sys.exit(f"{name}: {error}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
