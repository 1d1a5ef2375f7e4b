"""Wrench distribution: each foot's share of the load and its CoP, for a desired ZMP."""

from typing import NamedTuple

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip, clip_to_box, dot, heading
from biped_core.geometry.spatial import flat
from biped_core.messages.plan import Foot
from biped_core.model.robot import Robot


class WrenchDistribution(NamedTuple):
    """How the left and the right sole bear the load."""

    shares: tuple[float, float]  # of the load; their sum is 1
    cops: tuple[complex, complex]  # [m] centres of pressure, from each sole's centre


@kernel
def distribute_wrench(robot: Robot, left: Foot, right: Foot, zmp: complex) -> WrenchDistribution:
    """Return the distribution that gives `zmp` [m], or a point near it if the soles cannot.

    It minimises the CoPs' offsets, counted in sole lengths along the foot and widths across it.
    """
    corner = robot.body.sole_corner * robot.balance.zmp_area
    p_right, span = flat(right.position), flat(left.position - right.position)
    to_feet = heading(-0.5 * (left.yaw + right.yaw))
    wanted = in_soles((zmp - p_right) * to_feet, corner)
    across = in_soles(span * to_feet, corner)
    share = dot(wanted, across) / max(dot(across, across), 1e-12)
    share = clip(share, 1.0 - right.max_load, left.max_load)
    if left.max_load + right.max_load < 1.0:  # in or near a flight
        share = (left.max_load + 1e-9) / (left.max_load + right.max_load + 2e-9)
    offset = zmp - p_right - span * share
    cops = _on_sole(offset, left.yaw, corner), _on_sole(offset, right.yaw, corner)
    return WrenchDistribution((share, 1.0 - share), cops)


@kernel
def nearest_zmp(robot: Robot, left: Foot, right: Foot, zmp: complex) -> complex:
    """Return the ZMP [m] that the soles give when asked for `zmp`."""
    shares, cops = distribute_wrench(robot, left, right, zmp)
    on_left, on_right = flat(left.position) + cops[0], flat(right.position) + cops[1]
    return on_left * shares[0] + on_right * shares[1]


@kernel
def in_soles(vector: complex, corner: complex) -> complex:
    """Return `vector` [m] counted in the half-length and the half-width that `corner` gives."""
    return complex(vector.real / corner.real, vector.imag / corner.imag)


@kernel
def _on_sole(offset: complex, yaw: float, corner: complex) -> complex:
    forward = heading(yaw)
    return forward * clip_to_box(offset * forward.conjugate(), -corner, corner)
