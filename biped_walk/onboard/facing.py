"""Tell a robot's front from its back, by its knees and its toes."""

import math

from biped_core.body import KNEE
from biped_core.errors import ModelError
from biped_walk.onboard.legs import Legs
from biped_walk.onboard.limbs import UPRIGHT
from biped_walk.onboard.sole import Numbers, ankle_to_sole, is_under_ankle, measure_sole

_KNEES = 0.5  # [rad] by which a knee clearly has more range one way
_TOES = 0.01  # [of the leg's length] by which a sole's centre is clearly behind the ankle


def face_forward(legs: Legs, sole_at: Numbers | None) -> Legs:
    """Return the legs of the robot as it faces +x.

    An upright root link is believed unless both the knees and the toes point the other way, since
    some robots have a bird's legs. For any other, the knees decide, or else the toes.
    """
    turned, knees = legs.about_face(), _knees(legs)
    toes_back = _toes(legs, sole_at) < min(_toes(turned, sole_at), -_TOES * legs.length)
    if legs.shape.rotation == UPRIGHT:
        backward = knees < -_KNEES and toes_back
    else:
        backward = knees < 0.0 if abs(knees) > _KNEES else toes_back
    return turned if backward else legs


def _knees(legs: Legs) -> float:
    """Return how much further [rad] the knee bends as a human's than as a bird's."""
    knee = legs.left[KNEE]
    limits = legs.shape.tree.limit(knee, "lower") + legs.shape.tree.limit(knee, "upper")
    return float(limits * legs.shape.axis(knee)[1])


def _toes(legs: Legs, sole_at: Numbers | None) -> float:
    """Return how far [m] the sole's centre, or else the foot's mass, is ahead of the ankle."""
    if sole_at is not None:  # if the sides are swapped, this may be a point of the other foot
        ahead = float(ankle_to_sole(legs, sole_at)[0])
        return ahead if is_under_ankle(legs, sole_at) else -math.inf
    try:
        return float(ankle_to_sole(legs, measure_sole(legs).at)[0])
    except ModelError:
        return float(legs.shape.com(legs.feet[0])[0] - legs.shape.position(legs.left[-1])[0])
