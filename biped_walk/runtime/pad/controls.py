"""A gamepad's controls by name, and the `joy` message that a given layout makes of them."""

from typing import Any, NamedTuple

from biped_core.profile.gamepad import Layout


class Controls(NamedTuple):
    """The sticks, and which buttons are held."""

    sticks: tuple[float, float, float] = (0.0, 0.0, 0.0)  # [of full stick] forward, left, turn
    enable: bool = False
    stop: bool = False
    speed: bool = False
    jump: bool = False


RELEASED = Controls()
STOP = Controls(stop=True)


def axes_and_buttons(places: Layout, controls: Controls) -> tuple[list[float], list[int]]:
    """Return what a pad of that layout would send, with its triggers at rest."""
    axes = [0.0] * (max(places.sticks) + 1)
    if set(places.triggers).isdisjoint(places.sticks):  # else the pad is not the preset's
        axes += [0.0] * (places.axis_count - len(axes))
        for place in places.triggers:
            axes[place] = 1.0
    for place, stick in zip(places.sticks, controls.sticks, strict=True):
        axes[place] = stick
    held = {
        places.enable_button: controls.enable,
        places.stop_button: controls.stop,
        places.speed_button: controls.speed,
        places.jump_button: controls.jump,
    }
    count = max(place for place in held if place is not None) + 1
    return axes, [int(held.get(place, False)) for place in range(count)]


def make_joy(places: Layout, controls: Controls) -> Any:
    """Return them as a sensor_msgs/Joy, with no stamp."""
    from sensor_msgs.msg import Joy  # the rest of this file also serves the demo without ROS

    axes, buttons = axes_and_buttons(places, controls)
    return Joy(axes=axes, buttons=buttons)
