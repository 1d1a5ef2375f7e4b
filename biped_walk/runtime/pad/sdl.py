"""A gamepad through SDL's game-controller API, which names the controls of every pad alike."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from biped_core.errors import BipedError
from biped_walk.runtime.pad.controls import Controls

# SDL needs no window for a pad, and must leave the signals to Python. pygame greets on import.
os.environ.update(
    SDL_VIDEODRIVER="dummy",
    SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS="1",
    SDL_NO_SIGNAL_HANDLERS="1",
    PYGAME_HIDE_SUPPORT_PROMPT="1",
)

import pygame
from pygame._sdl2 import controller

_STICKS = pygame.CONTROLLER_AXIS_LEFTY, pygame.CONTROLLER_AXIS_LEFTX, pygame.CONTROLLER_AXIS_RIGHTX
_FULL_STICK = -32768  # up, or left


class SdlPad:
    """The first pad that is plugged in, at any time. `say` is told of each change."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._pad: controller.Controller | None = None

    def read(self) -> Controls | None:
        """Return the controls, or None without a pad. A stop since the last read counts as held."""
        events = pygame.event.get()
        added = [event.device_index for event in events if event.type == pygame.JOYDEVICEADDED]
        if not all(map(controller.is_controller, added)):
            self._say("SDL does not know this pad; give its map in SDL_GAMECONTROLLERCONFIG.")
        if self._pad is None:
            self._open()
            return None
        if not self._pad.attached():
            self._pad.quit()
            self._pad = None
            self._say("The pad is unplugged.")
            return None
        pressed = [event.button for event in events if event.type == pygame.CONTROLLERBUTTONDOWN]
        forward, left, turn = (self._pad.get_axis(axis) / _FULL_STICK for axis in _STICKS)
        stop = pygame.CONTROLLER_BUTTON_B
        return Controls(
            (forward, left, turn),
            enable=bool(self._pad.get_button(pygame.CONTROLLER_BUTTON_LEFTSHOULDER)),
            stop=stop in pressed or bool(self._pad.get_button(stop)),
            speed=bool(self._pad.get_button(pygame.CONTROLLER_BUTTON_RIGHTSHOULDER)),
            jump=bool(self._pad.get_button(pygame.CONTROLLER_BUTTON_A)),
        )

    def _open(self) -> None:
        for index in filter(controller.is_controller, range(controller.get_count())):
            with suppress(pygame.error):  # it has just been unplugged
                self._pad = controller.Controller(index)
                self._say(f"{self._pad.name}: hold LB and move the sticks. RB is faster; B stops.")
                return


@contextmanager
def sdl_pad(say: Callable[[str], None]) -> Iterator[SdlPad]:
    """Start SDL, and give the pad."""
    try:
        pygame.display.init()  # for its event queue
        pygame.joystick.init()
        controller.init()
    except pygame.error as error:
        raise BipedError(f"SDL cannot look for a pad: {error}; try --keyboard") from None
    try:
        yield SdlPad(say)
    finally:
        controller.quit()
        pygame.quit()
