"""Sticks and buttons to a command."""

import math
from collections.abc import Sequence

from biped_core.errors import CommandError
from biped_core.gamepad import PRESETS, STICK_KEYS, GamepadSettings, Layout
from biped_core.records import PadCommand
from joystick_teleop.triggers import TriggerGuard


class PadReader:
    """Reads the messages of one pad, in their order."""

    def __init__(self, settings: GamepadSettings) -> None:
        self._settings, self._places = settings, settings.places
        self._guard = TriggerGuard(settings.places)

    def read(self, axes: Sequence[float], buttons: Sequence[int]) -> tuple[PadCommand, str]:
        """Return what the pad asks for, and why the message is refused, if it is.

        The sticks count while enable is held and stop is not. A refused message counts as a
        released enable button, but its stop button still counts.
        """
        settings, places, command = self._settings, self._places, PadCommand.zeros()
        held = {place for place, button in enumerate(buttons) if button}
        command.stop = places.stop_button in held
        try:
            enabled = bool(_pick(places, "enable_button", buttons))
            sticks = [_pick(places, key, axes) for key in STICK_KEYS]
            self._guard.check(axes, enabled)
        except CommandError as error:
            return command, str(error)
        if enabled and not command.stop:
            forward, left, turn = (_deflection(stick, settings.dead_zone) for stick in sticks)
            if forward > 0.0 and places.speed_button in held:
                forward *= settings.speed_factor
            command.valid_for = settings.timeout
            command.velocity.linear = complex(
                forward * settings.forward_speed, left * settings.sideways_speed
            )
            command.velocity.turn = turn * settings.turn_speed
            command.jump = settings.jump_time * (places.jump_button in held)
        return command, ""


def _pick(places: Layout, key: str, values: Sequence[float]) -> float:
    index: int = getattr(places, key)
    if index >= len(values):
        raise CommandError(
            f"gamepad.{key} is {index}, but the pad sends only {len(values)} of them, counted "
            f"from 0; set that key, or set gamepad.layout to the pad's: {', '.join(PRESETS)}"
        )
    if not math.isfinite(values[index]):
        raise CommandError(f"gamepad.{key} reads {values[index]}; it must be from -1 to 1")
    return values[index]


def _deflection(axis: float, dead_zone: float) -> float:
    """Return 0 inside the dead zone, rising from there without a jump to 1 at full stick."""
    beyond = max(min(abs(axis), 1.0) - dead_zone, 0.0)
    return math.copysign(beyond / (1.0 - dead_zone), axis)
