"""The profile's section `gamepad`, and how each kind of pad numbers its sticks and buttons."""

from dataclasses import dataclass, replace
from functools import cached_property

from biped_core.errors import ProfileError, suggest
from biped_core.files.yaml_file import number
from biped_core.profile.scaling import rate, speed, time

STICK_KEYS = ("forward_axis", "sideways_axis", "turn_axis")
BUTTON_KEYS = ("enable_button", "stop_button", "speed_button", "jump_button")  # most needed first


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Places in a `Joy` message, counted from 0. Left and up read +1."""

    forward_axis: int = 1
    sideways_axis: int = 0
    turn_axis: int
    enable_button: int = 4
    stop_button: int | None = 1  # None where the profile has given its place to another button
    speed_button: int | None = 5  # likewise
    jump_button: int | None = 0  # likewise
    triggers: tuple[int, ...] = ()  # the axes that rest at +1
    axis_count: int = 8  # `joy_node` appends the D-pad as two axes

    @property
    def sticks(self) -> tuple[int, int, int]:
        """The axes for forward, left and turn."""
        return self.forward_axis, self.sideways_axis, self.turn_axis


# The first is that of ROS's `game_controller_node`, for any pad; the rest are those of `joy_node`.
PRESETS = {
    "game_controller": Layout(turn_axis=2, enable_button=9, speed_button=10, axis_count=6),
    "xbox_usb": Layout(turn_axis=3, triggers=(2, 5)),
    "xbox_bluetooth": Layout(turn_axis=2, enable_button=6, speed_button=7, triggers=(4, 5)),
    "ps_1": Layout(turn_axis=3, triggers=(2, 5)),
    "ps_2": Layout(turn_axis=2, stop_button=2, jump_button=1, triggers=(3, 4)),
    "f710_d": Layout(turn_axis=2, stop_button=2, jump_button=1, axis_count=6),
}


@dataclass(frozen=True)
class GamepadSettings:
    """Section `gamepad`. An axis or a button that is given overrides the preset's."""

    layout: str = "game_controller"  # the preset that numbers the pad's axes and buttons
    forward_axis: int | None = number(None)  # left stick, up
    sideways_axis: int | None = number(None)  # left stick, left
    turn_axis: int | None = number(None)  # right stick, left
    enable_button: int | None = number(None)  # LB; the sticks count only while it is held
    stop_button: int | None = number(None)  # B or circle; cancels every command
    speed_button: int | None = number(None)  # RB; held with enable, it applies `speed_factor`
    jump_button: int | None = number(None)  # A or cross; pressed with enable, it jumps
    dead_zone: float = number(0.1, 0.0, 0.9)  # [of full stick] higher ignores more drift
    forward_speed: float = speed(0.5)  # [m/s] at full stick, forward or back
    speed_factor: float = number(2.0, 1.0)  # [of `forward_speed`] forward, with the speed button
    sideways_speed: float = speed(0.15)  # [m/s] at full stick
    turn_speed: float = rate(0.5)  # [rad/s] at full stick
    jump_time: float = time(0.15, 0.01)  # [s] of flight, under a method that jumps
    timeout: float = number(0.3, 0.01)  # [s] of silence on `joy` that stops the robot

    def __post_init__(self) -> None:
        if self.layout not in PRESETS:
            raise ProfileError(
                f"gamepad.layout is {self.layout!r}; {suggest(self.layout, PRESETS)}"
            )
        _ = self.places  # a clash is refused as the file is read

    @cached_property
    def places(self) -> Layout:
        """The preset with the overrides. A preset's button yields to a more needed one."""
        given = {key: getattr(self, key) for key in STICK_KEYS + BUTTON_KEYS}
        changes = {key: place for key, place in given.items() if place is not None}
        preset, owners = PRESETS[self.layout], dict[int, str]()
        for key in BUTTON_KEYS:
            place = changes.get(key, getattr(preset, key))
            if owners.setdefault(place, key) != key:
                if key in changes:
                    raise ProfileError(
                        f"gamepad.{key} is {place}, which is the {owners[place]} with the layout "
                        f"{self.layout}; give each a button of its own"
                    )
                changes[key] = None
        return replace(preset, **changes)
