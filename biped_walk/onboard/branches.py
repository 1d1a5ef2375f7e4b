"""Find the branches of the kinematic tree that a robot stands on, and which way is up."""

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

_MIN_MASS = 1e-3  # [kg] added to each link, so that a massless URDF reaches the check of its mass
_OFF_PLANE = 1e-3  # [m] a joint this far from the sagittal plane is on one side
_HANGING = 0.7  # a branch hangs if its height is this fraction of the distance from top to tip
_SAME_LEVEL = 0.15  # [of a branch's height] midpoints this close in z stand on one floor
_MIRRORED = 0.1  # [of a branch's height] largest x or z difference between two mirror images
_UPRIGHT_BONUS = 2.0  # factor on the score of the URDF's own orientation


class ZeroPose:
    """Forward kinematics at the zero configuration, with the root link turned by `rotation`."""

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
        masses = [tree.mass(each) + _MIN_MASS for each in links]
        return np.array(np.average([pose.translation for pose in poses], axis=0, weights=masses))


@dataclass(frozen=True)
class Branch:
    """A subtree that lies wholly on one side of the sagittal plane."""

    joints: list[str]  # the moving ones, from the trunk to the lowest tip
    top: Floats  # [m] origin of the first, with y from the sagittal plane
    tip: Floats  # [m] origin of the last
    mass: float  # [kg]

    @property
    def height(self) -> float:
        """From the tip up to the top [m]."""
        return float(self.top[2] - self.tip[2])

    @property
    def level(self) -> float:
        """The z of its midpoint [m]."""
        return float(self.top[2] + self.tip[2]) / 2


def find_upright(tree: Tree) -> tuple[ZeroPose, list[Branch]]:
    """Return the zero pose in which the largest mirrored branches hang down, with them.

    Which way it faces is left open. The branches are sorted from left to right.
    """
    quarter = math.pi / 2
    ups = [(roll * quarter, 0.0) for roll in (0, 1, -1, 2)] + [(0.0, quarter), (0.0, -quarter)]
    candidates = [ZeroPose(tree, (*up, yaw)) for up, yaw in itertools.product(ups, (0.0, quarter))]
    found = [
        (zero_pose, _lowest(_hanging_branches(zero_pose, sagittal_y)))
        for zero_pose in candidates
        for sagittal_y in (0.0, zero_pose.com(tree.root)[1])  # the root link may be off centre
    ]
    zero_pose, branches = max(found, key=lambda each: _score(*each))
    return zero_pose, _paired(branches) or branches  # a tail is no leg


def are_mirrored(one: Branch, other: Branch) -> bool:
    """Return whether the two have the same x and z, on opposite sides of the sagittal plane."""
    apart = np.abs([one.top - other.top, one.tip - other.tip])[:, ::2].max()  # in x and z
    aligned = apart < _MIRRORED * min(one.height, other.height)
    return bool(aligned and one.tip[1] * other.tip[1] < 0.0)


def _paired(branches: list[Branch]) -> list[Branch]:
    return [branch for branch in branches if any(are_mirrored(branch, other) for other in branches)]


def _score(zero_pose: ZeroPose, branches: list[Branch]) -> float:
    """Return the sum of mass times height [kg m] over the mirrored branches, with the bonus."""
    size = sum((branch.mass + _MIN_MASS) * branch.height for branch in _paired(branches))
    return size * (_UPRIGHT_BONUS if zero_pose.rotation == UPRIGHT else 1.0)


def _lowest(branches: list[Branch]) -> list[Branch]:
    """Return those with the lowest midpoints. Tips would not do: an arm may end as low as a leg."""
    lowest = min(branches, key=lambda branch: branch.level, default=None)
    if lowest is None:
        return []
    level = [
        branch for branch in branches if branch.level < lowest.level + _SAME_LEVEL * lowest.height
    ]
    tallest = max(branch.height for branch in level)
    tall = [branch for branch in level if branch.height > tallest / 2]
    return sorted(tall, key=lambda branch: -branch.tip[1])


def _hanging_branches(zero_pose: ZeroPose, sagittal_y: float) -> list[Branch]:
    """`sagittal_y` [m] is the y of the sagittal plane."""
    tree, branches = zero_pose.tree, []
    links = [tree.root]  # of the trunk; it grows as the loop goes
    for link in links:
        for joint in tree.joints_below[link]:
            branch = _branch(zero_pose, joint, sagittal_y) if tree.kind(joint) != "fixed" else None
            if branch is None:
                links.append(tree.child(joint))
            elif branch.height > _HANGING * math.dist(branch.top, branch.tip) + _OFF_PLANE:
                branches.append(branch)
    return branches


def _branch(zero_pose: ZeroPose, first: str, sagittal_y: float) -> Branch | None:
    """Return the branch from that joint on, unless it has tips on both sides, as a waist has.

    Of its lowest tips the one with the heaviest chain is taken, to tell a foot from a push rod.
    """
    tree = zero_pose.tree
    links = tree.below(tree.child(first))
    chains: dict[str, list[str]] = {tree.parent(first): []}  # the moving joints, up to each link
    for link in links:
        joint = tree.joint_above[link]
        above = chains[tree.parent(joint)]
        chains[link] = above if tree.kind(joint) == "fixed" else [*above, joint]
    inner = {chain[-2] for chain in chains.values() if len(chain) > 1}
    tips = {chains[link][-1]: chains[link] for link in links if chains[link][-1] not in inner}
    places = {joint: zero_pose.position(joint) - (0.0, sagittal_y, 0.0) for joint in (first, *tips)}
    sides = [places[joint][1] for joint in tips]
    if min(sides) < _OFF_PLANE and max(sides) > -_OFF_PLANE:
        return None
    top, floor = places[first], min(places[joint][2] for joint in tips)
    low = [joint for joint in tips if places[joint][2] <= floor + _SAME_LEVEL * abs(top[2] - floor)]
    last = max(low, key=lambda joint: sum(tree.mass(tree.child(each)) for each in tips[joint]))
    return Branch(tips[last], top, places[last], sum(map(tree.mass, links)))
