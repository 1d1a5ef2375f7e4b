"""The commands that run out: a velocity that has to be repeated, and the gamepad's."""

import math
from typing import NamedTuple

from biped_core.messages.commands import PadCommand
from biped_core.messages.footsteps import LatchedState
from biped_core.profile.settings import StepSettings

STOPPED = "the stop button was pressed; press the enable button anew to go on"

_LONGEST_CYCLE = 0.1  # [s] a longer wait for progress is the gait planner's silence, and no pause
_DISCOVERY = 3.0  # [s] that a restarted node may take to find a publisher


class TimedVelocity(NamedTuple):
    """A velocity that runs out."""

    linear: complex  # [m/s]
    turn: float  # [rad/s]
    since: float  # [s] the latest sensor time that was known when it came
    timeout: float  # [s]

    def holds(self, now: float) -> bool:
        """Return whether it is still valid at `now` [s]."""
        return self.since <= now < self.since + self.timeout


class VelocityStream:
    """Tells a velocity that is only being repeated from one that comes after a pause."""

    def __init__(self, settings: StepSettings) -> None:
        """A silence of `settings.command_timeout` ends a stream."""
        self._settings, self._silence = settings, math.inf

    def hear(self) -> None:
        """Note that a velocity has come."""
        self._silence = 0.0

    def expect(self) -> None:
        """Take it that a stream flows which this process has yet to hear."""
        self._silence = min(self._silence, -_DISCOVERY)

    def wait(self, elapsed: float) -> None:
        """Let that time [s] pass."""
        self._silence += min(max(elapsed, 0.0), _LONGEST_CYCLE)

    @property
    def flows(self) -> bool:
        """Whether velocities keep coming."""
        return self._silence < self._settings.command_timeout


class Pad:
    """What the gamepad asks for. What its buttons have latched goes into `memory`."""

    def __init__(self, memory: LatchedState) -> None:
        self.velocity: TimedVelocity | None = None  # while enable is held
        self._memory = memory
        self._jump_held = False

    def take(self, pad: PadCommand, now: float) -> bool:
        """Take the state of the pad at `now` [s], and return whether jump has just been pressed."""
        memory = self._memory
        if pad.reminder:
            memory.stopped |= pad.latched
            return False
        pressed = bool(pad.jump and self.velocity and not self._jump_held)
        self._jump_held = bool(pad.jump)
        if pad.stop:
            memory.held_through = True
        elif not (pad.valid_for or pad.refused):
            memory.held_through = memory.overridden = False
        elif pad.valid_for and not memory.held_through:
            memory.stopped = False
        memory.stopped |= pad.stop | pad.latched
        velocity = TimedVelocity(pad.velocity.linear, pad.velocity.turn, now, pad.valid_for)
        self.velocity = velocity if pad.valid_for else None
        return pressed

    def halt(self) -> None:
        """Have a stick that is held now count only once enable has been released."""
        self._memory.held_through |= self.velocity is not None

    @property
    def block(self) -> str:
        """Why no command may be obeyed, or ""."""
        if self._memory.stopped:
            return STOPPED
        if self.velocity is not None and self._memory.held_through:
            return "the enable button was held through a halt; release it first"
        return ""
