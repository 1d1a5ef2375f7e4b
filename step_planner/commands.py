"""The commands that run out: a velocity that has to be repeated, and the gamepad's."""

from typing import NamedTuple

from biped_core.records import PadCommand


class TimedVelocity(NamedTuple):
    """A velocity that runs out."""

    linear: complex  # [m/s]
    turn: float  # [rad/s]
    since: float  # [s] the latest sensor time that was known when it came
    timeout: float  # [s]

    def holds(self, now: float) -> bool:
        """Return whether it is still valid at `now` [s]."""
        return self.since <= now < self.since + self.timeout


class Pad:
    """What the gamepad asks for, and what its buttons have latched."""

    def __init__(self) -> None:
        self.velocity: TimedVelocity | None = None  # while enable is held
        self._stopped = False  # by the stop button, until enable is pressed anew
        self._held_through = False  # enable has not been released since a stop or a halt
        self._jump_held = False

    def take(self, pad: PadCommand, now: float) -> bool:
        """Take the state of the pad at `now` [s], and return whether jump has just been pressed."""
        pressed = bool(pad.jump and self.velocity and not self._jump_held)
        self._jump_held = bool(pad.jump)
        if pad.stop:
            self._stopped = self._held_through = True
        elif not pad.valid_for:
            self._held_through = False
        elif not self._held_through:
            self._stopped = False
        velocity = TimedVelocity(pad.velocity.linear, pad.velocity.turn, now, pad.valid_for)
        self.velocity = velocity if pad.valid_for else None
        return pressed

    def halt(self) -> None:
        """Hand the stop over to a halted robot. A stick held meanwhile must not set it off."""
        self._stopped, self._held_through = False, self.velocity is not None

    @property
    def block(self) -> str:
        """Why no command may be obeyed, or ""."""
        if self._stopped:
            return "the stop button was pressed; press the enable button anew to go on"
        if self._held_through and self.velocity is not None:
            return "the enable button was held through a halt; release it first"
        return ""
