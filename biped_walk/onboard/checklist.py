"""The output of `biped robot check`: what the model allows, and the result of each check."""

import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

from balance_controller.whole_body.torques import joint_torque
from biped_core.geometry.spatial import GRAVITY, ZERO, Vec
from biped_core.model.body import LEFT, build_model
from biped_core.model.robot import build_robot, measure_body
from biped_core.model.stance import find_stance, usable_heights
from biped_core.model.urdf import urdf_repairs
from biped_core.motion.reach import outward
from biped_core.profile.scaling import froude_speed, rounded
from biped_core.profile.schema import Profile
from biped_walk.onboard.kinematic_walk import KinematicWalk
from biped_walk.terminal import printable

_WRAPPER = textwrap.TextWrapper(
    width=100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
)
_RUN_FROUDE = 0.7  # v / sqrt(g L) at which people start to run; no faster walk is examined
_SIZE_TOLERANCE, _MASS_TOLERANCE = 1.3, 1.7  # largest ratios between `scale` and the model


class Result(NamedTuple):
    """One check, simulated or live."""

    name: str
    task: str  # what was tried, in words
    failures: list[str]  # empty if it passed
    warnings: Iterable[str] = ()


class Checklist:
    """Gathers the facts and the results, and prints them as they come unless it is `quiet`."""

    def __init__(self, profile: Profile, quiet: bool) -> None:
        self._quiet = quiet
        body = build_robot(profile).body
        mass, leg = float(body.mass), float(body.legs[LEFT].length)
        com = float(find_stance(body, profile.stance).com.z)
        lowest, highest = usable_heights(body, profile.stance) or (com, com)
        lowest, highest = min(lowest, round(com, 3)), max(highest, round(com, 3))
        self.facts: dict[str, Any] = {
            "mass": mass,
            "leg_length": leg,
            "com_height": com,
            "com_height_range": [lowest, highest],
            "limits": binding_limits(profile),
            "warnings": [],
            "checks": {},
            "passed": True,
        }
        self.say(f"The robot has a mass of {mass:.3f} kg, and legs of {leg:.3f} m.")
        self.say(f"Its CoM height is {com:.3f} m; {lowest:.3f} to {highest:.3f} m is usable.")
        self.say(*self.facts["limits"])
        if (above := body.legs[LEFT].sole[2]) > 0.0:
            self._warn([f"sole.at is {above:.3f} m above the ankle; check its signs"])
        self._warn(urdf_repairs(profile) + effort_warnings(profile))

    def add(self, result: Result) -> None:
        """Take in a check that has ended."""
        failures = result.failures
        self.facts["checks"][result.name] = {"passed": not failures, "failures": failures}
        self.facts["passed"] &= not failures
        self.say(f"{result.task}: " + (f"FAILED: {'; '.join(failures)}" if failures else "passed"))
        self._warn(result.warnings)

    def say(self, *sentences: str) -> None:
        """Print each on a line of its own."""
        if not self._quiet:
            for sentence in sentences:
                print(_WRAPPER.fill(printable(sentence)), flush=True)

    def _warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            self.facts["warnings"].append(warning)
            self.say(f"Warning: {warning}")


def binding_limits(profile: Profile) -> list[str]:
    """Return sentences on the limits that bind first as the robot walks faster."""
    body = measure_body(profile)
    leg, mass, scale = body.legs[LEFT].length, body.mass, profile.scale
    walk, run = KinematicWalk(body, profile.stance.knees), _RUN_FROUDE * froude_speed(leg)
    standing = find_stance(body, profile.stance)
    by_angles, by_speeds = walk.feasible_velocity(profile, standing, (run, 0.0, 0.0))
    (share, joint), kind = min((by_angles, "angle"), (by_speeds, "speed"))
    first = (
        f"The limit that binds first is the {kind} limit of {profile.joint_names[joint]}, at about "
        f"{share * run:.2f} m/s."
    )
    sentences = [
        first if share < 1.0 else f"No joint's limit binds below {run:.1f} m/s.",
        f"Commands are clipped at {profile.steps.max_forward:g} m/s, by steps.max_forward.",
    ]
    size, weight = leg / scale.leg_length, mass / scale.mass
    if max(size, 1.0 / size) > _SIZE_TOLERANCE or max(weight, 1.0 / weight) > _MASS_TOLERANCE:
        sentences.append(
            f"The default gains are those of a robot of {scale.mass:g} kg with legs of "
            f"{scale.leg_length:g} m. To make them suit this one, put in the profile: "
            f"scale: {{leg_length: {rounded(leg):g}, mass: {rounded(mass):g}}}"
        )
    return sentences


def effort_warnings(profile: Profile) -> list[str]:
    """Return a sentence on the leg joints whose effort in the URDF looks too low, if any is."""
    model, weak = build_model(profile), []
    for name, needed in zip(profile.joint_names, _one_leg_torques(profile), strict=True):
        effort = model.effortLimit[model.joints[model.getJointId(name)].idx_v]
        if effort < needed:
            weak.append((effort / needed, name, effort, needed))
    if not weak:
        return []
    _, name, effort, needed = min(weak)
    others = f", and {len(weak) - 1} more" if len(weak) > 1 else ""
    return [
        f"the URDF's effort is too low for {name} ({effort:g} N m, where standing on one leg takes "
        f"{needed:.3g}){others}. Efforts are often placeholders, so they do not limit the walk; "
        "check what the motors really give"
    ]


def _one_leg_torques(profile: Profile) -> list[float]:
    """Return each joint's greatest torque [N m] with the whole weight on its leg.

    The ground's force acts half way to a corner of the sole, and points at the CoM.
    """
    robot = build_robot(profile)
    standing, corner = find_stance(robot.body, profile.stance), robot.body.sole_corner / 2
    torques = []
    for side, chain in enumerate(standing.chains):
        centre = outward(side) * profile.stance.width / 2  # [m] y of the sole
        contacts = []
        for x, y in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            point = Vec(x * corner.real, centre + y * corner.imag, 0.0)
            force = (standing.com - point) * (robot.body.mass * GRAVITY / standing.com.z)
            contacts.append((point, force))
        torques += [
            max(abs(joint_torque(robot, chain, side, joint, at, (ZERO, ZERO))) for at in contacts)
            for joint in range(6)
        ]
    return torques
