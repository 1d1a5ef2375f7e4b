"""Read a URDF, check it against the profile, and cut it down to the trunk and the two legs."""

import xml.etree.ElementTree as ET

from biped_core.errors import ModelError, suggest
from biped_core.profile import Profile


def whole_urdf(profile: Profile) -> ET.Element:
    """Return the profile's URDF, with its meshes and all its joints."""
    try:
        source = ET.parse(profile.urdf).getroot()
    except OSError as error:
        raise ModelError(f"cannot read urdf {profile.urdf}: {error.strerror}") from None
    except (ET.ParseError, LookupError, ValueError) as error:
        raise ModelError(f"urdf {profile.urdf} is not valid XML: {error}") from None
    if source.tag != "robot":
        raise ModelError(f"urdf {profile.urdf} holds <{source.tag}>; expected <robot>")
    return source


def read_urdf(profile: Profile) -> str:
    """Return the URDF with only masses and joints left, and all but the legs' fixed at zero."""
    source = whole_urdf(profile)
    _check_names(source, profile)

    robot = ET.Element("robot", name=source.get("name", "robot"))
    for link in source.findall("link"):
        ET.SubElement(robot, "link", link.attrib).extend(link.findall("inertial"))
    for joint in source.findall("joint"):
        kept = ET.SubElement(robot, "joint", joint.attrib)
        tags = ["parent", "child", "origin"]
        if joint.get("name") in profile.joint_names:
            tags += ["axis", "limit"]
        else:
            kept.set("type", "fixed")
        kept.extend(child for child in joint if child.tag in tags)
    return ET.tostring(robot, encoding="unicode")


def link_names(profile: Profile) -> list[str]:
    """Return the names of the URDF's links, with the root's first."""
    robot = ET.fromstring(read_urdf(profile))
    children = {child.get("link") for child in robot.iter("child")}
    names = [link.get("name", "") for link in robot.findall("link")]
    return sorted(names, key=lambda name: name in children)


def _check_names(source: ET.Element, profile: Profile) -> None:
    links = {link.get("name", "") for link in source.findall("link")}
    frames = [("wrench_frames", name) for name in profile.wrench_frames]
    for key, name in [("imu_frame", profile.imu_frame), *frames]:
        if name not in links:
            raise ModelError(f"{key}: the URDF has no link {name!r}; {suggest(name, links)}")

    kinds = {joint.get("name", ""): joint.get("type") for joint in source.findall("joint")}
    for key, leg in (("left_leg", profile.left_leg), ("right_leg", profile.right_leg)):
        for name in leg:
            if name not in kinds:
                raise ModelError(f"{key}: the URDF has no joint {name!r}; {suggest(name, kinds)}")
            if kinds[name] != "revolute":
                raise ModelError(f"{key}: joint {name!r} is {kinds[name]}; it must be revolute")
            if profile.joint_names.count(name) > 1:
                raise ModelError(f"{key}: joint {name!r} is listed twice; a leg has six of its own")
