"""Tell a robot's front from its back, by its knees and its toes."""

from biped_core.errors import ModelError
from biped_core.model.body import KNEE
from biped_walk.onboard.branches import UPRIGHT
from biped_walk.onboard.legs import Legs
from biped_walk.onboard.sole import Numbers, ankle_to_sole, is_under_ankle, measure_sole

_KNEE_BIAS = 0.5  # [rad] a knee with this much more range one way bends that way
_TOE_OFFSET = 0.01  # [of the leg's length] a sole's centre this far behind the ankle points back


def face_forward(legs: Legs, sole_at: Numbers | None) -> Legs:
    """Return the legs of the robot as it faces +x.

    An upright root link is believed unless both the knees and the toes point the other way, since
    some robots have a bird's legs. For any other, the knees decide, or else the toes.
    """
    knees, toes_back = _knee_bias(legs), _toes_point_back(legs, sole_at)
    if legs.zero_pose.rotation == UPRIGHT:
        backward = knees < -_KNEE_BIAS and toes_back
    else:
        backward = knees < 0.0 if abs(knees) > _KNEE_BIAS else toes_back
    return legs.turned_around() if backward else legs


def _knee_bias(legs: Legs) -> float:
    """Return how much further [rad] the knee bends as a human's than as a bird's."""
    knee = legs.left[KNEE]
    limits = legs.zero_pose.tree.limit(knee, "lower") + legs.zero_pose.tree.limit(knee, "upper")
    return float(limits * legs.zero_pose.axis(knee)[1])


def _toes_point_back(legs: Legs, sole_at: Numbers | None) -> bool:
    """Go by the sole that is given, or else by the foot's shape, or else by its mass.

    `sole_at` is in the left foot, and the heading decides which that is. So it is used only if it
    is a possible sole under exactly one of the two headings.
    """
    behind = -_TOE_OFFSET * legs.length
    if sole_at is not None:
        as_it_is, turned = (
            is_under_ankle(each, sole_at) and ankle_to_sole(each, sole_at)[0] > behind
            for each in (legs, legs.turned_around())
        )
        if as_it_is != turned:
            return bool(turned)
    try:
        centre = ankle_to_sole(legs, measure_sole(legs).at)
    except ModelError:
        centre = legs.zero_pose.com(legs.feet[0]) - legs.zero_pose.position(legs.left[-1])
    return bool(centre[0] < behind)
