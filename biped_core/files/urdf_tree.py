"""A URDF's links and joints as one tree, with errors that give the line."""

import math
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pinocchio as pin

from biped_core.errors import ModelError, brief, suggest
from biped_core.files.xml_file import read_robot

_WORLD = "world"
_MAX_LINKS = 2000
_MAX_CHAIN = 200  # links from the root to a tip
_LARGEST = 1e6  # [m, rad, kg, kg m^2]
_SMALLEST = 1e-100  # less is zero; C++ parsers refuse subnormal numbers


class Tree:
    """The robot with every joint at zero. A link that only stands for the world is taken off."""

    def __init__(self, path: Path, xacro_args: Mapping[str, str] | None = None) -> None:
        self.path, self.robot = path, read_robot(path, xacro_args)
        self._mend_world()
        self.links, self.joints = self._by_name("link"), self._by_name("joint")
        self.joint_above: dict[str, str] = {}  # by link
        self.joints_below: dict[str, list[str]] = {link: [] for link in self.links}
        self._connect()
        self.root = self._find_root()
        while self._stands_for_world():
            self._drop_root()

    def parent(self, joint: str) -> str:
        """Return the link that holds the joint."""
        return self._end(joint, "parent")

    def child(self, joint: str) -> str:
        """Return the link that the joint moves."""
        return self._end(joint, "child")

    def kind(self, joint: str) -> str:
        """Return the joint's type."""
        return self.joints[joint].get("type", "").strip().lower()

    def below(self, link: str, rigid: bool = False) -> list[str]:
        """Return the link and all after it, parents first; if `rigid`, those on fixed joints."""
        links = [link]
        for each in links:
            joints = self.joints_below[each]
            links += [self.child(j) for j in joints if not rigid or self.kind(j) == "fixed"]
        return links

    def poses(self) -> dict[str, Any]:
        """Return T_root_link of each link."""
        poses = {self.root: pin.SE3.Identity()}
        for link in self.below(self.root)[1:]:
            joint = self.joint_above[link]
            poses[link] = poses[self.parent(joint)] * self.origin(self.joints[joint])
        return poses

    def origin(self, element: ET.Element | None) -> Any:
        """Return the pose that the element's <origin> gives."""
        xyz, rpy = self.xyz_rpy(element)
        return pin.SE3(pin.rpy.rpyToMatrix(*rpy), np.array(xyz))

    def xyz_rpy(self, element: ET.Element | None) -> list[list[float]]:
        """Return the position [m] and the angles [rad] of the element's <origin>."""
        return [self.numbers(element, "origin", key, [0.0] * 3) for key in ("xyz", "rpy")]

    def axis(self, joint: str) -> list[float]:
        """Return the joint's axis in its own frame, of any length."""
        axis = self.numbers(self.joints[joint], "axis", "xyz", [1.0, 0.0, 0.0])
        if math.hypot(*axis) < 1e-6:
            self.fail(self.joints[joint], f"joint {joint!r} has a zero <axis>; give its direction")
        return axis

    def limit(self, joint: str, key: str) -> float:
        """Return an attribute of the joint's <limit>, or 0."""
        return self.numbers(self.joints[joint], "limit", key, [0.0], largest=math.inf)[0]

    def mass(self, link: str) -> float:
        """Return the link's own mass [kg]."""
        [mass] = self.numbers(self.links[link], "inertial/mass", "value", [0.0])
        if mass < 0.0:
            self.fail(self.links[link], f"link {link!r} has a negative mass, {mass} kg")
        return mass

    def numbers(
        self,
        owner: ET.Element | None,
        tag: str,
        key: str,
        default: list[float],
        largest: float = _LARGEST,
    ) -> list[float]:
        """Return the attribute `key` of the owner's `tag`: as many numbers as `default` has."""
        element = None if owner is None else owner.find(tag)
        if element is None or not (text := element.get(key, "").strip()):
            return default
        try:
            values = [float(word) for word in text.replace("\N{MINUS SIGN}", "-").split()]
        except ValueError:
            values = []
        if len(values) != len(default) or not all(abs(value) <= largest for value in values):
            count = f"{len(default)} numbers with spaces between" if default[1:] else "a number"
            self.fail(
                element,
                f"<{element.tag}> has {key}={brief(text)}; expected {count}, in SI units, such as "
                "0.5 or 1e-4",
            )
        return [value * (abs(value) > _SMALLEST) for value in values]

    def fail(self, element: ET.Element, problem: str) -> NoReturn:
        """Refuse the URDF because of that element."""
        line = getattr(element, "line", 0)
        raise ModelError(f"urdf {self.path}{f', line {line}' * bool(line)}: {problem}")

    def _mend_world(self) -> None:
        """Simulators know the link `world` unasked, so a URDF may omit it or leave it loose."""
        link = self.robot.find(f"link[@name='{_WORLD}']")
        used = self.robot.find(f"joint/*[@link='{_WORLD}']") is not None
        if used and link is None:
            ET.SubElement(self.robot, "link", name=_WORLD)
        elif link is not None and not used:
            self.robot.remove(link)

    def _by_name(self, tag: str) -> dict[str, ET.Element]:
        named: dict[str, ET.Element] = {}
        for element in self.robot.findall(tag):
            name = element.get("name", "")
            if not name.strip():
                self.fail(element, f"a <{tag}> has no name")
            if name in named:
                self.fail(element, f"there are two {tag}s named {name!r}; rename or remove one")
            if len(named) == _MAX_LINKS:
                self.fail(element, f"it is too large for a robot, at over {_MAX_LINKS} {tag}s")
            named[name] = element
        return named

    def _end(self, joint: str, tag: str) -> str:
        element = self.joints[joint].find(tag)
        if element is None:
            self.fail(self.joints[joint], f'joint {joint!r} needs a <{tag} link="..."/>')
        link = element.get("link", "")
        if link not in self.links:
            advice = suggest(link, self.links)
            self.fail(element, f"joint {joint!r} names no link as its {tag}: {link!r}; {advice}")
        return link

    def _connect(self) -> None:
        for joint, element in self.joints.items():
            child = self.child(joint)
            if child in self.joint_above:
                self.fail(
                    element,
                    f"link {child!r} is the child of both {self.joint_above[child]!r} and "
                    f"{joint!r}; its links must form one tree, so open this loop",
                )
            self.joint_above[child] = joint
            self.joints_below[self.parent(joint)].append(joint)

    def _find_root(self) -> str:
        if not self.links:
            self.fail(self.robot, "it has no <link>; if it is a part, give the main file")
        roots = [link for link in self.links if link not in self.joint_above]
        reached = max((self.below(root) for root in roots), key=len, default=[])
        if loose := self.links.keys() - reached:
            link = min(loose, key=lambda link: (link not in roots, link))
            state = "hangs on no joint" if link in roots else "hangs on a loop of joints"
            self.fail(self.links[link], f"link {link!r} {state}; its links must form one tree")
        depths = {reached[0]: 0}
        for link in reached[1:]:
            depths[link] = depths[self.parent(self.joint_above[link])] + 1
            if depths[link] > _MAX_CHAIN:
                self.fail(
                    self.links[link], f"its links are nested too deeply, by over {_MAX_CHAIN}"
                )
        return reached[0]

    def _stands_for_world(self) -> bool:
        """A root stays if its joint turns by right angles, which may be what sets it upright."""
        if len(self.joints_below[self.root]) != 1 or self.mass(self.root):
            return False
        [joint] = self.joints_below[self.root]
        turn = self.origin(self.joints[joint]).rotation
        square = np.allclose(turn, turn.round(), atol=0.01) and turn.trace() < 2.0
        return not square and (self.root == _WORLD or self.kind(joint) in ("floating", "planar"))

    def _drop_root(self) -> None:
        [joint] = self.joints_below.pop(self.root)
        child = self.child(joint)
        self.robot.remove(self.links.pop(self.root))
        self.robot.remove(self.joints.pop(joint))
        del self.joint_above[child]
        self.root = child
