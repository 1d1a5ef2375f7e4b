"""The balancing stage."""

import numpy as np

from balance_controller.control import FALLEN, WAITING, Control, tick
from biped_core.plan import Plan
from biped_core.record import Floats
from biped_core.records import Estimate, Readings
from biped_core.robot import Robot


class Balancer:
    """Answers each sensor sample with joint `targets`, and every 5 ms with an `estimate`."""

    def __init__(self, robot: Robot) -> None:
        self.estimate = Estimate.zeros()
        self._robot = robot
        self._control = Control.zeros()
        self._control.targets = robot.stance_angles
        self.targets: Floats = np.asarray(self._control.targets)  # a view, updated in place
        tick(robot, Control.zeros(), Readings.zeros(), Plan.zeros(), Estimate.zeros())  # compiles

    def update(self, readings: Readings, plan: Plan) -> bool:
        """Take one sample, and return whether `estimate` is due at the gait planner.

        The first sample in which every sensor is usable starts the clock, and makes `plan` a stand.
        """
        return tick(self._robot, self._control, readings, plan, self.estimate)

    def halt(self, halted: bool) -> None:
        """Make the planners brake to a stand and stay there, or let them walk again."""
        self._control.halted = halted

    @property
    def started(self) -> bool:
        """Whether every sensor has been seen, so that `targets` begin at the measured angles."""
        return bool(self._control.mode != WAITING)

    @property
    def fallen(self) -> bool:
        """Whether the trunk has tilted past `fall_tilt`, so that `targets` are frozen."""
        return bool(self._control.mode == FALLEN)
