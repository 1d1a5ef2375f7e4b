"""Give ROS the URDF as this project reads it. ROS's parser refuses much that `Tree` forgives."""

import math
import xml.etree.ElementTree as ET

from biped_core.files.urdf_tree import Tree
from biped_core.model.urdf import add_numbers, assumed_limits
from biped_core.profile.schema import Profile

_LIMITED = ("revolute", "prismatic")  # the kinds of joint that must have a <limit>
_FAR = 1e16  # in place of an infinite limit, which ROS cannot read
_LIMITS = ("lower", "upper", "velocity", "effort")


def repair_urdf(tree: Tree, profile: Profile) -> None:
    """Write in the limits that the controller assumes, and spell each joint as ROS wants it."""
    tree.robot.set("name", tree.robot.get("name") or "robot")
    torques = dict(zip(profile.joint_names, 2 * profile.servos.max_torque, strict=True))
    for name, joint in tree.joints.items():
        joint.set("type", tree.kind(name))
        xyz, rpy = tree.xyz_rpy(joint)
        _replace(joint, "origin", xyz=xyz, rpy=rpy)
        if joint.find("axis") is not None:
            _replace(joint, "axis", xyz=tree.numbers(joint, "axis", "xyz", [1.0, 0.0, 0.0]))
        if tree.kind(name) in _LIMITED or joint.find("limit") is not None:
            lower, upper, speed, effort = assumed_limits(tree, name)
            lower, upper = (math.copysign(min(abs(end), _FAR), end) for end in (lower, upper))
            limits = lower, upper, speed, effort or torques.get(name, 0.0)
            _replace(joint, "limit", **{k: [v] for k, v in zip(_LIMITS, limits, strict=True)})
        for dynamics in joint.findall("dynamics"):
            dynamics.attrib.setdefault("damping", "0")
        for safety in joint.findall("safety_controller"):
            safety.attrib.setdefault("k_velocity", "0")


def _replace(joint: ET.Element, tag: str, **numbers: list[float]) -> None:
    """Set those attributes of the joint's element, and keep any others."""
    others = joint.find(tag)
    add_numbers(joint, tag, **numbers)
    if others is not None:
        joint[-1].attrib = others.attrib | joint[-1].attrib
        joint.remove(others)
