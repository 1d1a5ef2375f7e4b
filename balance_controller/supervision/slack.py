"""Bring the targets to joints that do not follow them, so that their return causes no leap.

A reading that stays off its target is a joint that does not obey, or an encoder that is off. To
follow that one would drive the joint to its limit. So each target first creeps toward its joint:
one that moves along does obey, and gets its old target back.
"""

import numpy as np
from numpy.typing import NDArray

from balance_controller.control import Control
from balance_controller.sensing.health import FROZEN
from biped_core.model.robot import Robot

_PATIENCE = 0.1  # [s] for which a joint has been still, before its target moves


class Slack:
    """Sets the wanted angles from the end of feedback to a reset."""

    def __init__(self, robot: Robot, control: Control) -> None:
        self._control, self._speed = control, float(robot.balance.rise_speed)
        self._near = 2.0 * float(robot.safety.max_takeover)  # [rad] more than a joint sags by
        self._proof = 2.0 * float(robot.safety.max_unanswered)  # [rad]
        self._obeys = np.zeros(12, bool)
        self._creeping = np.zeros(12, bool)
        self._target, self._angle = np.zeros(12), np.zeros(12)  # [rad] before the creep

    def take_up(self, joints: NDArray[np.bool_]) -> None:
        """Send those targets to their joints at once: these are known not to follow."""
        control = self._control
        angles = np.asarray(control.sensing.joints)["last"][:, 0]
        control.targets.wanted = list(np.where(joints, angles, control.targets.wanted))

    def update(self, dt: float) -> None:
        """Advance by `dt` [s]."""
        control, channels = self._control, np.asarray(self._control.sensing.joints)
        angles, wanted = channels["last"][:, 0], np.array(control.targets.wanted)
        still = (channels["flaw"] <= FROZEN) & (
            np.asarray(control.tracking.own)["still"] > _PATIENCE
        )
        begins = still & ~self._creeping & ~self._obeys & (np.abs(angles - wanted) > self._near)
        self._target[begins], self._angle[begins] = wanted[begins], angles[begins]
        self._creeping |= begins

        way = np.sign(self._angle - self._target)
        answers = self._creeping & ((angles - self._angle) * way > 0.25 * self._proof)
        deaf = self._creeping & ~answers & (np.abs(wanted - self._target) > self._proof)
        self._obeys |= answers
        self._creeping &= ~(answers | deaf)
        wanted += self._creeping * way * self._speed * dt
        control.targets.wanted = list(np.where(answers, self._target, wanted))
        self.take_up(deaf)
