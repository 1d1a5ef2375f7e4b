"""The seven bodies of Fig. 2: a trunk, and twice a thigh, a shank and a foot.

A vector in their plane is the complex number x + iy, with x forward and y up, as in the paper.
"""

import numpy as np

from biped_core.compute.record import Record
from biped_core.geometry.spatial import UP, about, vec
from biped_core.model.body import KNEE, LEFT, Leg
from biped_core.model.kinematics import Chain, Frame, forward_kinematics
from biped_core.model.robot import Robot


class Segment(Record):
    """A thigh or a shank."""

    mass: float  # [kg]
    inertia: float  # [kg m^2] about its centre
    length: float  # [m] from its upper joint to its lower one
    centre: complex  # of its mass, from the upper joint, over the vector to the lower one
    share: float  # how much of the foot's sideways motion that centre takes part in


class Linkage(Record):
    """The model. Both legs are alike, and the trunk and the feet stay level."""

    trunk_mass: float  # [kg]
    trunk_centre: complex  # [m] in the stance, from the soles
    hip: complex  # [m] from the trunk's centre
    hip_width: float  # [m] between the legs' planes
    thigh: Segment
    shank: Segment
    knees: float  # 1 if they point forward, -1 if back
    extension: float  # [of the leg's length] past which a knee straightens ever more slowly
    foot_mass: float  # [kg]
    foot_centre: complex  # [m] from the sole
    ankle: complex  # [m] from the sole


def paper_linkage() -> Linkage:
    """Return the robot of Table 1, with each mass at the middle of its body."""
    linkage = Linkage.zeros()
    linkage.trunk_mass, linkage.trunk_centre, linkage.hip = 10.0, 0.843j, -0.1j
    for segment, share in ((linkage.thigh, 0.25), (linkage.shank, 0.75)):
        segment.mass, segment.inertia, segment.length = 5.0, 1e-4, 0.4
        segment.centre, segment.share = 0.5, share
    linkage.knees, linkage.extension = 1.0, 0.99
    linkage.foot_mass, linkage.foot_centre, linkage.ankle = 3.0, 0.025j, 0.05j
    return linkage


def reduce_robot(robot: Robot) -> Linkage:
    """Return the seven bodies that have the robot's masses, seen from the side in its stance.

    Of the hip's joints and of the ankle's, the one that pitches most is kept, and the rest frozen.
    """
    leg, chain, linkage = robot.body.legs[LEFT], Chain.zeros(), Linkage.zeros()
    for link, angle in zip(chain.links, robot.stance_angles, strict=False):
        link.angle = angle
    forward_kinematics(leg, chain, Frame(vec(robot.stance_trunk), about(UP, 0.0)))
    pitching = [abs(link.axis[1]) for link in chain.links]
    first, last = int(np.argmax(pitching[:KNEE])), KNEE + 1 + int(np.argmax(pitching[KNEE + 1 :]))
    hip, knee, ankle = (_from_side(chain.links[index].origin) for index in (first, KNEE, last))

    linkage.foot_mass, linkage.foot_centre, _ = _lump(leg, chain, range(last, 6), ankle)
    leg_mass, leg_moment = linkage.foot_mass, linkage.foot_mass * linkage.foot_centre
    for segment, links, upper, lower in (
        (linkage.thigh, range(first, KNEE), hip, knee),
        (linkage.shank, range(KNEE, last), knee, ankle),
    ):
        segment.mass, centre, segment.inertia = _lump(leg, chain, links, upper)
        segment.length, segment.centre = abs(lower - upper), (centre - upper) / (lower - upper)
        segment.share = (hip - centre).imag / (hip - ankle).imag
        leg_mass, leg_moment = leg_mass + segment.mass, leg_moment + segment.mass * centre

    masses = robot.masses  # the stance has the CoM straight over the soles
    moment = 1j * (masses.pendulum_mass * masses.height + 2 * masses.foot_mass * masses.foot_height)
    linkage.trunk_mass = robot.body.mass - 2.0 * leg_mass
    linkage.trunk_centre = (moment - 2.0 * leg_moment) / linkage.trunk_mass
    linkage.hip, linkage.ankle = hip - linkage.trunk_centre, ankle
    linkage.hip_width = 2.0 * chain.links[first].origin[1]
    linkage.knees = 1.0 if ((knee - hip) / (ankle - hip)).imag > 0.0 else -1.0
    linkage.extension = robot.stance.max_extension
    return linkage


def _from_side(point: list[float]) -> complex:
    return complex(point[0], point[2])


def _lump(leg: Leg, chain: Chain, links: range, joint: complex) -> tuple[float, complex, float]:
    """Return the mass [kg], centre [m] and inertia [kg m^2] of links. Massless, it is `joint`."""
    masses = np.array([leg.joints[index].link.mass for index in links])
    centres = np.array([_from_side(chain.links[index].com) for index in links])
    centre = masses @ centres / masses.sum() if masses.any() else joint
    own = sum(np.asarray(leg.joints[index].link.rotational)[1, 1] for index in links)
    return masses.sum(), centre, own + masses @ np.abs(centres - centre) ** 2
