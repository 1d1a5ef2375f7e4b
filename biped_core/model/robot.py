"""The robot as the stages know it: its body, its settings, its stance and its three masses."""

from typing import Annotated

import numpy as np

from biped_core.compute.record import Record, as_row
from biped_core.geometry.spatial import GRAVITY, Vec
from biped_core.model.body import LEFT, Body, describe
from biped_core.model.kinematics import Chain
from biped_core.model.stance import find_stance, stretch
from biped_core.profile.hardware import HardwareSettings
from biped_core.profile.schema import ROBOT_SECTIONS, Profile
from biped_core.profile.sensors import SensorSettings
from biped_core.profile.settings import (
    BalanceSettings,
    GaitSettings,
    SafetySettings,
    StanceSettings,
    StepSettings,
)


class ThreeMasses(Record):
    """Takenaka's model: an inverted pendulum, and a point mass over each sole."""

    pendulum_mass: float  # [kg]
    foot_mass: float  # [kg] each
    foot_height: float  # [m] of a foot mass over its sole
    height: float  # [m] of the pendulum's mass over the soles, in the stance
    omega: float  # [1/s] sqrt(g / height)
    leg_shares: Annotated[list[float], 6]  # how much of its sole's motion each link takes part in


class Robot(Record):
    """The body and the settings. Compiled code takes it as one argument."""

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
    hardware: HardwareSettings


def build_robot(profile: Profile) -> Robot:
    """Read the profile's URDF, find the stance and fit the three masses."""
    robot = Robot.zeros()
    for section in ROBOT_SECTIONS:
        setattr(robot, section, as_row(getattr(profile, section)))
    robot.body = measure_body(profile)
    standing = find_stance(robot.body, profile.stance)
    robot.stance_trunk, robot.stance_angles = list(standing.trunk), standing.angles
    _fit_masses(robot, standing.chains[LEFT], standing.com)
    return robot


def measure_body(profile: Profile) -> Body:
    """Return the geometry and the masses alone, which need no stance."""
    body = Body.zeros()
    describe(body, profile)
    for leg in body.legs:
        leg.length = stretch(leg)[0]
    return body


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
