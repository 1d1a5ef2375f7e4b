"""The soles' corners and the support polygon, as the plots show them."""

import numpy as np

from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import Series, flat_part

_CORNERS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])


def sole_corners(motion: Motion, xy: Series, yaw: Series) -> Series:
    """Return the four corners [m] of soles with those poses, along a new last axis."""
    corner = motion.robot.body.sole_corner
    offsets = (_CORNERS @ (corner.real, 1j * corner.imag)).astype(np.complex64)
    return xy[..., None] + np.exp(1j * yaw)[..., None] * offsets


def from_com(motion: Motion, points: Series) -> Series:
    """Return points [m] of odom, one for each sample, as forward + i left of the CoM."""
    com = flat_part(motion.facts["com"]).astype(np.complex64)
    return (points - com) * np.exp(-1j * motion.yaw)


def support_bounds(motion: Motion) -> tuple[Series, Series]:
    """Return the least and the greatest forward + i left [m] of the loaded soles, from the CoM."""
    corners = []
    for sole in motion.facts["soles"].T:
        loaded = sole["load"] > motion.robot.balance.contact_load * motion.weight
        in_odom = sole_corners(motion, np.where(loaded, sole["xy"], np.nan), sole["yaw"])
        corners += [from_com(motion, corner) for corner in in_odom.T]
    forward, left = [each.real for each in corners], [each.imag for each in corners]
    least = np.fmin.reduce(forward) + 1j * np.fmin.reduce(left)
    most = np.fmax.reduce(forward) + 1j * np.fmax.reduce(left)
    return least, most
