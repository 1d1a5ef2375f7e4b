"""Find the limbs that a robot stands on, and which way is up, from the shape of its tree alone."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pinocchio as pin

from biped_core.compute.record import Floats
from biped_core.files.urdf_tree import Tree

Angles = tuple[float, float, float]

UPRIGHT: Angles = (0.0, 0.0, 0.0)

_GRAM = 1e-3  # [kg] is added to masses, so that a URDF without any is told of just that
_ASIDE = 1e-3  # [m] off the middle plane, a part is on one side
_HANGING = 0.7  # [of a limb's reach] by which its tip is under its first joint
_SAME_LEVEL = 0.15  # [of a leg's height] between the middles of limbs that stand on one floor
_MIRRORED = 0.1  # [of a leg's height] between one leg and the other, seen from the side
_UPRIGHT_BONUS = 2.0  # another way up must fit this much better than that of the root link


class Shape:
    """Where the parts are with every joint at zero, when the root link is turned by `rotation`."""

    def __init__(self, tree: Tree, rotation: Angles) -> None:
        self.tree, self.rotation = tree, rotation
        self._T_world_root = pin.SE3(pin.rpy.rpyToMatrix(*rotation), np.zeros(3))
        self._poses = tree.poses()

    def pose(self, link: str) -> Any:
        """Return T_world_link."""
        return self._T_world_root * self._poses[link]

    def position(self, joint: str) -> Floats:
        """Return the joint's origin [m] in the world."""
        return np.array(self.pose(self.tree.child(joint)).translation)

    def axis(self, joint: str) -> Floats:
        """Return the joint's unit axis in the world."""
        axis: Floats = self.pose(self.tree.child(joint)).rotation @ self.tree.axis(joint)
        return axis / math.hypot(*axis)

    def com(self, link: str) -> Floats:
        """Return the CoM [m] of the link and all after it, in the world."""
        tree, links = self.tree, self.tree.below(link)
        poses = [self.pose(each) * tree.origin(tree.links[each].find("inertial")) for each in links]
        masses = [tree.mass(each) + _GRAM for each in links]
        return np.array(np.average([pose.translation for pose in poses], axis=0, weights=masses))


@dataclass(frozen=True)
class Limb:
    """A branch that lies on one side of the robot, and hangs down."""

    joints: list[str]  # the moving ones, from the trunk to the lowest tip
    top: Floats  # [m] the first of them, with y from the middle plane
    tip: Floats  # [m] the last
    mass: float  # [kg]

    @property
    def height(self) -> float:
        """From the tip up to the top [m]."""
        return float(self.top[2] - self.tip[2])

    @property
    def level(self) -> float:
        """The z of its middle [m]."""
        return float(self.top[2] + self.tip[2]) / 2


def stand_up(tree: Tree) -> tuple[Shape, list[Limb]]:
    """Return the robot turned so that its largest mirrored limbs hang down, and those limbs.

    Which way it faces is left open. The limbs are sorted from left to right.
    """
    quarter = math.pi / 2
    ups = [(roll * quarter, 0.0) for roll in (0, 1, -1, 2)] + [(0.0, quarter), (0.0, -quarter)]
    shapes = [Shape(tree, (*up, yaw)) for up, yaw in itertools.product(ups, (0.0, quarter))]
    found = [
        (shape, _lowest(_hanging_limbs(shape, middle)))
        for shape in shapes
        for middle in (0.0, shape.com(tree.root)[1])  # a root link need not lie between the legs
    ]
    shape, limbs = max(found, key=lambda each: _fit(*each))
    return shape, _paired(limbs) or limbs  # a tail is no leg


def are_mirrored(one: Limb, other: Limb) -> bool:
    """Return whether the two lie side by side, on either side of the middle plane."""
    apart = np.abs([one.top - other.top, one.tip - other.tip])[:, ::2].max()  # in x and z
    beside = apart < _MIRRORED * min(one.height, other.height)
    return bool(beside and one.tip[1] * other.tip[1] < 0.0)


def _paired(limbs: list[Limb]) -> list[Limb]:
    return [limb for limb in limbs if any(are_mirrored(limb, other) for other in limbs)]


def _fit(shape: Shape, limbs: list[Limb]) -> float:
    """Return how much leg there is [kg m], and more if the root link is upright."""
    size = sum((limb.mass + _GRAM) * limb.height for limb in _paired(limbs))
    return size * (_UPRIGHT_BONUS if shape.rotation == UPRIGHT else 1.0)


def _lowest(limbs: list[Limb]) -> list[Limb]:
    """Go by the limbs' middles, because a long arm may end as low as a leg."""
    lowest = min(limbs, key=lambda limb: limb.level, default=None)
    if lowest is None:
        return []
    level = [limb for limb in limbs if limb.level < lowest.level + _SAME_LEVEL * lowest.height]
    tallest = max(limb.height for limb in level)
    tall = [limb for limb in level if limb.height > tallest / 2]
    return sorted(tall, key=lambda limb: -limb.tip[1])


def _hanging_limbs(shape: Shape, middle: float) -> list[Limb]:
    """`middle` [m] is the y of the plane between left and right."""
    tree, limbs = shape.tree, []
    links = [tree.root]  # of the trunk; it grows as the loop goes
    for link in links:
        for joint in tree.joints_below[link]:
            limb = _limb(shape, joint, middle) if tree.kind(joint) != "fixed" else None
            if limb is None:
                links.append(tree.child(joint))
            elif limb.height > _HANGING * math.dist(limb.top, limb.tip) + _ASIDE:
                limbs.append(limb)
    return limbs


def _limb(shape: Shape, first: str, middle: float) -> Limb | None:
    """Return the branch from that joint on, unless it has tips on both sides, as a waist has.

    Of its tips, that of a rod or a cover is higher than the foot's, or has less mass after it.
    """
    tree = shape.tree
    links = tree.below(tree.child(first))
    chains: dict[str, list[str]] = {tree.parent(first): []}  # the moving joints, up to each link
    for link in links:
        joint = tree.joint_above[link]
        above = chains[tree.parent(joint)]
        chains[link] = above if tree.kind(joint) == "fixed" else [*above, joint]
    inner = {chain[-2] for chain in chains.values() if len(chain) > 1}
    tips = {chains[link][-1]: chains[link] for link in links if chains[link][-1] not in inner}
    places = {joint: shape.position(joint) - (0.0, middle, 0.0) for joint in (first, *tips)}
    sides = [places[joint][1] for joint in tips]
    if min(sides) < _ASIDE and max(sides) > -_ASIDE:
        return None
    top, floor = places[first], min(places[joint][2] for joint in tips)
    low = [joint for joint in tips if places[joint][2] <= floor + _SAME_LEVEL * abs(top[2] - floor)]
    last = max(low, key=lambda joint: sum(tree.mass(tree.child(each)) for each in tips[joint]))
    return Limb(tips[last], top, places[last], sum(map(tree.mass, links)))
