"""The ROS parameter `gamepad`, for whatever reads or writes `joy`."""

from dataclasses import replace
from typing import Any

from rclpy.node import Node

from biped_core.errors import BipedError, ProfileError
from biped_core.profile.gamepad import GamepadSettings
from biped_core.profile.schema import Profile
from biped_core.ros.stage import parameter


def gamepad_settings(node: Node, profile: Profile) -> GamepadSettings:
    """Return the profile's settings, with the layout that the parameter names, if any."""
    layout = parameter(node, "gamepad", "", "a preset, in place of the profile's gamepad.layout")
    try:
        settings = replace(profile.gamepad, layout=layout or profile.gamepad.layout)
    except ProfileError as error:
        raise BipedError(f"with the parameter gamepad, {error}") from None
    warn_without_stop_button(node.get_logger(), settings)
    return settings


def warn_without_stop_button(log: Any, settings: GamepadSettings) -> None:
    """Say so in a node's `log`, if no button stops the robot."""
    if settings.places.stop_button is None:
        log.warning(
            "the pad has no stop button, as gamepad.enable_button has taken its place; "
            "set gamepad.stop_button to a free one"
        )
