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
from biped_walk.onboard.limbs import Limb, Shape, are_mirrored, stand_up

_MOST_JOINTS = 9  # of a limb that may still be a leg
_SEGMENT = 0.2  # [of the leg's length] the shortest thigh or shank
_ALONG = 0.7  # cosine from which an axis is taken to be along a direction
_BENT = 0.8  # [rad] of the knee, where the leg must be able to move its foot every way
_SINGULAR = 0.02  # least singular value of its Jacobian there, in leg lengths and radians
_NEEDS = (
    "walking needs two legs of six revolute joints, toes aside: a hip of three, a knee, and an "
    "ankle of two"
)


class _NoBipedError(Exception):
    """The reason why limbs that are well described are no legs to walk on."""


@dataclass(frozen=True)
class Legs:
    """The legs of a robot that stands upright."""

    shape: Shape
    left: list[str]  # hip to ankle
    right: list[str]
    held: list[str]  # their other moving joints, such as toes

    @property
    def length(self) -> float:
        """From the first joint to the last, at zero [m]."""
        return math.dist(self.shape.position(self.left[0]), self.shape.position(self.left[-1]))

    @property
    def feet(self) -> list[str]:
        """The last moving link of each leg."""
        return [self.shape.tree.child(leg[-1]) for leg in (self.left, self.right)]

    def about_face(self) -> "Legs":
        """Return the legs of the same robot, taken to face the other way."""
        roll, pitch, yaw = self.shape.rotation
        turned = Shape(self.shape.tree, (roll, pitch, math.remainder(yaw + math.pi, math.tau)))
        return Legs(turned, self.right, self.left, self.held)


def find_legs(tree: Tree) -> Legs:
    """Return the two legs. Names play no part."""
    shape, limbs = stand_up(tree)
    try:
        _check_pair(limbs)
        left, right = (_six_joints(shape, *each) for each in zip(limbs, SIDES, strict=True))
    except _NoBipedError as error:
        raise ModelError(f"urdf {tree.path}: {error}; {_NEEDS}") from None
    held = [joint for limb in limbs for joint in limb.joints if joint not in left + right]
    return Legs(shape, left, right, held)


def _check_pair(limbs: list[Limb]) -> None:
    ends = ", ".join(repr(limb.joints[-1]) for limb in limbs[:8])
    if len(limbs) > 2:
        kind = "a quadruped" if len(limbs) == 4 else "no biped"
        raise _NoBipedError(f"it is {kind}: {len(limbs)} legs reach the ground, ending in {ends}")
    if len(limbs) < 2:
        found = f"only one limb, ending in {ends}, hangs" if limbs else "no two limbs hang"
        raise _NoBipedError(f"no pair of legs was found: with every joint at zero, {found} down")
    if not are_mirrored(*limbs):
        places = " and ".join(str(limb.tip.round(3).tolist()) for limb in limbs)
        raise _NoBipedError(
            f"its lowest limbs, ending in {ends}, are no mirror images: with every joint at "
            f"zero they end at {places} m"
        )


def _six_joints(shape: Shape, limb: Limb, side: str) -> list[str]:
    """Return the first six that make a leg: a toe is left out, and at most one between them."""
    tree = shape.tree
    unfit = {joint: tree.kind(joint) for joint in limb.joints if tree.kind(joint) not in HINGES}
    unfit |= {j: "a mimic" for j in limb.joints if tree.joints[j].find("mimic") is not None}
    hinges = [joint for joint in limb.joints if joint not in unfit]
    if not 6 <= len(hinges) <= _MOST_JOINTS:
        others = "".join(f", and {joint!r} is {kind}" for joint, kind in unfit.items())
        count = f"only {len(hinges)}" if len(hinges) < 6 else len(hinges)
        raise _NoBipedError(
            f"the {side} leg has {count} joints that can be used ({', '.join(hinges[:12])}){others}"
        )
    sixes = itertools.combinations(range(len(hinges)), 6)
    choices = [[hinges[i] for i in six] for six in sixes if six[-1] - six[0] <= 6]
    for joints in choices:
        if not _flaw(shape, joints):
            return joints
    raise _NoBipedError(f"in the {side} leg ({', '.join(hinges)}), {_flaw(shape, choices[0])}")


def _flaw(shape: Shape, joints: list[str]) -> str:
    """Return why those six joints are no leg, or ""."""
    places = np.array([shape.position(joint) for joint in joints])
    axes = np.array([shape.axis(joint) for joint in joints])
    thigh, shank = (math.dist(places[KNEE], places[end]) for end in (0, -1))
    if abs(axes[KNEE, 1]) < _ALONG or min(thigh, shank) <= _SEGMENT * (thigh + shank):
        return f"the fourth joint, {joints[KNEE]!r}, is no knee that pitches between hip and ankle"
    if np.abs(axes[KNEE + 1 :, 2]).max() > _ALONG:
        return "the last two joints are no ankle that pitches and rolls"
    if max(_dexterity(places, axes, bend, thigh + shank) for bend in (_BENT, -_BENT)) < _SINGULAR:
        return "some axes do the same job, so the foot cannot move and turn every way"
    return ""


def _dexterity(places: Floats, axes: Floats, bend: float, length: float) -> float:
    """Return the least singular value of the foot's Jacobian with the knee at `bend` [rad]."""
    R_thigh_shank = pin.exp3(axes[KNEE] * bend)
    places, axes = places - places[KNEE], axes.copy()
    places[KNEE:] = places[KNEE:] @ R_thigh_shank.T
    axes[KNEE:] = axes[KNEE:] @ R_thigh_shank.T
    jacobian = np.hstack([np.cross(axes, places[-1] - places) / length, axes])
    return float(np.linalg.svd(jacobian, compute_uv=False)[-1])
