"""The demo's route, as scripted gamepad controls."""

from typing import NamedTuple

from biped_walk.runtime.pad.controls import RELEASED, Controls


class Stretch(NamedTuple):
    """A part of the route."""

    name: str
    duration: float  # [s]
    controls: Controls


ROUTE = (
    Stretch("forward", 5.0, Controls((1.0, 0.0, 0.0), enable=True)),
    Stretch("curve to the left", 4.0, Controls((0.9, 0.0, 0.85), enable=True)),
    Stretch("sideways", 4.0, Controls((0.0, -1.0, 0.0), enable=True)),
    Stretch("backward", 3.0, Controls((-0.7, 0.0, 0.0), enable=True)),
    Stretch("release the button, and stand", 3.5, RELEASED),
)
