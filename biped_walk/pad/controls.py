"""What the hands do, whatever the device and its numbering."""

from typing import NamedTuple


class Controls(NamedTuple):
    """The sticks, and which buttons are held."""

    sticks: tuple[float, float, float] = (0.0, 0.0, 0.0)  # [of full stick] forward, left, turn
    enable: bool = False
    stop: bool = False
    speed: bool = False
    jump: bool = False


RELEASED = Controls()
STOP = Controls(stop=True)
