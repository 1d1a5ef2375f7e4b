"""Whether the controller manager runs a controller. An inactive one takes commands in silence."""

from typing import Any

from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop

try:
    from controller_manager_msgs.msg import ControllerManagerActivity
except ImportError:  # it has no wheel, and an old manager has no such message
    ControllerManagerActivity = None


class Activity:
    """The states that the manager of this namespace publishes, if there is one."""

    def __init__(self, loop: Loop) -> None:
        self._states: dict[str, str] | None = None  # by the controller's name
        self._subscription = ControllerManagerActivity and loop.subscribe(
            ControllerManagerActivity, topics.ACTIVITY, self._keep, qos.LATCHED, rare=True
        )

    @property
    def awaited(self) -> bool:
        """Whether a manager has been found, and has yet to be heard."""
        unheard = self._subscription and self._states is None
        return bool(unheard and self._subscription.get_publisher_count())

    def problem(self, node: str) -> str:
        """Return why the controller that is this node moves no joint, or ""."""
        name = node.rpartition("/")[2]
        state = (self._states or {}).get(name, "active")
        if state == "active":
            return ""
        remedy = f"ros2 control set_controller_state {name} active"
        return f"the controller {name} is {state}, so it moves no joint; run `{remedy}`"

    def _keep(self, message: Any) -> None:
        self._states = {each.name: each.state.label for each in message.controllers}
