"""Forward kinematics of one leg, and the damped least-squares step that inverts it."""

import math
from typing import Annotated, Any, NamedTuple

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.planar import clip
from biped_core.geometry.spatial import (
    ZERO,
    Mat,
    Vec,
    about,
    cross,
    inner,
    put,
    rotation_between,
    vec,
)
from biped_core.model.body import Leg

_DAMPING = 0.01  # [of the leg's length] bounds the step at a singularity, slows none elsewhere
_MAX_STEP = 0.3  # [rad] over which the linearisation is trusted


class Frame(NamedTuple):
    """A pose in space."""

    position: Vec
    rotation: Mat


class Link(Record):
    """A joint's angle, and where `forward_kinematics` last found the joint and its link."""

    angle: float  # [rad]
    origin: Triple  # [m]
    axis: Triple
    com: Triple  # [m]


class Chain(Record):
    """A leg in some posture."""

    links: Annotated[list[Link], 6]
    system: Annotated[list[float], 6, 7]  # scratch space for the equations of `ik_step`


@kernel
def forward_kinematics(leg: Leg, chain: Chain, trunk: Frame) -> Frame:
    """Update `chain` from its angles and return the sole's pose, in the frame `trunk` is in."""
    position, rotation = trunk
    for index in range(6):
        joint, link = leg.joints[index], chain.links[index]
        position = position + rotation @ vec(joint.offset)
        rotation = rotation @ about(vec(joint.axis), link.angle)
        put(link.origin, position)
        put(link.axis, rotation @ vec(joint.axis))
        put(link.com, position + rotation @ vec(joint.link.com))
    return Frame(position + rotation @ vec(leg.sole), rotation)


@kernel
def first_moment(leg: Leg, chain: Chain) -> Vec:
    """Return the sum of mass * position [kg m] over a leg, after `forward_kinematics`."""
    moment = ZERO
    for index in range(6):
        moment = moment + vec(chain.links[index].com) * leg.joints[index].link.mass
    return moment


@kernel
def ik_step(leg: Leg, chain: Chain, sole: Frame, target: Frame, extension: float) -> None:
    """Move a leg's angles one damped least-squares step from `sole` toward `target`.

    Solves (J'J + d^2 I) dq = J'e, with e the ankle's error in leg lengths and the sole's in rad.
    Past `extension` (of the leg's length) the ankle falls short of the target, so the knee
    straightens ever more slowly and never locks.
    """
    hip, ankle = vec(chain.links[0].origin), vec(chain.links[5].origin)
    wanted = target.position - target.rotation @ vec(leg.sole) - hip
    stretch = math.sqrt(inner(wanted, wanted)) / leg.length
    if stretch > extension:
        room = 0.9 * (1.0 - extension)
        wanted = wanted * ((extension + room * math.tanh((stretch - extension) / room)) / stretch)
    error = (hip + wanted - ankle) * (1.0 / leg.length)
    turn = rotation_between(sole.rotation, target.rotation)

    system: Any = chain.system
    for row in range(6):
        axis, swept = _column(leg, chain, row)
        for column in range(row, 6):
            other_axis, other_swept = _column(leg, chain, column)
            system[row, column] = inner(axis, other_axis) + inner(swept, other_swept)
        system[row, row] += _DAMPING**2
        system[row, 6] = inner(axis, turn) + inner(swept, error)
    largest = _solve_in_place(chain)
    for index in range(6):
        joint, link = leg.joints[index], chain.links[index]
        step = system[index, 6] * _MAX_STEP / max(largest, _MAX_STEP)
        link.angle = clip(link.angle + step, joint.lower, joint.upper)


@kernel
def _column(leg: Leg, chain: Chain, index: int) -> tuple[Vec, Vec]:
    """Return one joint's column of J: its axis, and how it moves the ankle [leg lengths/rad]."""
    link = chain.links[index]
    arm = (vec(chain.links[5].origin) - vec(link.origin)) * (1.0 / leg.length)
    return vec(link.axis), cross(vec(link.axis), arm)


@kernel
def _solve_in_place(chain: Chain) -> float:
    """Solve the symmetric system, given by its upper half, into its last column.

    Returns the largest magnitude in the solution. LAPACK's overhead alone would cost more.
    """
    system: Any = chain.system
    for pivot in range(6):
        for row in range(pivot + 1, 6):
            factor = system[pivot, row] / system[pivot, pivot]
            for column in range(row, 7):
                system[row, column] -= factor * system[pivot, column]
    largest = 0.0
    for row in range(5, -1, -1):
        for column in range(row + 1, 6):
            system[row, 6] -= system[row, column] * system[column, 6]
        system[row, 6] /= system[row, row]
        largest = max(largest, abs(system[row, 6]))
    return largest
