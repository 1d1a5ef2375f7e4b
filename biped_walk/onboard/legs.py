"""Pick the six joints of each leg, or say why the robot is no biped that can be walked."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pinocchio as pin

from biped_core.compute.record import Floats
from biped_core.errors import ModelError
from biped_core.files.urdf_tree import Tree
from biped_core.model.body import KNEE, SIDES
from biped_core.model.urdf import HINGES
from biped_walk.onboard.branches import Branch, ZeroPose, are_mirrored, find_upright

_MAX_JOINTS = 9  # in a branch that may still be a leg
_MIN_SEGMENT = 0.2  # [of the leg's length] of a thigh or a shank
_ALIGNED = 0.7  # an axis is along a direction if their cosine exceeds this
_TEST_BEND = 0.8  # [rad] knee angle at which the foot's Jacobian must have full rank
_MIN_SINGULAR_VALUE = 0.02  # of that Jacobian, in leg lengths and radians
_NEEDS = (
    "walking needs two legs of six revolute joints, toes aside: a hip of three, a knee, and an "
    "ankle of two"
)


class _NoBipedError(Exception):
    """The URDF is valid, but its branches are not two usable legs."""


@dataclass(frozen=True)
class Legs:
    """The legs of a robot that stands upright."""

    zero_pose: ZeroPose
    left: list[str]  # hip to ankle
    right: list[str]
    held: list[str]  # their other moving joints, such as toes

    @property
    def length(self) -> float:
        """From the first joint to the last, at zero [m]."""
        return math.dist(
            self.zero_pose.position(self.left[0]), self.zero_pose.position(self.left[-1])
        )

    @property
    def feet(self) -> list[str]:
        """The last moving link of each leg."""
        return [self.zero_pose.tree.child(leg[-1]) for leg in (self.left, self.right)]

    def turned_around(self) -> "Legs":
        """Return the legs of the same robot, taken to face the other way."""
        roll, pitch, yaw = self.zero_pose.rotation
        turned = ZeroPose(
            self.zero_pose.tree, (roll, pitch, math.remainder(yaw + math.pi, math.tau))
        )
        return Legs(turned, self.right, self.left, self.held)


def find_legs(tree: Tree) -> Legs:
    """Return the two legs. Names play no part."""
    zero_pose, branches = find_upright(tree)
    try:
        _check_pair(branches)
        left, right = (_six_joints(zero_pose, *each) for each in zip(branches, SIDES, strict=True))
    except _NoBipedError as error:
        raise ModelError(f"urdf {tree.path}: {error}; {_NEEDS}") from None
    held = [joint for branch in branches for joint in branch.joints if joint not in left + right]
    return Legs(zero_pose, left, right, held)


def _check_pair(branches: list[Branch]) -> None:
    ends = ", ".join(repr(branch.joints[-1]) for branch in branches[:8])
    if len(branches) > 2:
        kind = "a quadruped" if len(branches) == 4 else "no biped"
        raise _NoBipedError(
            f"it is {kind}: {len(branches)} legs reach the ground, ending in {ends}"
        )
    if len(branches) < 2:
        found = f"only one limb, ending in {ends}, hangs" if branches else "no two limbs hang"
        raise _NoBipedError(f"no pair of legs was found: with every joint at zero, {found} down")
    if not are_mirrored(*branches):
        origins = " and ".join(str(branch.tip.round(3).tolist()) for branch in branches)
        raise _NoBipedError(
            f"its lowest limbs, ending in {ends}, are no mirror images: with every joint at "
            f"zero they end at {origins} m"
        )


def _six_joints(zero_pose: ZeroPose, branch: Branch, side: str) -> list[str]:
    """Return the first six joints that make a leg. They may skip one, and those of the toes."""
    tree = zero_pose.tree
    unfit = {joint: tree.kind(joint) for joint in branch.joints if tree.kind(joint) not in HINGES}
    unfit |= {j: "a mimic" for j in branch.joints if tree.joints[j].find("mimic") is not None}
    hinges = [joint for joint in branch.joints if joint not in unfit]
    if not 6 <= len(hinges) <= _MAX_JOINTS:
        others = "".join(f", and {joint!r} is {kind}" for joint, kind in unfit.items())
        count = f"only {len(hinges)}" if len(hinges) < 6 else len(hinges)
        raise _NoBipedError(
            f"the {side} leg has {count} joints that can be used ({', '.join(hinges[:12])}){others}"
        )
    sixes = itertools.combinations(range(len(hinges)), 6)
    choices = [[hinges[i] for i in six] for six in sixes if six[-1] - six[0] <= 6]
    for joints in choices:
        if not _flaw(zero_pose, joints):
            return joints
    raise _NoBipedError(f"in the {side} leg ({', '.join(hinges)}), {_flaw(zero_pose, choices[0])}")


def _flaw(zero_pose: ZeroPose, joints: list[str]) -> str:
    """Return why those six joints are no leg, or ""."""
    origins = np.array([zero_pose.position(joint) for joint in joints])
    axes = np.array([zero_pose.axis(joint) for joint in joints])
    thigh, shank = (math.dist(origins[KNEE], origins[end]) for end in (0, -1))
    if abs(axes[KNEE, 1]) < _ALIGNED or min(thigh, shank) <= _MIN_SEGMENT * (thigh + shank):
        return (
            f"the fourth joint, {joints[KNEE]!r}, is no knee: its axis is "
            f"{(axes[KNEE].round(2) + 0.0).tolist()}, {thigh:.3f} m from the hip and {shank:.3f} m "
            f"from the ankle; it must pitch, with over {_MIN_SEGMENT:.0%} of the leg on each side"
        )
    if np.abs(axes[KNEE + 1 :, 2]).max() > _ALIGNED:
        return "the last two joints are no ankle: one yaws, where they must pitch and roll"
    bends = _TEST_BEND, -_TEST_BEND
    least = max(_least_singular_value(origins, axes, bend, thigh + shank) for bend in bends)
    if least < _MIN_SINGULAR_VALUE:
        return (
            f"the foot's Jacobian is singular with the knee bent (least singular value "
            f"{least:.3f}, under {_MIN_SINGULAR_VALUE}), as when two axes coincide"
        )
    return ""


def _least_singular_value(origins: Floats, axes: Floats, bend: float, length: float) -> float:
    """Return the least singular value of the foot's Jacobian with the knee at `bend` [rad]."""
    R_thigh_shank = pin.exp3(axes[KNEE] * bend)
    origins, axes = origins - origins[KNEE], axes.copy()
    origins[KNEE:] = origins[KNEE:] @ R_thigh_shank.T
    axes[KNEE:] = axes[KNEE:] @ R_thigh_shank.T
    jacobian = np.hstack([np.cross(axes, origins[-1] - origins) / length, axes])
    return float(np.linalg.svd(jacobian, compute_uv=False)[-1])
