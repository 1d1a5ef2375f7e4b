"""Bring the targets to joints that do not follow them, so that their return causes no leap.

A reading that stays off its target is a joint that does not obey, or an encoder that is off. To
follow that one would drive the joint to its limit. So each target first creeps toward its joint:
one that moves along does obey, and gets its old target back.
"""

import numpy as np
from numpy.typing import NDArray

from balance_controller.sensing.health import FROZEN
from balance_controller.supervision.supervisor import Supervisor
from biped_core.model.robot import Robot

_PATIENCE = 0.1  # [s] for which a joint has been still, before its target moves


class Resync:
    """Sets the desired angles from the end of feedback to a reset."""

    def __init__(self, robot: Robot, supervisor: Supervisor) -> None:
        self._robot, self._supervisor = robot, supervisor
        self._obeys = np.zeros(12, bool)
        self._creeping = np.zeros(12, bool)
        self._target, self._angle = np.zeros(12), np.zeros(12)  # [rad] before the creep

    def snap(self, joints: NDArray[np.bool_]) -> None:
        """Send those targets to their joints at once: these are known not to follow."""
        supervisor = self._supervisor
        angles = np.asarray(supervisor.sensing.joints)["last"][:, 0]
        supervisor.targets.desired = list(np.where(joints, angles, supervisor.targets.desired))

    def update(self, dt: float) -> None:
        """Advance by `dt` [s]."""
        supervisor, channels = self._supervisor, np.asarray(self._supervisor.sensing.joints)
        angles, desired = channels["last"][:, 0], np.array(supervisor.targets.desired)
        near = 2.0 * self._robot.safety.max_takeover  # [rad] more than a joint deflects by
        proof = 2.0 * self._robot.safety.max_unanswered  # [rad]
        still = (channels["flaw"] <= FROZEN) & (
            np.asarray(supervisor.tracking.own)["still"] > _PATIENCE
        )
        begins = still & ~self._creeping & ~self._obeys & (np.abs(angles - desired) > near)
        self._target[begins], self._angle[begins] = desired[begins], angles[begins]
        self._creeping |= begins

        way = np.sign(self._angle - self._target)
        answers = self._creeping & ((angles - self._angle) * way > 0.25 * proof)
        unresponsive = self._creeping & ~answers & (np.abs(desired - self._target) > proof)
        self._obeys |= answers
        self._creeping &= ~(answers | unresponsive)
        desired += self._creeping * way * self._robot.balance.rise_speed * dt
        supervisor.targets.desired = list(np.where(answers, self._target, desired))
        self.snap(unresponsive)
