"""`biped pad`: a gamepad or the keyboard on `joy`, without ROS's `joy` package."""

import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack

from sensor_msgs.msg import Joy

from biped_core.errors import BipedError
from biped_core.profile.loading import load_profile
from biped_core.ros import qos, topics
from biped_core.ros.stage import ros_node
from biped_walk.runtime.network import default_to_localhost
from biped_walk.runtime.pad.controls import RELEASED, STOP, Controls, make_joy
from biped_walk.runtime.pad.keys import HELP, Keys, has_terminal, read_typed, single_keys
from joystick_teleop.parameters import gamepad_settings

_PERIOD = 0.02  # [s] between messages


def run(arguments: Namespace) -> int:
    """Publish until interrupted."""
    profile = load_profile(arguments.robot)
    if arguments.keyboard and not has_terminal():
        raise BipedError("--keyboard needs a terminal as standard input; run it in the foreground")
    default_to_localhost()
    with ros_node("pad", ["pad", *arguments.ros_args]) as node, ExitStack() as stack:
        places = gamepad_settings(node, profile).places
        publisher = node.create_publisher(Joy, topics.JOY, qos.RELIABLE)

        def publish(controls: Controls) -> None:
            joy = make_joy(places, controls)
            joy.header.stamp = node.get_clock().now().to_msg()
            publisher.publish(joy)

        read_pad = _nothing if arguments.keyboard else _open_pad(stack)
        read_keys = _open_keyboard(stack) if has_terminal() else _nothing
        stack.callback(publish, RELEASED)
        for controls in choose(read_pad, read_keys):
            if controls is not None:
                publish(controls)
            time.sleep(_PERIOD)
    return 0


Source = Callable[[], Controls | None]


def choose(read_pad: Source, read_keys: Source) -> Iterator[Controls | None]:
    """Yield the pad's controls, or else the keyboard's, whose stop key always counts.

    Once a pad is unplugged, yield None until it is back or a key is pressed.
    """
    keyboard_drives = True
    while True:
        pad, keys = read_pad(), read_keys()
        keyboard_drives = pad is None and (keyboard_drives or keys != RELEASED)
        yield keys if keyboard_drives or keys == STOP else pad


def _open_pad(stack: ExitStack) -> Source:
    from biped_walk.runtime.pad.sdl import sdl_pad  # the keyboard alone needs no pygame

    pad = stack.enter_context(sdl_pad(_say))
    _say("Looking for a pad." + " The keyboard drives while there is none." * has_terminal())
    return pad.read


def _open_keyboard(stack: ExitStack) -> Source:
    stack.enter_context(single_keys())
    _say(HELP)
    keys = Keys()
    return lambda: keys.read(read_typed(), time.monotonic())


def _nothing() -> None:
    return None


def _say(news: str) -> None:
    print(news, file=sys.stderr, flush=True)
