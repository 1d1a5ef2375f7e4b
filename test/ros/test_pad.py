"""`biped pad` on a pseudo-terminal and on SDL's virtual pad, and the node that reads `joy`."""

import ctypes
import os
import pty
import subprocess
import termios
import time
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sensor_msgs.msg import Joy

from biped_core.messages.commands import PadCommand
from biped_core.profile.gamepad import PRESETS, GamepadSettings
from biped_core.ros import qos
from biped_core.ros.loop import Loop
from biped_core.ros.wire import Inlet
from biped_walk.cli.pad import choose
from biped_walk.runtime.pad.controls import RELEASED, STOP, Controls, make_joy
from biped_walk.runtime.pad.sdl import sdl_pad
from joystick_teleop.mapping import PadReader
from joystick_teleop.node import TeleopNode

PATIENCE = 120.0  # [s] only so that a hang ends
FORWARD = Controls((1.0, 0.0, 0.0), enable=True)
B, LB, RB = 1, 9, 10  # as SDL numbers them
full = st.sampled_from([-1.0, 0.0, 1.0])


def wait(loop, until, meanwhile=lambda: None):
    deadline = time.monotonic() + PATIENCE
    while not until():
        assert time.monotonic() < deadline
        meanwhile()
        loop.spin(0.02)


@pytest.mark.parametrize("layout", PRESETS)
@given(
    st.builds(Controls, st.tuples(full, full, full), st.booleans(), st.booleans(), st.booleans()),
    st.sampled_from([{}, {"turn_axis": 2}, {"turn_axis": 3, "enable_button": 12}]),
)
def test_the_reader_gets_back_what_was_put_into_a_message(layout, controls, keys):
    ones = dict.fromkeys(("forward_speed", "sideways_speed", "turn_speed"), 1.0)
    settings = GamepadSettings(layout, **ones, **keys)
    reader = PadReader(settings)
    for joy in (make_joy(settings.places, each) for each in (RELEASED, controls)):
        command, refusal = reader.read(joy.axes, joy.buttons)
    forward, left, turn = (x * (controls.enable and not controls.stop) for x in controls.sticks)
    forward *= settings.speed_factor if controls.speed and forward > 0 else 1
    assert (refusal, command.stop) == ("", controls.stop)
    assert (command.velocity.linear, command.velocity.turn) == (complex(forward, left), turn)


def test_a_stop_that_is_over_before_the_node_looks_reaches_the_step_planner(node, profile):
    loop, planner = Loop(node), Loop(node)
    TeleopNode(loop, profile)
    joy, heard, stops = node.create_publisher(Joy, "joy", qos.RELIABLE), [], []
    pad = Inlet(planner, PadCommand, lambda command: stops.append(bool(command.stop)))
    planner.subscribe(Joy, "joy", heard.append, qos.RELIABLE)
    wait(planner, lambda: pad.matched and joy.get_subscription_count() == 2)
    for controls in (FORWARD, STOP, FORWARD, RELEASED):
        joy.publish(make_joy(profile.gamepad.places, controls))
    wait(planner, lambda: len(heard) == 4)
    loop.spin(PATIENCE)
    wait(planner, lambda: len(stops) == 4)
    assert stops == [False, True, False, False]


