"""What a profile's robot can do, in plain words."""

from collections.abc import Sequence

import numpy as np

from balance_controller.whole_body.torques import joint_torque
from biped_core.geometry.spatial import GRAVITY, ZERO, Vec
from biped_core.model.body import LEFT, Body, build_model
from biped_core.model.robot import build_robot, measure_body
from biped_core.model.stance import find_stance, usable_heights
from biped_core.motion.reach import outward
from biped_core.profile.scaling import froude_speed, rounded
from biped_core.profile.schema import Profile
from biped_walk.onboard.bounds import fastest
from biped_walk.onboard.strides import Strides

_RUN = 0.7  # [sqrt(g L)] at which people break into a run
_OFF_SIZE, _OFF_MASS = 1.3, 1.7  # factors by which `scale` may be off the robot's
_UNEVEN = 0.2  # [rad] by which a joint's limit may be off the mirror image of its twin's


def com_heights(profile: Profile) -> tuple[float, float, float]:
    """Return the CoM's height [m] over the soles in the stance, and the least and most usable."""
    body = measure_body(profile)
    height = float(find_stance(body, profile.stance).com.z)
    lowest, highest = usable_heights(body, profile.stance) or (height, height)
    return height, min(lowest, round(height, 3)), max(highest, round(height, 3))


def binding_limits(profile: Profile) -> list[str]:
    """Return sentences on the limits that bind first as the robot walks faster."""
    body = measure_body(profile)
    leg, mass, scale = body.legs[LEFT].length, body.mass, profile.scale
    strides, run = Strides(body, profile.stance.knees), _RUN * froude_speed(leg)
    standing = find_stance(body, profile.stance)
    by_angles, by_speeds = fastest(strides, profile, standing, (run, 0.0, 0.0))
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
    if max(size, 1.0 / size) > _OFF_SIZE or max(weight, 1.0 / weight) > _OFF_MASS:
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


def unmirrored_limits(body: Body, joint_names: Sequence[str]) -> list[str]:
    """Return a sentence on the joints whose angle limits differ between the legs, if any do."""
    lefts, rights = (leg.joints for leg in body.legs)
    misses = []  # [rad]
    for left, right in zip(lefts, rights, strict=True):
        mirrored_axis = np.multiply(left.axis, (-1.0, 1.0, -1.0))  # in the plane y = 0
        way = np.sign(mirrored_axis @ right.axis)
        lower, upper = sorted((way * left.lower, way * left.upper))
        misses.append(max(abs(right.lower - lower), abs(right.upper - upper)))
    count, worst = sum(miss > _UNEVEN for miss in misses), int(np.argmax(misses))
    if not count:
        return []
    left, right = lefts[worst], rights[worst]
    return [
        f"the limits of {count} of the 6 joints do not match between the legs, so they may be "
        f"wrong: {joint_names[worst]} has {left.lower:.2f} to {left.upper:.2f} rad, and "
        f"{joint_names[worst + 6]} {right.lower:.2f} to {right.upper:.2f}"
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
