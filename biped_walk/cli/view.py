"""`biped view`: a bag in the browser or for RViz, or else the running robot in the browser.

Each way imports its own modules, because a bag's page needs no ROS, and RViz no viser.
"""

import sys
from argparse import Namespace
from collections.abc import Iterable

from biped_core.errors import BipedError
from biped_core.profile import load_profile
from biped_walk.network import default_to_localhost
from biped_walk.terminal import printable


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
    from biped_walk.view.playback import open_playback
    from biped_walk.view.server import free_address

    address = free_address(arguments.host, arguments.port)
    with open_playback(arguments) as playback:
        figure = Figure(playback.profile, playback.robot)
        _warn(playback.warnings + figure.warnings)
        show(playback, figure, address, printable(f"Bag: {arguments.bag}"))


def _publish(arguments: Namespace) -> None:
    from biped_walk.view.playback import open_playback
    from biped_walk.view.rviz import play

    default_to_localhost()
    with open_playback(arguments) as playback:
        _warn(playback.warnings)
        play(playback, arguments.ros_args)


def _refuse(arguments: Namespace, reason: str, *options: str) -> None:
    for option in options:
        if getattr(arguments, option) is not None:
            raise BipedError(f"--{option} {reason}")


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(printable(f"biped: warning: {warning}"), file=sys.stderr)