@pytest.mark.parametrize("options", [["--keyboard"], []])
def test_the_keyboard_drives_and_the_terminal_is_restored(node, biped, options):
    keyboard, terminal = pty.openpty()
    before, loop, heard = termios.tcgetattr(terminal), Loop(node), []
    reader = PadReader(GamepadSettings("ps_2"))

    def hear(joy):
        command = reader.read(joy.axes, joy.buttons)[0]
        heard.append("stop" if command.stop else command.velocity.linear.real)

    loop.subscribe(Joy, "keys", hear, qos.RELIABLE)
    ros = "--ros-args", "-r", "joy:=keys", "-p", "gamepad:=ps_2"
    no_pads = os.environ | {"SDL_GAMECONTROLLER_IGNORE_DEVICES_EXCEPT": "0xffff/0xffff"}
    pad = biped("pad", *options, *ros, stdin=terminal, stderr=subprocess.PIPE, env=no_pads)
    wait(loop, lambda: heard)
    for key, outcome in ((b"w", 0.5), (b"", 0.0), (b"f", 1.0), (b" ", "stop"), (b"", 0.0)):
        wait(loop, lambda end=outcome: heard[-1] == end, lambda key=key: os.write(keyboard, key))
    assert termios.tcgetattr(terminal) != before
    pad.ctrl_c()
    assert "space  stop" in pad.stderr.read()
    assert (pad.wait(PATIENCE), termios.tcgetattr(terminal)) == (130, before)
    os.close(keyboard)
    os.close(terminal)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--keyboard"], "needs a terminal"),
        (["--ros-args", "-p", "gamepad:=ps2"], "did you mean 'ps_2'"),
    ],
)
def test_bad_input_gets_one_line(biped, options, message):
    pad = biped("pad", *options, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    said = pad.stderr.read()
    assert (pad.wait(PATIENCE), said.count("\n"), message in said) == (2, 1, True)


def test_the_pad_comes_before_the_keys_but_for_stop_and_its_loss_is_silence():
    pad = Controls((0.0, 1.0, 0.0), enable=True)
    story = [  # the pad, the keys, what is sent
        (None, RELEASED, RELEASED),
        (pad, FORWARD, pad),
        (pad, STOP, STOP),
        (None, RELEASED, None),
        (None, FORWARD, FORWARD),
        (None, RELEASED, RELEASED),
    ]
    pads, keys, sent = zip(*story, strict=True)
    chosen = choose(iter(pads).__next__, iter(keys).__next__)
    assert tuple(next(chosen) for _ in story) == sent


class VirtualPad:
    """A pad inside the very SDL that pygame has loaded."""

    def __init__(self):
        mapped = Path("/proc/self/maps").read_text().split()
        self.sdl = ctypes.CDLL(next(path for path in mapped if "/libSDL2-2" in path))
        self.sdl.SDL_JoystickOpen.restype = ctypes.c_void_p
        self.index = self.sdl.SDL_JoystickAttachVirtual(1, 6, 15, 0)  # a game controller
        self.handle = ctypes.c_void_p(self.sdl.SDL_JoystickOpen(self.index))

    def set(self, axes=(0, 0, 0), held=()):
        for axis, value in enumerate(axes):
            self.sdl.SDL_JoystickSetVirtualAxis(self.handle, axis, value)
        for button in range(15):
            self.sdl.SDL_JoystickSetVirtualButton(self.handle, button, button in held)
        self.sdl.SDL_JoystickUpdate()

    def unplug(self):
        self.sdl.SDL_JoystickClose(self.handle)
        self.sdl.SDL_JoystickDetachVirtual(self.index)


def test_a_pad_is_read_while_it_is_plugged_in(monkeypatch):
    monkeypatch.setenv("SDL_GAMECONTROLLER_IGNORE_DEVICES_EXCEPT", "0x0000/0x0000")
    said = []
    with sdl_pad(said.append) as pad:
        for _ in range(2):
            assert pad.read() is None
            virtual = VirtualPad()
            assert [pad.read(), pad.read()][-1] == RELEASED
            virtual.set((16384, -32768, -8192), {LB, RB})
            assert pad.read() == Controls((1.0, -0.5, 0.25), enable=True, speed=True)
            virtual.set(held={B})
            virtual.set()
            assert [pad.read(), pad.read()] == [STOP, RELEASED]
            virtual.set((0, -32768, 0), {LB})
            assert pad.read() == FORWARD
            virtual.unplug()
            assert pad.read() is None
    assert ["unplugged" in line for line in said] == [False, True] * 2
