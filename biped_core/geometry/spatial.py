"""Vectors and rotations in space, as tuples, which compiled code keeps in registers.

`a + b`, `a - b`, `a * k` and `R @ x` mean what they mean in NumPy. `R_a_b` maps the coordinates
of a vector in frame b to those in frame a, so frames chain: `R_a_c = R_a_b @ R_b_c`.
"""

import math
import operator
from typing import Any, NamedTuple

from numba.extending import overload

from biped_core.compute.jit import kernel

GRAVITY = 9.81  # [m/s^2]
_CALLEE = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # Python never calls its code


class Vec(NamedTuple):
    """A vector in space."""

    x: float
    y: float
    z: float

    adds_by_element = True  # lets the compiler write the three operators below in line

    def __add__(self, other: "Vec") -> "Vec":  # type: ignore[override]
        return Vec(self.x + other.x, self.y + other.y, self.z + other.z)

    def __sub__(self, other: "Vec") -> "Vec":
        return Vec(self.x - other.x, self.y - other.y, self.z - other.z)

    def __mul__(self, other: float) -> "Vec":  # type: ignore[override]
        return Vec(self.x * other, self.y * other, self.z * other)


class Mat(NamedTuple):
    """A 3 x 3 matrix by columns. Those of a rotation are the axes of the rotated frame."""

    x: Vec
    y: Vec
    z: Vec

    def __matmul__(self, other: Any) -> Any:
        return (_times_matrix if isinstance(other, Mat) else _times_vector)(self, other)


def _times_vector(self: Mat, other: Vec) -> Any:
    return self.x * other.x + self.y * other.y + self.z * other.z


def _times_matrix(self: Mat, other: Mat) -> Any:
    return Mat(self @ other.x, self @ other.y, self @ other.z)


def _teach_numba(operation: Any, left: type, right: type | None, function: Any) -> None:
    def choose(self: Any, other: Any) -> Any:
        kinds = tuple(getattr(operand, "instance_class", None) for operand in (self, other))
        return function if kinds == (left, right) else None

    overload(operation, jit_options=_CALLEE, strict=False)(choose)


_teach_numba(operator.add, Vec, Vec, Vec.__add__)
_teach_numba(operator.sub, Vec, Vec, Vec.__sub__)
_teach_numba(operator.mul, Vec, None, Vec.__mul__)
_teach_numba(operator.matmul, Mat, Vec, _times_vector)
_teach_numba(operator.matmul, Mat, Mat, _times_matrix)

ZERO = Vec(0.0, 0.0, 0.0)
UP = Vec(0.0, 0.0, 1.0)


@kernel
def vec(array: Any) -> Vec:
    """Read a vector from three stored numbers."""
    return Vec(array[0], array[1], array[2])


@kernel
def put(array: Any, vector: Vec) -> None:
    """Store a vector in three numbers."""
    array[0], array[1], array[2] = vector


@kernel
def mat(array: Any) -> Mat:
    """Read a matrix from a stored 3 x 3 array."""
    return Mat(
        Vec(array[0, 0], array[1, 0], array[2, 0]),
        Vec(array[0, 1], array[1, 1], array[2, 1]),
        Vec(array[0, 2], array[1, 2], array[2, 2]),
    )


@kernel
def put_matrix(array: Any, R: Mat) -> None:
    """Store a matrix in a 3 x 3 array."""
    for row in range(3):
        array[row, 0], array[row, 1], array[row, 2] = R.x[row], R.y[row], R.z[row]


@kernel
def flat(vector: Vec) -> complex:
    """Return the projection on the horizontal plane, as x + iy."""
    return complex(vector.x, vector.y)


@kernel
def raised(point: complex, z: float) -> Vec:
    """Return the point at height `z` over a point of the plane."""
    return Vec(point.real, point.imag, z)


@kernel
def inner(a: Vec, b: Vec) -> float:
    """Return the dot product."""
    return a.x * b.x + a.y * b.y + a.z * b.z


@kernel
def norm(a: Vec) -> float:
    """Return the Euclidean norm."""
    return math.sqrt(inner(a, a))


@kernel
def cross(a: Vec, b: Vec) -> Vec:
    """Return the cross product."""
    return Vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@kernel
def transposed(R: Mat) -> Mat:
    """Return the transpose, which for a rotation is the inverse."""
    return Mat(Vec(R.x.x, R.y.x, R.z.x), Vec(R.x.y, R.y.y, R.z.y), Vec(R.x.z, R.y.z, R.z.z))


@kernel
def from_quaternion(x: float, y: float, z: float, w: float) -> Mat:
    """Return the rotation matrix of a quaternion of any norm but zero."""
    s = 2.0 / (x * x + y * y + z * z + w * w)
    return Mat(
        Vec(1.0 - s * (y * y + z * z), s * (x * y + z * w), s * (x * z - y * w)),
        Vec(s * (x * y - z * w), 1.0 - s * (x * x + z * z), s * (y * z + x * w)),
        Vec(s * (x * z + y * w), s * (y * z - x * w), 1.0 - s * (x * x + y * y)),
    )


@kernel
def about(axis: Vec, angle: float) -> Mat:
    """Return the rotation by `angle` [rad] about the unit vector `axis`."""
    x, y, z = axis * math.sin(0.5 * angle)
    return from_quaternion(x, y, z, math.cos(0.5 * angle))


@kernel
def tilted(tilt: complex, yaw: float) -> Mat:
    """Return the frame at `yaw` [rad] whose z axis is tipped toward `tilt`, by about |tilt| rad."""
    frame: Mat = from_quaternion(-0.5 * tilt.imag, 0.5 * tilt.real, 0.0, 1.0) @ about(UP, yaw)
    return frame


@kernel
def yaw_of(R: Mat) -> float:
    """Return the fused yaw [rad]: the twist about z of a swing-twist decomposition."""
    return math.atan2(R.x.y - R.y.x, R.x.x + R.y.y)


@kernel
def rotation_between(R_from: Mat, R_to: Mat) -> Vec:
    """Return the orientation error, axis * sin(angle) of R_to R_from^T, in their parent frame."""
    return (cross(R_from.x, R_to.x) + cross(R_from.y, R_to.y) + cross(R_from.z, R_to.z)) * 0.5
