"""What the controller manager does to the commands, which their topic does not show."""

from typing import Any

from rcl_interfaces.srv import GetParameters

from biped_core.ros import qos, topics
from biped_core.ros.loop import Loop

try:
    from controller_manager_msgs.msg import ControllerManagerActivity
except ImportError:  # it has no wheel, and an old manager has no such message
    ControllerManagerActivity = None

_LIMITER = "enforce_command_limits"
_LIMITING = (
    f"the controller manager has {_LIMITER}, so it clamps late commands, and deactivates the legs' "
    "controller at an angle 0.0087 rad past a limit; set it to false"
)


class Manager:
    """The one of this namespace, if there is one."""

    def __init__(self, loop: Loop) -> None:
        self.warnings: list[str] = []
        self._loop, self._call = loop, None
        self._client = loop.node.create_client(GetParameters, f"{topics.MANAGER}/get_parameters")
        self._states: dict[str, str] | None = None  # by the controller's name
        self._activity = ControllerManagerActivity and loop.subscribe(
            ControllerManagerActivity, topics.ACTIVITY, self._keep, qos.LATCHED, rare=True
        )

    @property
    def awaited(self) -> bool:
        """Whether it has been found, and has yet to tell the controllers' states."""
        unheard = self._activity and self._states is None
        return bool(unheard and self._activity.get_publisher_count())

    def look(self) -> None:
        """Ask it once whether it limits the commands."""
        if self._call is None and self._client.service_is_ready():
            self._call = self._client.call_async(GetParameters.Request(names=[_LIMITER]))
        elif self._call and (answer := self._loop.answer(self._client, self._call)):
            self.warnings = [_LIMITING for value in answer.values if value.bool_value]

    def inactivity(self, node: str) -> str:
        """Return why the controller that is this node moves no joint, or ""."""
        name = node.rpartition("/")[2]
        state = (self._states or {}).get(name, "active")
        if state == "active":
            return ""
        remedy = f"ros2 control set_controller_state {name} active"
        return f"the controller {name} is {state}, so it moves no joint; run `{remedy}`"

    def _keep(self, message: Any) -> None:
        self._states = {each.name: each.state.label for each in message.controllers}
