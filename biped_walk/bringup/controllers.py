"""The parameters of ros2_control, with the joints and frames taken from the profile."""

import re
from pathlib import Path
from typing import Any

import yaml

from biped_core.errors import ProfileError
from biped_core.profile.loading import config_folder
from biped_core.profile.schema import Profile

IMU = "imu_sensor_broadcaster"
FEET = ("left_foot_broadcaster", "right_foot_broadcaster")
LEGS = "leg_controller"
CONTROLLERS = (IMU, *FEET, "joint_state_broadcaster", LEGS)

Sections = dict[str, dict[str, Any]]  # parameters, by the node's name without a namespace


def controller_parameters(profile: Profile, changes: Path | None = None) -> Sections:
    """Return the shipped parameters, with the file `changes` and then the profile laid over them.

    A file that contradicts the profile is refused.
    """
    sections = read_parameters(config_folder() / "ros2_control/controllers.yaml")
    for node, parameters in (read_parameters(changes) if changes else {}).items():
        sections.setdefault(node, {}).update(parameters)
    ours = [
        (LEGS, "joints", list(profile.joint_names)),
        (LEGS, "interface_name", "position"),
        (IMU, "frame_id", profile.imu_frame),
        (FEET[0], "frame_id", profile.wrench_frames[0]),
        (FEET[1], "frame_id", profile.wrench_frames[1]),
    ]
    for node, name, value in ours:
        if sections[node].setdefault(name, value) != value:
            raise ProfileError(
                f"{changes}: {node}.{name} is {sections[node][name]}, but the profile needs "
                f"{value}; leave it out, and it is filled in"
            )
    return sections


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
