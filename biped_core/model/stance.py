"""The posture in which the robot stands: level, with its CoM over the midpoint of the soles."""

import math
from typing import NamedTuple

import numpy as np

from biped_core.errors import ProfileError
from biped_core.geometry.spatial import UP, ZERO, Vec, about, inner, vec
from biped_core.model.body import KNEE, LEFT, RIGHT, Body, Leg
from biped_core.model.kinematics import Chain, Frame, first_moment, forward_kinematics, ik_step
from biped_core.profile.settings import StanceSettings

_LEVEL = about(UP, 0.0)
_STALL = 12  # rounds; a search that has not halved its error in these has met a limit
_LOWEST = 0.75  # [of the leg's length] the deepest crouch that counts as usable
_ROOM, _ROOM_SHARE = 0.25, 0.1  # [rad], [of its range]: the less is kept free by a pitching joint


class Stance(NamedTuple):
    """A stance, from the midpoint of the soles."""

    trunk: Vec  # [m] its origin
    com: Vec  # [m]
    chains: list[Chain]

    @property
    def angles(self) -> list[float]:
        """Those of the joints [rad], in command order."""
        return [link.angle for chain in self.chains for link in chain.links]


def stretch(leg: Leg) -> tuple[float, float]:
    """Return the greatest distance [m] from first joint to last, and the knee's angle for it."""
    knee = leg.joints[KNEE]
    offsets = [vec(joint.offset) for joint in leg.joints]
    thigh, shank = sum(offsets[1 : KNEE + 1], ZERO), sum(offsets[KNEE + 1 :], ZERO)
    angles = np.linspace(knee.lower, knee.upper, 200)
    spans = [thigh + about(vec(knee.axis), angle) @ shank for angle in angles]
    lengths = [inner(span, span) ** 0.5 for span in spans]
    return max(lengths), angles[np.argmax(lengths)]


def knee_travel(leg: Leg, knees: float) -> tuple[float, float]:
    """Return the knee's angle [rad] when straight, and its limit on the side of `stance.knees`."""
    knee, straight = leg.joints[KNEE], stretch(leg)[1]
    upward = knees * knee.axis[1] > 0.0 if knees else knee.upper - straight > straight - knee.lower
    return straight, knee.upper if upward else knee.lower


def find_stance(body: Body, settings: StanceSettings) -> Stance:
    """Return the stance that the settings ask for, or say why there is none."""
    _check(body, settings)
    standing = solve_stance(body, settings, settings.extension, settings.com_height)
    if standing and (not settings.com_height or is_usable(body, settings, standing)):
        return standing
    heights = usable_heights(body, settings)
    if heights and settings.com_height:
        raise ProfileError(
            f"stance.com_height is {settings.com_height:g} m, which is out of the legs' reach; "
            f"the usable range is {heights[0]:.3f} to {heights[1]:.3f} m"
        )
    key = "com_height" if settings.com_height else "extension"
    hips = body.legs[LEFT].joints[0].offset[1] - body.legs[RIGHT].joints[0].offset[1]
    advice = f"try a width near the hips' {hips:.2f} m, or another {key}, and check sole.at"
    if heights:
        advice = f"the usable range of stance.com_height is {heights[0]:.3f} to {heights[1]:.3f} m"
    raise ProfileError(
        f"the legs cannot stand at stance.{key} {getattr(settings, key)} and stance.width "
        f"{settings.width} m inside the URDF's joint limits; {advice}"
    )


def solve_stance(
    body: Body, settings: StanceSettings, extension: float, com_height: float = 0.0
) -> Stance | None:
    """Return the stance at `com_height` [m], or at `extension` if that is 0, or None."""
    left, chains = body.legs[LEFT], [Chain.zeros(), Chain.zeros()]
    for leg, chain in zip(body.legs, chains, strict=True):
        straight, bent = knee_travel(leg, settings.knees)
        chain.links[KNEE].angle = straight + 0.3 * (bent - straight)
    trunk = Vec(0.0, 0.0, extension * left.length - left.sole[2] - left.joints[0].offset[2])
    errors = [math.inf] * _STALL
    while True:
        moment, error = (trunk + vec(body.trunk.com)) * body.trunk.mass, 0.0
        for side, y in ((LEFT, settings.width / 2), (RIGHT, -settings.width / 2)):
            leg, chain, target = body.legs[side], chains[side], Frame(Vec(0.0, y, 0.0), _LEVEL)
            sole = forward_kinematics(leg, chain, Frame(trunk, _LEVEL))
            moment += first_moment(leg, chain)
            ik_step(leg, chain, sole, target, settings.max_extension)
            error += np.abs([sole.position - target.position, sole.rotation.z - UP]).sum()
        com = moment * (1.0 / body.mass)
        high = min(max(com.z - com_height, -left.length), left.length) if com_height else 0.0
        error = error + abs(com.x) + abs(com.y) + abs(high)
        if error < 1e-6:
            return Stance(trunk, com, chains)
        if not error < 0.5 * errors[-_STALL]:
            return None
        trunk -= Vec(com.x, com.y, high)
        errors.append(error)


def is_usable(body: Body, settings: StanceSettings, standing: Stance) -> bool:
    """Return whether a stance is no squat, and leaves the joints that pitch room for a step."""
    for leg, chain in zip(body.legs, standing.chains, strict=True):
        span = math.dist(chain.links[0].origin, chain.links[5].origin) / leg.length
        if not _LOWEST <= span <= settings.max_extension:
            return False
        for joint, link in zip(leg.joints, chain.links, strict=True):
            room = min(_ROOM, _ROOM_SHARE * (joint.upper - joint.lower))
            if abs(link.axis[1]) > 0.7 and not joint.lower + room < link.angle < joint.upper - room:
                return False
    return True


def usable_heights(body: Body, settings: StanceSettings) -> tuple[float, float] | None:
    """Return the least and the greatest usable height [m] of the CoM, in whole millimetres."""
    heights = []
    for extension in np.arange(settings.max_extension - 0.005, _LOWEST, -0.005):
        standing = solve_stance(body, settings, extension)
        if standing and is_usable(body, settings, standing):
            heights.append(1000.0 * standing.com.z)
        elif heights:
            break
    return (math.ceil(heights[-1]) / 1000, math.floor(heights[0]) / 1000) if heights else None


def _check(body: Body, settings: StanceSettings) -> None:
    narrowest = 2.0 * body.sole_corner.imag + settings.foot_gap
    if not narrowest <= settings.width <= settings.max_width:
        raise ProfileError(
            f"stance.width is {settings.width} m; it must be from {narrowest:.3f} (the sole's "
            f"width plus stance.foot_gap) to {settings.max_width} (stance.max_width)"
        )
    if settings.extension > settings.max_extension and not settings.com_height:
        raise ProfileError(
            f"stance.extension is {settings.extension}; it must be at most "
            f"stance.max_extension, {settings.max_extension}"
        )
