"""Check a URDF against the profile, and cut it down to what Pinocchio and MuJoCo read alike."""

import math
import xml.etree.ElementTree as ET
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from biped_core.errors import ModelError, suggest
from biped_core.files.urdf_tree import Tree
from biped_core.profile.schema import Profile

HINGES = ("revolute", "continuous")

_ASSUMED_SPEED = 10.0  # [rad/s] of a leg joint that states none
_TOKEN_MASS = 1e-6  # [kg] of a massless link that a leg joint moves, which MuJoCo would refuse
_TOKEN_SIZE = 1e-3  # [m] least extent of a mass
_TOKEN_INERTIA = 1e-10  # [kg m^2]
_INERTIA = {
    "ixx": (0, 0),
    "ixy": (0, 1),
    "ixz": (0, 2),
    "iyy": (1, 1),
    "iyz": (1, 2),
    "izz": (2, 2),
}
_RESERVED = ("world", "universe", "root_joint")  # by MuJoCo and Pinocchio


def whole_urdf(profile: Profile) -> ET.Element:
    """Return the profile's URDF, expanded, with its meshes and all its joints.

    Its text, saved as a .urdf anywhere, gives the same robot bit for bit.
    """
    robot = Tree(Path(profile.urdf)).robot
    for element in robot.iter():  # a URDF may hold remains of the xacro that it was made from
        element[:] = [child for child in element if not child.tag.startswith("xacro:")]
    return robot


def read_urdf(profile: Profile, moving: Iterable[str] = (), soft: bool = False) -> str:
    """Return the URDF with only masses and joints. All but the legs' and `moving` are fixed.

    With `soft`, the angle limits are narrowed to those of each joint's <safety_controller>.
    """
    return ET.tostring(_Cut(profile, moving, soft).robot, encoding="unicode")


def urdf_repairs(profile: Profile) -> list[str]:
    """Return what `read_urdf` has had to assume, in words."""
    repairs = _Cut(profile).repairs
    return [f"{repair}: {', '.join(names)}" for repair, names in repairs.items()]


def link_names(profile: Profile) -> list[str]:
    """Return the names of the URDF's links, with the root's first."""
    tree = Tree(Path(profile.urdf))
    return tree.below(tree.root)


def assumed_limits(
    tree: Tree, joint: str, note: Callable[[str, str], None] = lambda *_: None
) -> tuple[float, float, float, float]:
    """Return the joint's lower and upper limit, speed and effort, and `note` each assumption.

    Exporters write zeros for a limit that nobody gave, and simulators -1 or 1e16.
    """
    lower, upper, speed, effort = (
        tree.limit(joint, key) for key in ("lower", "upper", "velocity", "effort")
    )
    if tree.kind(joint) == "continuous" or (tree.kind(joint) in HINGES and lower == upper == 0.0):
        note("a joint without angle limits is taken to turn half a turn each way", joint)
        lower, upper = -math.pi, math.pi
    if not 0.0 < speed < math.inf:
        note(f"a joint without a speed limit is given {_ASSUMED_SPEED:g} rad/s", joint)
        speed = _ASSUMED_SPEED
    return lower, upper, speed, effort if 0.0 < effort < math.inf else 0.0


