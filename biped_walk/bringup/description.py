"""The robot's description, for robot_state_publisher and, through it, the controller manager."""

import os
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from pathlib import Path

from biped_core.errors import ModelError, suggest
from biped_core.files.packages import find_mesh
from biped_core.files.urdf_tree import Tree
from biped_core.profile.loading import config_folder
from biped_core.profile.schema import Profile
from biped_walk.bringup.controllers import Sections, sensor_names
from biped_walk.bringup.urdf_repair import repair_urdf


def read_description(
    profile: Profile, path: Path | None = None, xacro_args: Mapping[str, str] | None = None
) -> ET.Element:
    """Return the URDF or xacro at `path`, or else the profile's URDF.

    A xacro gets the path of the profile's URDF as its argument `urdf`.
    """
    arguments = ({"urdf": profile.urdf} if path else {}) | dict(xacro_args or {})
    path = path or Path(profile.urdf)
    try:
        tree = Tree(path, arguments)
        repair_urdf(tree, profile)
    except ModelError as error:
        raise ModelError(f"cannot read the description: {error}") from None
    robot = tree.robot
    if missing := [name for name in profile.joint_names if name not in tree.joints]:
        raise ModelError(f"the description {path} lacks the profile's joints {', '.join(missing)}")
    for mesh in robot.iter("mesh"):
        mesh.set("filename", _findable(mesh.get("filename", ""), Path(profile.urdf)))
    return robot


def check_hardware(robot: ET.Element, profile: Profile, controllers: Sections) -> None:
    """Refuse a description that lacks an interface which the controllers will claim."""
    example = config_folder() / "ros2_control/jvrc1.urdf.xacro"
    if robot.find("ros2_control") is None:
        raise ModelError(
            f"the description has no <ros2_control>; add description:=FILE with one, like "
            f"{example}, or use a running controller manager with ros2_control:=spawn"
        )
    for kind in ("command_interface", "state_interface"):
        if missing := lacking_interface(robot, profile, kind, "position"):
            raise ModelError(
                f'<ros2_control> has no <{kind} name="position"> for {", ".join(missing)}; '
                f"see {example}"
            )
    sensors = [sensor.get("name", "") for sensor in robot.findall("ros2_control/sensor")]
    for parameter, name in sensor_names(controllers).items():
        if name and name not in sensors:  # it is empty if a broadcaster lists its interfaces
            raise ModelError(
                f"<ros2_control> has no <sensor> {name!r}; add it, or set {parameter} "
                f"in a controllers_file{f': {suggest(str(name), sensors)}' if sensors else ''}"
            )


def lacking_interface(robot: ET.Element, profile: Profile, kind: str, name: str) -> list[str]:
    """Return the profile's joints for which <ros2_control> has no such interface."""
    joints = robot.findall(f"ros2_control/joint/{kind}[@name='{name}']/..")
    served = {joint.get("name") for joint in joints}
    return [joint for joint in profile.joint_names if joint not in served]


def weld_all_but_legs(robot: ET.Element, profile: Profile) -> None:
    """Fix the other joints at zero, as the simulator does, so that TF has their links too."""
    for joint in robot.findall("joint"):
        if joint.get("name") not in profile.joint_names:
            joint.set("type", "fixed")
            for mimic in joint.findall("mimic"):
                joint.remove(mimic)


def _findable(uri: str, urdf: Path) -> str:
    """Return a mesh of a Python package by its path, because RViz knows only ROS packages."""
    inside = uri.removeprefix("package://")
    ros = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    if inside == uri or any(os.path.isfile(f"{prefix}/share/{inside}") for prefix in ros if prefix):
        return uri
    path = find_mesh(uri, urdf)
    return path.absolute().as_uri() if path else uri
