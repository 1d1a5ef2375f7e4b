"""Guess the links of the IMU and of the foot sensors, from simulator tags and from names."""

import re

from biped_core.files.urdf_tree import Tree
from biped_walk.onboard.legs import Legs

_IMU_NAME = re.compile(r"\b(imu|gsensor|gyro|accel|ahrs)")
_WRENCH_NAME = re.compile(r"\b(fts?|[lr]?fsensor|force|wrench)\b")


def guess_imu_frame(legs: Legs) -> str:
    """Return the IMU's link with the fewest joints between it and the pelvis, or the pelvis."""
    tree = legs.zero_pose.tree
    in_legs = {link for leg in (legs.left, legs.right) for link in tree.below(tree.child(leg[0]))}
    pelvis = tree.parent(legs.left[0])
    while not set(legs.feet) <= set(tree.below(pelvis)):
        pelvis = tree.parent(tree.joint_above[pelvis])
    trunk = [link for link in tree.links if link not in in_legs]
    return min(
        _sensor_links(tree, trunk, "imu", _IMU_NAME),
        key=lambda link: len(_moving_above(tree, link) ^ _moving_above(tree, pelvis)),
        default=pelvis,
    )


def guess_wrench_frames(legs: Legs) -> tuple[str, str]:
    """Return a force sensor's link in each foot, or else the foot's own."""
    tree = legs.zero_pose.tree

    def guess(foot: str) -> str:
        found = _sensor_links(tree, tree.below(foot, rigid=True), "force_torque", _WRENCH_NAME)
        return found[0] if found else foot

    left, right = legs.feet
    return guess(left), guess(right)


def _sensor_links(tree: Tree, links: list[str], kind: str, name: re.Pattern[str]) -> list[str]:
    """Return those of `links` that a Gazebo sensor of that kind is on, and then those so named."""
    tags = tree.robot.findall(f"gazebo/sensor[@type='{kind}']/..")
    references = [tag.get("reference", "") for tag in tags]
    tagged = [tree.child(each) if each in tree.joints else each for each in references]
    named = [link for link in links if name.search(_words(link))]
    return [link for link in tagged if link in links] + named


def _words(name: str) -> str:
    """Split a name into lower-case words: "l foot ft" for "L_FootFT2"."""
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)).lower()


def _moving_above(tree: Tree, link: str) -> set[str]:
    """Return the moving joints between the root and the link."""
    joints = set()
    while joint := tree.joint_above.get(link):
        joints.add(joint)
        link = tree.parent(joint)
    return {joint for joint in joints if tree.kind(joint) != "fixed"}