class _Cut:
    """Writes every element anew, from numbers that have been checked."""

    def __init__(self, profile: Profile, moving: Iterable[str] = (), soft: bool = False) -> None:
        self._soft = soft
        self.robot = ET.Element("robot", name="robot")
        self.repairs: dict[str, list[str]] = {}  # the links or joints that needed each
        self._tree = tree = Tree(Path(profile.urdf))
        self._moving = (*profile.joint_names, *moving)
        _check_names(tree, profile)
        self._named = {*self._moving, profile.imu_frame, *profile.wrench_frames}
        for link in tree.links:
            self._add_link(link)
        for joint in tree.joints:
            self._add_joint(joint)
        for element in tree.robot:
            if element.tag == "xacro:include":
                problem = "an include is left out, as the file's name does not end in .xacro"
                self._note(problem, element.get("filename", ""))

    def _name(self, name: str) -> str:
        return f"{name} of the URDF" if name in _RESERVED and name not in self._named else name

    def _add_link(self, name: str) -> None:
        tree, link = self._tree, ET.SubElement(self.robot, "link", name=self._name(name))
        source, mass = tree.links[name].find("inertial"), tree.mass(name)
        if mass < _TOKEN_MASS:
            if tree.joint_above.get(name) not in self._moving:
                return
            if any(tree.mass(each) >= _TOKEN_MASS for each in tree.below(name, rigid=True)):
                return
        inertial = ET.SubElement(link, "inertial")
        self._add_origin(inertial, source)
        add_numbers(inertial, "mass", value=[max(mass, _TOKEN_MASS)])
        add_numbers(inertial, "inertia", **self._inertia(name, source, mass))

    def _inertia(self, link: str, source: ET.Element | None, mass: float) -> dict[str, list[float]]:
        """Return the inertia [kg m^2], or the nearest possible one if it is not positive."""
        given = {key: self._tree.numbers(source, "inertia", key, [0.0]) for key in _INERTIA}
        matrix = np.zeros((3, 3))
        for key, place in _INERTIA.items():
            [matrix[place]] = given[key]
        moments, axes = np.linalg.eigh(matrix, UPLO="U")
        if moments[0] >= _TOKEN_INERTIA:
            return given
        if moments[0] < -_TOKEN_INERTIA:
            self._note("an impossible inertia is replaced by the nearest possible one", link)
        least = max(mass * _TOKEN_SIZE**2, _TOKEN_INERTIA)
        spreads = np.maximum(moments.sum() / 2 - moments, least)  # sum(m x^2) along each axis
        matrix = axes @ np.diag(spreads.sum() - spreads) @ axes.T
        return {key: [matrix[place]] for key, place in _INERTIA.items()}

    def _add_joint(self, name: str) -> None:
        tree, kind = self._tree, "revolute" if name in self._moving else "fixed"
        joint = ET.SubElement(self.robot, "joint", name=self._name(name), type=kind)
        ET.SubElement(joint, "parent", link=self._name(tree.parent(name)))
        ET.SubElement(joint, "child", link=self._name(tree.child(name)))
        self._add_origin(joint, tree.joints[name])
        if name in self._moving:
            add_numbers(joint, "axis", xyz=tree.axis(name))
            self._add_limit(joint, name)

    def _add_limit(self, joint: ET.Element, name: str) -> None:
        tree, source = self._tree, self._tree.joints[name]
        lower, upper, speed, effort = assumed_limits(tree, name, self._note)
        if lower >= upper:
            problem = f"has the limits [{lower}, {upper}] rad; its <limit> needs lower < upper"
            tree.fail(source, f"joint {name!r} {problem}")
        if upper - lower > math.tau:
            lower, upper = max(lower, -math.pi), min(upper, math.pi)
        if self._soft:
            [low] = tree.numbers(source, "safety_controller", "soft_lower_limit", [lower], math.inf)
            [high] = tree.numbers(
                source, "safety_controller", "soft_upper_limit", [upper], math.inf
            )
            if max(lower, low) < min(upper, high):  # exporters write zeros here too
                lower, upper = max(lower, low), min(upper, high)
        add_numbers(joint, "limit", lower=[lower], upper=[upper], velocity=[speed], effort=[effort])

    def _add_origin(self, owner: ET.Element, source: ET.Element | None) -> None:
        xyz, rpy = self._tree.xyz_rpy(source)
        add_numbers(owner, "origin", xyz=xyz, rpy=rpy)

    def _note(self, repair: str, name: str) -> None:
        self.repairs.setdefault(repair, []).append(name)


def add_numbers(owner: ET.Element, tag: str, **numbers: Iterable[float]) -> None:
    """Add an element whose attributes are lists of numbers, each written without loss."""
    texts = {key: " ".join(repr(float(each)) for each in values) for key, values in numbers.items()}
    ET.SubElement(owner, tag, texts)


def _check_names(tree: Tree, profile: Profile) -> None:
    frames = [("wrench_frames", name) for name in profile.wrench_frames]
    for key, name in [("imu_frame", profile.imu_frame), *frames]:
        if name not in tree.links:
            raise ModelError(f"{key}: the URDF has no link {name!r}; {suggest(name, tree.links)}")

    hinges = [joint for joint in tree.joints if tree.kind(joint) in HINGES]
    for key, leg in (("left_leg", profile.left_leg), ("right_leg", profile.right_leg)):
        for name in leg:
            if name not in tree.joints:
                raise ModelError(f"{key}: the URDF has no joint {name!r}; {suggest(name, hinges)}")
            if name not in hinges:
                raise ModelError(f"{key}: joint {name!r} is {tree.kind(name)}; it must be revolute")
            if profile.joint_names.count(name) > 1:
                raise ModelError(f"{key}: joint {name!r} is listed twice; a leg has six of its own")
