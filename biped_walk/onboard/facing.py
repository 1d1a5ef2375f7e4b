"""Tell a robot's front from its back, by its knees and its toes."""

from biped_core.errors import ModelError
from biped_core.model.body import KNEE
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
    knees, toes_back = _knees(legs), _toes_point_back(legs, sole_at)
    if legs.shape.rotation == UPRIGHT:
        backward = knees < -_KNEES and toes_back
    else:
        backward = knees < 0.0 if abs(knees) > _KNEES else toes_back
    return legs.about_face() if backward else legs


def _knees(legs: Legs) -> float:
    """Return how much further [rad] the knee bends as a human's than as a bird's."""
    knee = legs.left[KNEE]
    limits = legs.shape.tree.limit(knee, "lower") + legs.shape.tree.limit(knee, "upper")
    return float(limits * legs.shape.axis(knee)[1])


def _toes_point_back(legs: Legs, sole_at: Numbers | None) -> bool:
    """Go by the sole that is given, or else by the foot's shape, or else by its mass.

    Which foot `sole_at` is in depends on the answer, so it counts only if it suits just one.
    """
    behind = -_TOES * legs.length
    if sole_at is not None:
        as_it_is, turned = (
            is_under_ankle(each, sole_at) and ankle_to_sole(each, sole_at)[0] > behind
            for each in (legs, legs.about_face())
        )
        if as_it_is != turned:
            return bool(turned)
    try:
        centre = ankle_to_sole(legs, measure_sole(legs).at)
    except ModelError:
        centre = legs.shape.com(legs.feet[0]) - legs.shape.position(legs.left[-1])
    return bool(centre[0] < behind)
