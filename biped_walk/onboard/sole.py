"""The left sole: as given, or else from the lowest face of the foot's collision shapes."""

import itertools
import math
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from biped_core.compute.record import Floats
from biped_core.errors import ModelError
from biped_core.files.packages import find_mesh
from biped_core.files.urdf_tree import Tree
from biped_core.profile.schema import Sole
from biped_walk.onboard.legs import Legs

_FLAT = 0.005  # [of the leg's length] over the lowest point, a point is part of the sole
_SMALLEST, _LARGEST = 0.02, 2.0  # [of the leg's length] of a sole's length and width
_FURTHEST = 0.75  # [of the leg's length] of its centre from the ankle
_WIDEST = 1.5  # [of its length] a measured sole that is wider lies the wrong way
_ON_END = 0.99  # cosine from which a cylinder stands on its end
_UP = np.array([0.0, 0.0, 1.0])

Numbers = Sequence[float]


def find_sole(legs: Legs, size: Numbers | None, at: Numbers | None) -> Sole:
    """Return the sole, with what is not given measured."""
    if size is None or at is None:
        try:
            measured = measure_sole(legs)
        except ModelError as error:
            wanted = []
            if size is None:
                wanted.append("--sole-size LENGTH WIDTH")
            if at is None:
                where = f"the centre of the left sole's underside in the link {legs.feet[0]!r}"
                wanted.append(f"--sole-at X Y Z, {where}")
            raise ModelError(f"{error}; give, in metres, {' and '.join(wanted)}") from None
        size, at = size or measured.size, at or measured.at
    _check(legs, size, at)
    return Sole(size=(size[0], size[1]), at=(at[0], at[1], at[2]))


def ankle_to_sole(legs: Legs, at: Numbers) -> Floats:
    """Return [m] from the left leg's last joint to a point of its foot: forward, left and up."""
    return np.array(legs.shape.pose(legs.feet[0]).rotation @ at)


def is_under_ankle(legs: Legs, at: Numbers) -> bool:
    """Return whether that point of the left foot can be the centre of its sole."""
    offset = ankle_to_sole(legs, at) / legs.length
    return bool(offset[2] <= _FLAT and math.hypot(*offset) <= _FURTHEST)


def measure_sole(legs: Legs) -> Sole:
    """Return the rectangle around the lowest points of the foot's collision shapes, to 0.1 mm."""
    tree, foot = legs.shape.tree, legs.feet[0]
    clouds = []
    problem = f"the foot {foot!r} has no collision shape to take the sole from"
    for link in tree.below(foot):
        for collision in tree.links[link].findall("collision"):
            T_world_shape = legs.shape.pose(link) * tree.origin(collision)
            R_world_shape = T_world_shape.rotation
            try:
                points = _points(tree, collision, R_world_shape.T @ -_UP)
                clouds.append(points @ R_world_shape.T + T_world_shape.translation)
            except ModelError as error:
                problem = f"the sole cannot be taken from the foot {foot!r}: {error}"
    if not clouds:
        raise ModelError(problem)
    points = np.vstack(clouds)
    floor, T_world_foot = points[:, 2].min(), legs.shape.pose(foot)
    patch = points[points[:, 2] <= floor + _FLAT * legs.length, :2]
    low, high = patch.min(axis=0), patch.max(axis=0)
    if min(high - low) < _SMALLEST * legs.length:
        raise ModelError(f"the collision shape of the foot {foot!r} has no flat underside")
    at, size = T_world_foot.actInv(np.append((low + high) / 2, floor)), high - low
    length, width = size
    if not is_under_ankle(legs, at) or width > _WIDEST * length or length > _LARGEST * legs.length:
        raise ModelError(f"the collision shape of the foot {foot!r} does not lie as a sole does")
    return Sole(size=tuple(size.round(4).tolist()), at=tuple((at.round(4) + 0.0).tolist()))


def _check(legs: Legs, size: Numbers, at: Numbers) -> None:
    """Refuse a sole that cannot be this robot's, as after a slip of a unit or a sign."""
    length = legs.length
    if not all(_SMALLEST * length <= side <= _LARGEST * length for side in size):
        raise ModelError(
            f"--sole-size is {size[0]:g} {size[1]:g}; for legs of {length:.2f} m, give a length "
            f"and a width from {_SMALLEST * length:.3f} to {_LARGEST * length:.2f} m"
        )
    if not is_under_ankle(legs, at):
        down = legs.shape.pose(legs.feet[0]).rotation.T @ -_UP
        where = "above" if ankle_to_sole(legs, at)[2] > 0.0 else "too far from"
        raise ModelError(
            f"--sole-at is {' '.join(f'{each:g}' for each in at)}, which is {where} the ankle; "
            f"give metres in the link {legs.feet[0]!r}, in which down is "
            f"{(down.round(2) + 0.0).tolist()}"
        )


def _points(tree: Tree, collision: ET.Element, down: Floats) -> Floats:
    """Return points [m] of a shape, among them those that touch a floor, in the shape's frame."""
    geometry = collision.find("geometry")
    shape = None if geometry is None else geometry.find("*")
    if shape is None or shape.tag not in ("box", "sphere", "cylinder", "capsule", "mesh"):
        raise ModelError("its shape is no box, sphere, cylinder, capsule or mesh")
    if shape.tag == "box":
        return _corners(tree.numbers(geometry, "box", "size", [0.0] * 3))
    if shape.tag == "mesh":
        name = shape.get("filename", "")
        if (path := find_mesh(name, tree.path)) is None:
            raise ModelError(f"its mesh {name} was not found")
        return _vertices(path) * tree.numbers(geometry, "mesh", "scale", [1.0] * 3)
    [radius] = tree.numbers(geometry, shape.tag, "radius", [0.0])
    [length] = tree.numbers(geometry, shape.tag, "length", [0.0])
    if shape.tag == "cylinder" and abs(down[2]) > _ON_END:  # the square inside a disc
        return _corners([math.sqrt(2) * radius, math.sqrt(2) * radius, length])
    if shape.tag == "cylinder":
        down = down * (1, 1, 0) / math.hypot(*down[:2])
    return np.outer((-0.5, 0.5), length * _UP) + radius * down  # under both ends of its axis


def _corners(size: Numbers) -> Floats:
    return np.array(list(itertools.product(*((-side / 2, side / 2) for side in size))))


def _vertices(path: Path) -> Floats:
    try:
        import coal  # which comes with Pinocchio

        vertices = np.array(coal.MeshLoader().load(str(path)).vertices()).reshape(-1, 3)
    except (ImportError, ValueError, RuntimeError):
        vertices = np.zeros((0, 3))
    if not (vertices.size and np.isfinite(vertices).all()):
        raise ModelError(f"its mesh {path} cannot be read")
    return vertices
