"""The node `walk_settings`, which has each setting as a parameter."""

import array
import json
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from biped_core.errors import BipedError
from biped_core.files.yaml_file import span
from biped_core.profile.catalog import Setting, catalog
from biped_core.profile.changes import Changes, checked
from biped_core.profile.schema import Profile, value_of
from biped_core.ros import topics

SAVE_TO = "save_to"

_UNSET = -1  # stands for None, which no parameter can hold
_SLIDER = 10.0  # [of its value] where the range of a setting ends that has no upper limit
_PLACES = 31  # the same for the index of an axis or a button


class SettingsNode(Node):  # type: ignore[misc]
    """Shows a profile's settings, and hands every attempt to set them to `configure`.

    Attributes:
        launched: The values that were given at launch, checked.
    """

    def __init__(
        self, beside: Node, profile: Profile, configure: Callable[[Changes], None]
    ) -> None:
        """It shares the process and the namespace of `beside`. `configure` may refuse."""
        super().__init__(
            topics.SETTINGS_NODE,
            context=beside.context,
            namespace=beside.get_namespace(),
            cli_args=["--ros-args", "-r", f"__node:={topics.SETTINGS_NODE}"],  # over the launch's
            parameter_overrides=[Parameter("use_sim_time", value=False)],
            automatically_declare_parameters_from_overrides=True,
        )
        self._configure = configure
        self.launched = checked(profile, self._take_overrides())
        about = ParameterDescriptor(description=f"the file that {topics.SAVE_PROFILE} writes")
        self.declare_parameter(SAVE_TO, "", about)
        for key, setting in catalog().items():
            value = _to_ros(value_of(profile, key))
            self.declare_parameter(key, value, _describe(setting, value), ignore_override=True)

    def show(self, values: Changes) -> None:
        """Give the parameters those values, which have come into force."""
        parameters = [Parameter(key, value=_to_ros(value)) for key, value in values.items()]
        for each in parameters:
            about = self.describe_parameter(each.name)
            for ends in (*about.floating_point_range, *about.integer_range):
                ends.to_value = max(ends.to_value, each.value)  # if it is past a slider's end
        if parameters:
            super().set_parameters_atomically(parameters)

    def set_parameters_atomically(self, parameter_list: list[Parameter]) -> SetParametersResult:
        """Serve `ros2 param set` and rqt, with the checks and the words of `Walker.configure`."""
        names = {each.name for each in parameter_list}
        if all(self.has_parameter(name) and name not in catalog() for name in names):
            return super().set_parameters_atomically(parameter_list)
        try:
            self._configure({each.name: _from_ros(each) for each in parameter_list})
        except BipedError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _take_overrides(self) -> dict[str, Any]:
        """Return the settings among the parameters of the launch, and undeclare all of those."""
        given = self.get_parameters_by_prefix("")
        sections = tuple({f"{key.partition('.')[0]}." for key in catalog()})
        for name in given:
            if name.startswith(sections) and name not in catalog():
                self.get_logger().warning(f"the parameter {name} is no setting, and is ignored")
            if name != "use_sim_time" and not self.describe_parameter(name).read_only:
                self.undeclare_parameter(name)
        layout = given["gamepad"].value if "gamepad" in given else ""  # meant for joystick_teleop
        values = {name: _from_ros(each) for name, each in given.items() if name in catalog()}
        return ({"gamepad.layout": layout} if layout else {}) | values


def _describe(setting: Setting, value: Any) -> ParameterDescriptor:
    about = ParameterDescriptor(description=setting.description)
    if setting.kind is str or (setting.count and setting.low == -math.inf):
        return about
    about.additional_constraints = span(setting.low, setting.high)
    if setting.count:  # ROS has no range for a list
        return about
    low, high = _UNSET if setting.optional else setting.low, setting.high
    if high == math.inf:
        high = _PLACES if setting.optional else _SLIDER * (value or 0.1)
        about.additional_constraints += "; the end of its range is only that of a slider"
    if setting.optional:
        about.additional_constraints += f"; {_UNSET} leaves it to the preset"
    if setting.kind is int:
        high = max(high, value)
        about.integer_range = [IntegerRange(from_value=int(low), to_value=int(high), step=1)]
    else:
        about.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    return about


def _to_ros(value: Any) -> Any:
    return _UNSET if value is None else list(value) if isinstance(value, tuple) else value


def _from_ros(parameter: Parameter) -> Any:
    value, setting = parameter.value, catalog().get(parameter.name)
    if setting and setting.kind is not str and isinstance(value, str):
        with suppress(ValueError, RecursionError):
            value = json.loads(value)  # `ros2 param` takes 1e-4 and [0, 0.1, 0] for text
    if setting and setting.optional and value == _UNSET:
        return None
    return value.tolist() if isinstance(value, array.array) else value
