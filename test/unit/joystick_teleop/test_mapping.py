import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from biped_core.profile.gamepad import PRESETS, GamepadSettings
from joystick_teleop.mapping import PadReader

PAD = GamepadSettings()
HELD = [0] * 9 + [1]
sticks = st.floats(-1.0, 1.0)
any_axes = st.lists(st.floats() | st.sampled_from([0.0, 1.0]), max_size=9)
any_buttons = st.lists(st.integers(0, 1), max_size=15)


def read(axes, buttons, settings=PAD):
    return PadReader(settings).read(axes, buttons)[0]


def is_idle(command):
    return (command.valid_for, command.velocity.linear, command.velocity.turn) == (0, 0, 0)


@pytest.mark.parametrize(("rest", "buttons"), [([], HELD), ([0.0] * 3, HELD + [0] * 11)])
def test_full_sticks_in_the_first_message_ask_for_the_full_speeds(rest, buttons):
    command = read([-1.0, 1.0, 1.0, *rest], buttons)
    assert command.velocity.linear == complex(PAD.forward_speed, -PAD.sideways_speed)
    assert command.velocity.turn == PAD.turn_speed
    assert command.valid_for == PAD.timeout


@given(any_axes, any_buttons)
def test_without_enable_nothing_is_asked(axes, buttons):
    assert is_idle(read(axes, [button * (place != 9) for place, button in enumerate(buttons)]))


@given(st.sampled_from(list(PRESETS)), any_axes, any_buttons)
def test_stop_counts_in_any_message_and_a_stop_or_a_refusal_asks_nothing(layout, axes, buttons):
    command, refusal = PadReader(GamepadSettings(layout)).read(axes, buttons)
    assert command.stop == any(buttons[PRESETS[layout].stop_button :][:1])
    assert is_idle(command) or not (refusal or command.stop)


@given(sticks, sticks, sticks)
def test_the_speed_button_scales_the_forward_speed_alone(left, forward, turn):
    slow, fast = (read([left, forward, turn], [*HELD, speed]).velocity for speed in (0, 1))
    factor = PAD.speed_factor if forward > 0 else 1.0
    assert fast.linear == pytest.approx(complex(slow.linear.real * factor, slow.linear.imag))
    assert fast.turn == slow.turn


@given(sticks, sticks)
def test_speed_follows_the_stick_without_a_jump_and_is_zero_in_the_dead_zone(a, b):
    speeds = [read([0.0, stick, 0.0], HELD).velocity.linear.real for stick in sorted((a, b))]
    assert (
        0.0 <= speeds[1] - speeds[0] <= abs(a - b) * PAD.forward_speed / (1 - PAD.dead_zone) + 1e-9
    )
    assert (speeds[0] == 0.0) == (abs(min(a, b)) <= PAD.dead_zone)


@pytest.mark.parametrize(
    ("axes", "buttons", "key"),
    [
        ([], [], "enable_button"),
        ([1, 1, 1], [1], "enable_button"),
        ([1, 1], HELD, "turn_axis"),
        ([0, math.nan, 0], HELD, "forward_axis"),
    ],
)
def test_a_message_that_cannot_be_read_names_the_setting(axes, buttons, key):
    command, refusal = PadReader(PAD).read(axes, buttons)
    assert is_idle(command)
    assert f"gamepad.{key}" in refusal


@pytest.mark.parametrize("place", [1, 10])
def test_enable_may_take_the_place_of_the_presets_stop_or_speed_button(place):
    command = read([0.0, 1.0, 0.0], [0] * place + [1], GamepadSettings(enable_button=place))
    assert (command.velocity.linear, command.stop) == (PAD.forward_speed, False)
