"""The life of a stage's process: load the profile, serve until told to end, leave cleanly.

The nodes start as a chain. Each sends its first record when it has compiled and has heard the one
before it, so the balancer's first plan tells it that all four are there.
"""

import gc
import logging
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from biped_core.errors import BipedError
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import Profile
from biped_core.ros.loop import Loop
from biped_core.ros.realtime import go_real_time

IDLE = 0.1  # [s] longest wait for a message, so that a signal is noticed
_LITTER = 5000  # objects made and not freed, from which on cycles are collected


class Stage:
    """A stage with its topics."""

    patience = IDLE  # [s] longest wait for a message before `work` is called again
    busy = False  # even a short pause would be felt
    hurried = False  # a message is about to come, which no service may delay
    warnings: Sequence[str] = ()  # of what the operating system has denied it

    def work(self, ending: bool) -> bool:
        """Act on the messages that have come in, and return whether to go on.

        `ending` is true once the process has been asked to end.
        """
        return not ending

    def close(self) -> None:
        """Do what is left once `work` has ended."""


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


def frame_prefix(node: Node) -> str:
    """Declare the parameter that keeps apart the frames of several robots, and return it."""
    return str(parameter(node, "frame_prefix", "", "before each frame's name, such as hrp/"))


def run_stage(name: str, make: Callable[[Loop, Profile], Stage]) -> None:
    """Be the process of one stage."""
    logging.basicConfig(format=f"{name}: %(message)s")  # the cache speaks through it
    signals: list[int] = []
    try:
        with ros_node(name, sys.argv) as node:
            robot = parameter(node, "robot", "", "a built-in robot's name, or a profile's path")
            if not robot:
                raise BipedError("no robot is given; add --ros-args -p robot:=NAME_OR_PATH")
            real_time = _real_time_parameters(node)
            loop = Loop(node)
            stage = make(loop, load_profile(robot))
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda number, _: signals.append(number))
            stage.warnings = go_real_time(*real_time)
            for warning in stage.warnings:
                node.get_logger().warning(warning)
            with closing(stage):
                _serve(stage, loop, signals)
    except BipedError as error:
        sys.exit(f"{name}: {error}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _real_time_parameters(node: Node) -> tuple[int, str, bool]:
    priority = parameter(node, "priority", 0, "of SCHED_FIFO, from 1 to 99; 0 for none")
    about = ParameterDescriptor(description="such as 2 or 2,3", read_only=True, dynamic_typing=True)
    cpus = node.declare_parameter("cpus", "", about).value  # YAML makes a number of a lone 2
    return priority, str(cpus), parameter(node, "lock_memory", False, "keep the node out of swap")


def _serve(stage: Stage, loop: Loop, signals: list[int]) -> None:
    """Run the stage, with the garbage collector off while it is busy.

    The loops make no cycles, but a log line may. Numba's many objects are left out for good.
    """
    gc.freeze()
    gc.disable()
    while stage.work(bool(signals)):
        if not stage.busy and gc.get_count()[0] > _LITTER:
            gc.collect(0)
        loop.spin(stage.patience, stage.hurried)
