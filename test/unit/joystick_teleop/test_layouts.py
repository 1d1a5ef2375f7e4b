"""Every preset against every pad, as ROS's drivers number them."""

from itertools import product
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from biped_core.errors import ProfileError
from biped_core.profile.gamepad import GamepadSettings
from biped_core.profile.loading import load_profile
from joystick_teleop.mapping import PadReader


class Pad(NamedTuple):
    axes: str  # "." is of no use here
    b: int
    lb: int
    rb: int

    def send(self, *held, lt=1.0, rt=1.0, **sticks):
        values = {"lt": lt, "rt": rt, **sticks}
        axes = [values.get(name, 0.0) for name in self.axes.split()]
        return axes, [int(place in held) for place in range(15)]


PADS = {
    "game_controller": Pad("lx ly rx ry . .", 1, 9, 10),
    "xbox_usb": Pad("lx ly lt rx ry rt . .", 1, 4, 5),
    "xbox_bluetooth": Pad("lx ly rx ry rt lt . .", 1, 6, 7),
    "ps_1": Pad("lx ly lt rx ry rt . .", 1, 4, 5),
    "ps_2": Pad("lx ly rx lt rt ry . .", 2, 4, 5),
    "f710_d": Pad("lx ly rx ry . .", 2, 4, 5),
}
XBOX = PADS["xbox_usb"]
axis = st.floats(-1.0, 1.0) | st.sampled_from([-1.0, 0.0, 1.0])


@pytest.mark.parametrize("name", PADS)
def test_a_preset_finds_its_pads_sticks_and_buttons(name):
    pad, reader = PADS[name], PadReader(GamepadSettings(name))
    velocity = reader.read(*pad.send(pad.lb, ly=1.0, lx=-1.0, rx=1.0))[0].velocity
    assert (velocity.linear, velocity.turn) == (0.5 - 0.15j, 0.5)
    assert reader.read(*pad.send(pad.lb, pad.rb, ly=1.0))[0].velocity.linear == 1.0
    assert reader.read(*pad.send(pad.b))[0].stop


@pytest.mark.parametrize("name", PADS)
@given(st.lists(st.tuples(st.booleans(), axis, axis, axis, axis), max_size=6))
def test_the_right_preset_is_never_refused_while_the_triggers_rest(name, moves):
    pad, reader = PADS[name], PadReader(GamepadSettings(name))
    for enabled, lx, ly, rx, ry in moves:
        command, refusal = reader.read(*pad.send(*[pad.lb] * enabled, lx=lx, ly=ly, rx=rx, ry=ry))
        assert (refusal, command.valid_for > 0) == ("", enabled)


@pytest.mark.parametrize(("layout", "name"), list(product(PADS, PADS)))
def test_no_pad_at_rest_moves_the_robot_under_any_preset(layout, name):
    pad, settings = PADS[name], GamepadSettings(layout)
    misread = pad.axes.split()[settings.places.turn_axis] == "lt"
    # A trigger reads 0 until it is first moved. Enable is held from the start, or after that.
    for lt, rt, button, waits in product((0.0, 1.0), (0.0, 1.0), range(15), (False, True)):
        reader = PadReader(settings)
        for message in [pad.send(lt=0.0, rt=0.0), pad.send(lt=lt, rt=rt)] * waits:
            reader.read(*message)
        command, refusal = reader.read(*pad.send(button, lt=lt, rt=rt))
        assert (command.velocity.linear, command.velocity.turn) == (0, 0)
        assert name in refusal if misread and lt else not refusal


@given(st.lists(st.tuples(axis, axis, axis, axis), max_size=6))
def test_once_a_trigger_is_found_no_squeeze_or_stick_gets_past_it(moves):
    reader = PadReader(GamepadSettings())
    assert "xbox_usb or ps_1" in reader.read(*XBOX.send())[1]
    for lt, rt, rx, ry in moves:
        assert reader.read(*XBOX.send(9, lt=lt, rt=rt, rx=rx, ry=ry))[0].valid_for == 0


def test_a_message_of_another_shape_is_judged_anew():
    reader, pad = PadReader(GamepadSettings()), PADS["game_controller"]
    assert reader.read(*XBOX.send())[1]
    assert reader.read(*pad.send(pad.lb, rx=1.0))[0].velocity.turn == 0.5


def test_a_pad_without_its_d_pad_is_found_by_its_other_trigger():
    axes, buttons = XBOX.send(9)
    assert "xbox_usb" in PadReader(GamepadSettings()).read(axes[:6], buttons)[1]


def test_with_untouched_triggers_a_full_turn_counts_once_the_stick_has_been_centred():
    reader = PadReader(GamepadSettings("xbox_usb"))
    turning = XBOX.send(XBOX.lb, lt=0.0, rt=0.0, rx=1.0)
    assert "squeeze both triggers" in reader.read(*turning)[1]
    reader.read(*XBOX.send(lt=0.0, rt=0.0))
    assert reader.read(*turning)[0].velocity.turn == 0.5


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ("{enable_button: 4, turn_axis: 3}", "xbox_usb"),
        ("{enable_button: 6}", "xbox_bluetooth"),
        ("{enable_button: 4}", "ps_2"),
        ("{layout: xbox_bluetooth, enable_button: 4, turn_axis: 3}", "ps_1"),
    ],
)
def test_a_profile_may_number_the_pad_itself(edited_profile, keys, name):
    pad, settings = PADS[name], load_profile(edited_profile(extra=f"gamepad: {keys}")).gamepad
    velocity = PadReader(settings).read(*pad.send(pad.lb, ly=1.0, rx=1.0))[0].velocity
    assert (velocity.linear, velocity.turn) == (0.5, 0.5)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("layout: xbox-usb", "gamepad.layout is 'xbox-usb'; did you mean 'xbox_usb'"),
        ("stop_button: 9", "gamepad.stop_button is 9, which is the enable_button"),
        ("speed_button: 1", "gamepad.speed_button is 1, which is the stop_button"),
    ],
)
def test_a_bad_section_is_refused_with_its_line(edited_profile, line, message):
    path = edited_profile(extra=f"gamepad:\n  timeout: 0.3\n  {line}\n")
    with pytest.raises(ProfileError, match=f"line {len(path.read_text().splitlines())}: {message}"):
        load_profile(path)
