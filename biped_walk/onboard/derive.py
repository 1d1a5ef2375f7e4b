"""The settings that a robot's size, mass and joint limits call for.

`biped_walk/onboard/findings.py` has what `biped robot check` says of them: `binding_limits`,
`effort_warnings` and `com_heights`.
"""

from typing import NamedTuple

from biped_core.body import LEFT
from biped_core.profile import Profile
from biped_core.robot import measure_body
from biped_core.scaling import rounded
from biped_core.spatial import GRAVITY


class Choice(NamedTuple):
    """One line of a profile."""

    key: str  # dotted, as in "stance.width"; or without a section, as "root_rotation"
    value: float | tuple[float, ...]
    note: str  # the line's comment: unit and reason


def derive(draft: Profile) -> list[Choice]:
    """Return the lines to add to a profile of which only urdf, legs, frames and sole are right."""
    body = measure_body(draft)
    mass, leg = float(body.mass), float(body.legs[LEFT].length)
    stiffness = [share * mass * GRAVITY * leg for share in (12, 12, 12, 12, 7, 7)]
    lag = 0.03 * (leg / GRAVITY) ** 0.5
    return [
        Choice("scale.leg_length", rounded(leg), "[m] hip to ankle; the defaults scale with it"),
        Choice("scale.mass", rounded(mass), "[kg] likewise"),
        Choice("servos.stiffness", tuple(rounded(k, 2) for k in stiffness), "[N m/rad] guessed"),
        Choice("servos.damping", tuple(rounded(k * lag, 2) for k in stiffness), "guessed"),
        Choice("servos.rotor_inertia", (rounded(0.004 * mass * leg**2, 2),) * 6, "guessed"),
        Choice("servos.max_torque", (rounded(0.65 * mass * GRAVITY * leg, 2),) * 6, "guessed"),
    ]
