"""The parameters of ros2_control, with the joints and frames taken from the profile."""

import re
from pathlib import Path
from typing import Any

import yaml

from biped_core.errors import ProfileError
from biped_core.profile.loading import config_folder
from biped_core.profile.schema import Profile
from biped_core.ros.topics import BIPED, CONTROLLER, STOCK

IMU = "imu_sensor_broadcaster"
FEET = ("left_foot_broadcaster", "right_foot_broadcaster")
JOINTS, LEGS = "joint_state_broadcaster", "leg_controller"
CONTROLLERS = {STOCK: (IMU, *FEET, JOINTS, LEGS), BIPED: (JOINTS, CONTROLLER)}  # to spawn

Sections = dict[str, dict[str, Any]]  # parameters, by the node's name without a namespace

_SENSORS = {"imu": IMU, "left_foot": FEET[0], "right_foot": FEET[1]}  # our parameter for each
_TF_RATE = 50  # [Hz] of the joint states beside our controller, where only TF and the view use them
_CORRECTIONS = ("interface_names", "multiplier", "offset", "rotation_offset", "sensor_filter_chain")


def controller_parameters(
    profile: Profile, changes: Path | None = None, kind: str = STOCK, prefix: str = ""
) -> Sections:
    """Return the shipped parameters, with the file `changes` and then the profile laid over them.

    They are those of that `kind` of controllers, with `prefix` before each frame. A file that
    contradicts the profile is refused.
    """
    sections = read_parameters(config_folder() / "ros2_control/controllers.yaml")
    for node, parameters in (read_parameters(changes) if changes else {}).items():
        sections.setdefault(node, {}).update(parameters)
    frames = dict(zip((IMU, *FEET), (profile.imu_frame, *profile.wrench_frames), strict=True))
    ours: list[tuple[str, str, Any]] = [(LEGS, "interface_name", "position")]
    ours += [(node, "joints", list(profile.joint_names)) for node in (LEGS, CONTROLLER)]
    for node, frame in frames.items():
        if sections[node].get("frame_id") == frame:
            del sections[node]["frame_id"]
        ours.append((node, "frame_id", prefix + frame))
    for node, name, value in ours:
        if sections[node].setdefault(name, value) != value:
            raise ProfileError(
                f"{changes}: {node}.{name} is {sections[node][name]}, but the profile needs "
                f"{value}; leave it out, and it is filled in"
            )
    sections[JOINTS].setdefault("frame_id", f"{prefix}base_link")
    if kind == BIPED:
        _take_over_sensors(sections, changes)
    for unused in {*CONTROLLERS[STOCK], *CONTROLLERS[BIPED]} - {*CONTROLLERS[kind]}:
        del sections[unused]
    return sections


def sensor_names(sections: Sections) -> dict[str, str]:
    """Return the name of each <sensor> that will be claimed, by the parameter that gives it."""
    if CONTROLLER in sections:
        return {f"{CONTROLLER}.{name}": sections[CONTROLLER][name] for name in _SENSORS}
    return {f"{node}.sensor_name": sections[node]["sensor_name"] for node in _SENSORS.values()}


def _take_over_sensors(sections: Sections, changes: Path | None) -> None:
    """Have our controller read the broadcasters' sensors, unless it would read them otherwise."""
    sections[JOINTS].setdefault("update_rate", _TF_RATE)
    for name in ("max_leap", "command_timeout"):  # ROS would refuse a whole number, or 1e-1 as text
        given = sections[CONTROLLER][name]
        try:
            sections[CONTROLLER][name] = limit = float(given)
        except (TypeError, ValueError):
            limit = 0.0
        if not limit > 0.0:
            raise ProfileError(
                f"{changes}: {CONTROLLER}.{name} is {given!r}; give a number above 0"
            )
    for name, node in _SENSORS.items():
        sections[CONTROLLER].setdefault(name, sections[node]["sensor_name"])
        for key in sections[node]:
            if str(key).startswith(_CORRECTIONS):
                raise ProfileError(
                    f"{changes}: {node}.{key} would have no effect with controller:={BIPED}, which "
                    "passes the driver's values on; state it under `sensors` in the profile"
                )


def read_parameters(path: Path) -> Sections:
    """Return the sections of a ROS parameter file that has one for each node."""
    try:
        content = yaml.safe_load(path.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise ProfileError(f"cannot read {path}: {error}") from None
    form = "expected a node's name, then ros__parameters, then the parameters"
    if not isinstance(content, dict):
        raise ProfileError(f"{path} holds no sections; {form}")
    sections: Sections = {}
    for key, section in content.items():
        node = str(key).rpartition("/")[2]
        parameters = section.get("ros__parameters") if isinstance(section, dict) else None
        if not re.fullmatch(r"\w+", node) or not isinstance(parameters, dict):
            raise ProfileError(f"{path}: section {key!r} cannot be used; {form}")
        sections.setdefault(node, {}).update(parameters)
    return sections


def write_parameters(sections: Sections, path: Path) -> None:
    """Write a ROS parameter file that holds in any namespace."""
    content = {f"/**/{node}": {"ros__parameters": values} for node, values in sections.items()}
    path.write_text(yaml.dump(content, Dumper=_WithoutAliases))


class _WithoutAliases(yaml.SafeDumper):
    """ROS refuses YAML's aliases."""

    def ignore_aliases(self, data: Any) -> bool:
        return True
