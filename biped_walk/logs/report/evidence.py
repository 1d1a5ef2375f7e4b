"""The signs of all causes in one walk."""

from biped_walk.logs.report import contact_signs, control_signs
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.sign import Sign
from biped_walk.logs.report.tracking import judge_tracking


def find_signs(motion: Motion) -> list[Sign]:
    """Return one for each cause. Of two that begin together, the one listed first is blamed."""
    tracking, contact = judge_tracking(motion), contact_signs.Contact(motion)
    return [
        control_signs.dead_sensor(motion),
        control_signs.no_commands(motion),
        control_signs.late_plan(motion),
        control_signs.delay(motion, tracking),
        control_signs.weak_servo(motion, tracking),
        contact_signs.push(motion, contact),
        contact_signs.slip(motion, contact),
        contact_signs.trip(motion, contact),
    ]
