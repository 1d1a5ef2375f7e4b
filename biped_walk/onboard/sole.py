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

_FLATNESS = 0.005  # [of the leg's length] points this close to the lowest belong to the sole
_MIN_SIZE, _MAX_SIZE = 0.02, 2.0  # [of the leg's length] of a sole's length and width
_MAX_OFFSET = 0.75  # [of the leg's length] from the ankle to the sole's centre
_MAX_ASPECT = 1.5  # width over length of a measured sole
_VERTICAL = 0.99  # a cylinder stands on its end if its axis has this cosine with the vertical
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
    return np.array(legs.zero_pose.pose(legs.feet[0]).rotation @ at)


def is_under_ankle(legs: Legs, at: Numbers) -> bool:
    """Return whether that point of the left foot can be the centre of its sole."""
    offset = ankle_to_sole(legs, at) / legs.length
    return bool(offset[2] <= _FLATNESS and math.hypot(*offset) <= _MAX_OFFSET)


def measure_sole(legs: Legs) -> Sole:
    """Return the rectangle around the lowest points of the foot's collision shapes, to 0.1 mm."""
    tree, foot = legs.zero_pose.tree, legs.feet[0]
    clouds = []
    problem = f"the foot {foot!r} has no collision shape to take the sole from"
    for link in tree.below(foot):
        for collision in tree.links[link].findall("collision"):
            T_world_shape = legs.zero_pose.pose(link) * tree.origin(collision)
            R_world_shape = T_world_shape.rotation
            try:
                points = _points(tree, collision, R_world_shape.T @ -_UP)
                clouds.append(points @ R_world_shape.T + T_world_shape.translation)
            except ModelError as error:
                problem = f"the sole cannot be taken from the foot {foot!r}: {error}"
    if not clouds:
        raise ModelError(problem)
    points = np.vstack(clouds)
    floor, T_world_foot = points[:, 2].min(), legs.zero_pose.pose(foot)
    patch = points[points[:, 2] <= floor + _FLATNESS * legs.length, :2]
    low, high = patch.min(axis=0), patch.max(axis=0)
    at, size = T_world_foot.actInv(np.append((low + high) / 2, floor)), high - low
    length, width = size
    shortest, longest = _MIN_SIZE * legs.length, _MAX_SIZE * legs.length
    found = f"at the zero pose, the collision shape of the foot {foot!r} has"
    if min(size) < shortest:
        raise ModelError(
            f"{found} no flat underside: it touches level ground over {length:.3f} by "
            f"{width:.3f} m, and a sole needs {shortest:.3f} m each way"
        )
    if width > _MAX_ASPECT * length or length > longest:
        raise ModelError(
            f"{found} an underside {length:.3f} m long and {width:.3f} m wide, but a sole is at "
            f"most {longest:.2f} m long, and {_MAX_ASPECT} times as wide as long"
        )
    if not is_under_ankle(legs, at):
        raise ModelError(
            f"{found} its underside at {(ankle_to_sole(legs, at).round(3) + 0.0).tolist()} m from "
            f"the ankle, but a sole is below it and within {_MAX_OFFSET * legs.length:.2f} m"
        )
    return Sole(size=tuple(size.round(4).tolist()), at=tuple((at.round(4) + 0.0).tolist()))


def _check(legs: Legs, size: Numbers, at: Numbers) -> None:
    """Refuse a size or a position that a wrong unit or sign would give."""
    length = legs.length
    if not all(_MIN_SIZE * length <= side <= _MAX_SIZE * length for side in size):
        raise ModelError(
            f"--sole-size is {size[0]:g} {size[1]:g}; for legs of {length:.2f} m, give a length "
            f"and a width from {_MIN_SIZE * length:.3f} to {_MAX_SIZE * length:.2f} m"
        )
    if not is_under_ankle(legs, at):
        down = legs.zero_pose.pose(legs.feet[0]).rotation.T @ -_UP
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
    if shape.tag == "cylinder" and abs(down[2]) > _VERTICAL:  # the square inside a disc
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
