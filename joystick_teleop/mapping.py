"""Sticks and buttons to a command."""

import math
from collections.abc import Sequence

from biped_core.errors import CommandError
from biped_core.messages.commands import PadCommand
from biped_core.profile.gamepad import PRESETS, STICK_KEYS, GamepadSettings, Layout
from joystick_teleop.triggers import TriggerGuard


class PadReader:
    """Reads the messages of one pad, in their order."""

    def __init__(self, settings: GamepadSettings) -> None:
        self._settings, self._places = settings, settings.places
        self._guard = TriggerGuard(settings.places)
        self._latched = False  # as in `PadCommand`
        self._down = False  # stop or enable was held when last seen

    def set_settings(self, settings: GamepadSettings) -> None:
        """Read the next messages by other settings. What is latched stays so."""
        if settings.places.sticks != self._places.sticks:
            self._guard = TriggerGuard(settings.places)
        self._settings, self._places = settings, settings.places

    def read(self, axes: Sequence[float], buttons: Sequence[int]) -> tuple[PadCommand, str]:
        """Return what the pad asks for, and why the message is refused, if it is.

        The sticks count while enable is held and stop is not. Of a refused message only the stop
        button counts, and an enable button that is seen released.
        """
        command, refusal = self._map(axes, buttons)
        if command.stop or (command.valid_for and not self._down):
            self._latched = bool(command.stop)
        self._down = bool(command.stop or command.valid_for or (command.refused and self._down))
        command.latched = self._latched
        return command, refusal

    def reminder(self) -> PadCommand:
        """Return what stands in for a silent pad, so that a restarted step planner hears a stop."""
        command = PadCommand.zeros()
        command.reminder, command.latched = True, self._latched
        return command

    def _map(self, axes: Sequence[float], buttons: Sequence[int]) -> tuple[PadCommand, str]:
        settings, places = self._settings, self._places
        command = PadCommand.zeros()
        held = {place for place, button in enumerate(buttons) if button}
        command.stop = places.stop_button in held
        enabled = True  # until it is seen not to be
        try:
            enabled = bool(_pick(places, "enable_button", buttons))
            sticks = [_pick(places, key, axes) for key in STICK_KEYS]
            self._guard.check(axes, enabled)
        except CommandError as error:
            command.refused = enabled
            return command, str(error)
        if enabled and not command.stop:
            deflections = [_deflection(stick, settings.dead_zone) for stick in sticks]
            vx, vy, wz = stick_velocity(settings, deflections, fast=places.speed_button in held)
            command.velocity.linear, command.velocity.turn = complex(vx, vy), wz
            command.valid_for = settings.timeout
            if places.jump_button in held:
                command.jump = settings.jump_time
        return command, ""


def stick_velocity(
    settings: GamepadSettings, sticks: Sequence[float], fast: bool
) -> tuple[float, float, float]:
    """Return vx, vy [m/s] and wz [rad/s] for sticks from -1 to 1: forward, left and turn."""
    forward, left, turn = sticks
    if fast and forward > 0.0:
        forward *= settings.speed_factor
    return (
        forward * settings.forward_speed,
        left * settings.sideways_speed,
        turn * settings.turn_speed,
    )


def _pick(places: Layout, key: str, values: Sequence[float]) -> float:
    """Return the axis or the button that the setting `key` names."""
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
