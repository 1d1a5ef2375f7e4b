"""The robot as the stages know it: its body, its settings, its stance and its three masses."""

from typing import Annotated

import numpy as np

from biped_core.body import KNEE, LEFT, RIGHT, Body, Leg, describe
from biped_core.errors import ProfileError
from biped_core.kinematics import Chain, Frame, approach, first_moment, place_leg
from biped_core.profile import Profile
from biped_core.record import Record, as_row
from biped_core.sensor_settings import SensorSettings
from biped_core.settings import (
    BalanceSettings,
    GaitSettings,
    SafetySettings,
    StanceSettings,
    StepSettings,
)
from biped_core.spatial import GRAVITY, UP, ZERO, Vec, about, inner, vec

_LEVEL = about(UP, 0.0)


class ThreeMasses(Record):
    """Takenaka's model: an inverted pendulum, and a point mass over each sole."""

    pendulum_mass: float  # [kg]
    foot_mass: float  # [kg] each
    foot_height: float  # [m] of a foot mass over its sole
    height: float  # [m] of the pendulum's mass over the soles, in the stance
    omega: float  # [1/s] sqrt(g / height)
    leg_shares: Annotated[list[float], 6]  # how much of its sole's motion each link takes part in


class Robot(Record):
    """All that is constant. Compiled code takes it as one argument."""

    body: Body
    masses: ThreeMasses
    stance_angles: Annotated[list[float], 12]  # [rad]
    stance_trunk: Annotated[list[float], 3]  # [m] the trunk's origin, from between the soles
    stance: StanceSettings
    steps: StepSettings
    gait: GaitSettings
    balance: BalanceSettings
    sensors: SensorSettings
    safety: SafetySettings


def build_robot(profile: Profile) -> Robot:
    """Read the profile's URDF, find the stance and fit the three masses."""
    robot = Robot.zeros()
    for section in ("stance", "steps", "gait", "balance", "sensors", "safety"):
        setattr(robot, section, as_row(getattr(profile, section)))
    describe(robot.body, profile)
    _check_stance(profile)
    chains = [Chain.zeros(), Chain.zeros()]
    for leg, chain in zip(robot.body.legs, chains, strict=True):
        _measure_leg(leg, chain)
    com = _find_stance(robot, chains)
    _fit_masses(robot, chains[LEFT], com)
    return robot


def measure_body(profile: Profile) -> Body:
    """Return the geometry and the masses alone, which need no stance."""
    body = Body.zeros()
    describe(body, profile)
    for leg in body.legs:
        _measure_leg(leg, Chain.zeros())
    return body


def _check_stance(profile: Profile) -> None:
    stance = profile.stance
    narrowest = profile.sole.size[1] + stance.foot_gap
    if not narrowest <= stance.width <= stance.max_width:
        raise ProfileError(
            f"stance.width is {stance.width} m; it must be from {narrowest:.3f} (the sole's width "
            f"plus stance.foot_gap) to {stance.max_width} (stance.max_width)"
        )
    if stance.extension > stance.max_extension:
        raise ProfileError(
            f"stance.extension is {stance.extension}; it must be at most "
            f"stance.max_extension, {stance.max_extension}"
        )


def _measure_leg(leg: Leg, chain: Chain) -> None:
    """Set the leg's length, and bend the knee of `chain` toward the side with more range."""
    knee = leg.joints[KNEE]
    offsets = [vec(joint.offset) for joint in leg.joints]
    thigh, shank = sum(offsets[1 : KNEE + 1], ZERO), sum(offsets[KNEE + 1 :], ZERO)
    angles = np.linspace(knee.lower, knee.upper, 200)
    spans = [thigh + about(vec(knee.axis), angle) @ shank for angle in angles]
    lengths = [inner(span, span) ** 0.5 for span in spans]
    leg.length, straight = max(lengths), angles[np.argmax(lengths)]
    bent = knee.upper if knee.upper - straight > straight - knee.lower else knee.lower
    chain.links[KNEE].angle = straight + 0.3 * (bent - straight)


def _find_stance(robot: Robot, chains: list[Chain]) -> Vec:
    """Stand the robot with its CoM over the midpoint of the soles, and return that CoM [m]."""
    body, stance = robot.body, robot.stance
    left = body.legs[LEFT]
    trunk = Vec(0.0, 0.0, stance.extension * left.length - left.sole[2] - left.joints[0].offset[2])
    for _ in range(40):
        moment, miss = (trunk + vec(body.trunk.com)) * body.trunk.mass, 0.0
        for side, y in ((LEFT, stance.width / 2), (RIGHT, -stance.width / 2)):
            leg, chain, target = body.legs[side], chains[side], Frame(Vec(0.0, y, 0.0), _LEVEL)
            sole = place_leg(leg, chain, Frame(trunk, _LEVEL))
            moment += first_moment(leg, chain)
            approach(leg, chain, sole, target, stance.max_extension)
            miss += np.abs([sole.position - target.position, sole.rotation.z - UP]).sum()
        com = moment * (1.0 / body.mass)
        if miss + abs(com.x) + abs(com.y) < 1e-6:
            robot.stance_trunk = list(trunk)
            robot.stance_angles = [link.angle for chain in chains for link in chain.links]
            return com
        trunk -= Vec(com.x, com.y, 0.0)
    raise ProfileError(
        f"the legs cannot stand at stance.extension {stance.extension} and stance.width "
        f"{stance.width} m inside the URDF's joint limits; try a width near the hips' "
        f"{2 * left.joints[0].offset[1]:.2f} m, or another extension, and check sole.at"
    )


def _fit_masses(robot: Robot, chain: Chain, com: Vec) -> None:
    """Give a foot mass the linear and angular momentum of a leg that swings from the stance.

    A link at depth d under the hip takes the share s = d / d_ankle of the foot's motion. So
    m_foot = sum(m s), at the height sum(m s z) / m_foot.
    """
    masses, leg = robot.masses, robot.body.legs[LEFT]
    hip, ankle = chain.links[0].origin[2], chain.links[5].origin[2]
    heights = np.array([link.com[2] for link in chain.links])
    shares = np.clip((hip - heights) / (hip - ankle), 0.0, 1.0)
    moved = shares * [joint.link.mass for joint in leg.joints]
    masses.leg_shares = list(shares)
    masses.foot_mass = moved.sum()
    masses.foot_height = moved @ heights / masses.foot_mass if masses.foot_mass else 0.0
    masses.pendulum_mass = robot.body.mass - 2 * masses.foot_mass
    feet = 2 * masses.foot_mass * masses.foot_height
    masses.height = (robot.body.mass * com.z - feet) / masses.pendulum_mass
    masses.omega = (GRAVITY / masses.height) ** 0.5
