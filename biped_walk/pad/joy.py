"""Controls as the message that a pad of a given layout would send."""

from sensor_msgs.msg import Joy

from biped_core.gamepad import Layout
from biped_walk.pad.controls import Controls


def make_joy(places: Layout, controls: Controls) -> Joy:
    """Return the message, with the triggers at rest and no stamp."""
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
    return Joy(axes=axes, buttons=[int(held.get(place, False)) for place in range(count)])
