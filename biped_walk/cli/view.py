"""`biped view`: a bag in the browser or for RViz, or else the running robot in the browser.

Each way imports its own modules, because a bag's page needs no ROS, and RViz no viser.
"""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from biped_core.errors import BipedError
from biped_core.profile.loading import load_profile
from biped_walk.runtime.network import default_to_localhost
from biped_walk.terminal import print_warnings, printable

if TYPE_CHECKING:
    from biped_walk.view.playback import Playback


def run(arguments: Namespace) -> int:
    """Show it until interrupted."""
    if arguments.bag is None:
        _refuse(arguments, "is for a bag; give its path", "rviz", "start", "speed", "namespace")
        _watch(arguments)
    elif arguments.rviz:
        _refuse(arguments, "is for the page, and --rviz serves none", "host", "port")
        _publish(arguments)
    else:
        if arguments.ros_args:
            raise BipedError("a bag's page uses no ROS; leave out --ros-args, or add --rviz")
        _show(arguments)
    return 0


def _watch(arguments: Namespace) -> None:
    from biped_walk.view.node import watch
    from biped_walk.view.server import free_address

    if arguments.robot is None:
        raise BipedError("give a bag's path, or --robot to watch a robot that is running")
    profile, address = load_profile(arguments.robot), free_address(arguments.host, arguments.port)
    default_to_localhost()
    watch(profile, address, arguments.ros_args)


def _show(arguments: Namespace) -> None:
    from biped_walk.view.bag_page import show
    from biped_walk.view.figure import Figure
    from biped_walk.view.server import free_address

    address = free_address(arguments.host, arguments.port)
    with _open_playback(arguments) as playback:
        figure = Figure(playback.profile, playback.robot)
        print_warnings(playback.warnings + figure.warnings)
        show(playback, figure, address, printable(f"Bag: {arguments.bag}"))


def _publish(arguments: Namespace) -> None:
    from biped_walk.view.rviz import play

    default_to_localhost()
    with _open_playback(arguments) as playback:
        print_warnings(playback.warnings)
        play(playback, arguments.ros_args)


@contextmanager
def _open_playback(arguments: Namespace) -> Iterator["Playback"]:
    """Give the bag that the options name. Its URDF lasts as long as the block."""
    from biped_walk.logs.bag.reading import open_recording
    from biped_walk.view.playback import Playback, check_playing

    start = 0.0 if arguments.start is None else arguments.start
    speed = 1.0 if arguments.speed is None else arguments.speed
    check_playing(start, speed)  # before the wait for the bag
    with open_recording(arguments.bag, arguments.robot, arguments.namespace) as recording:
        yield Playback(recording, start, speed)


def _refuse(arguments: Namespace, reason: str, *options: str) -> None:
    for option in options:
        if getattr(arguments, option) is not None:
            raise BipedError(f"--{option} {reason}")
