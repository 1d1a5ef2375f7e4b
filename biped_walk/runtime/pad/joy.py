"""Controls as the message that a pad of a given layout would send."""

from sensor_msgs.msg import Joy

from biped_core.profile.gamepad import Layout
from biped_walk.runtime.pad.controls import Controls, axes_and_buttons


def make_joy(places: Layout, controls: Controls) -> Joy:
    """Return the message, with no stamp."""
    axes, buttons = axes_and_buttons(places, controls)
    return Joy(axes=axes, buttons=buttons)
