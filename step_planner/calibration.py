"""The task of calibrating: bring the robot to a stand, and have the balancer measure it."""

import math

from biped_core.messages.calibration import DONE, FAILURES
from biped_core.messages.footsteps import Footsteps, Progress
from biped_core.model.robot import Robot
from step_planner.task import TaskStatus
from step_planner.velocity import LandingBias, plan_velocity

_LONGEST_WAIT = 25.0  # [s] for the robot to rise or to stop
_REST_WAIT = 3.0  # [s] for it to come to rest; one that sways on needs the calibration most
_LONGEST = 55.0  # [s] of the whole task


class Calibration:
    """Stops, and then asks for a calibration until the balancer reports its end."""

    def __init__(self, robot: Robot, task_id: int) -> None:
        self._robot, self._id = robot, task_id
        self._began = self._stood = math.inf  # [s]
        self._asking = False
        self.headway = 0.0

    def plan(self, progress: Progress, footsteps: Footsteps) -> TaskStatus:
        """See `Task.plan`."""
        plan_velocity(self._robot, progress, 0j, 0.0, LandingBias.zeros(), footsteps)
        now, report, memory = progress.time, progress.calibration, footsteps.memory
        self._began, self.headway = min(self._began, now), now  # it has deadlines of its own
        if not self._asking:
            stands = progress.standing and progress.ready and not report.moving
            self._stood = min(self._stood, now) if stands else math.inf
            self._asking = stands and (progress.still or now > self._stood + _REST_WAIT)
        if not self._asking:
            return self._unless_late(now, _LONGEST_WAIT, "the robot has not come to a stand")
        if report.task_id == self._id and report.phase == DONE:
            return TaskStatus("done")
        if report.task_id == self._id and report.phase in FAILURES:
            return TaskStatus("failed", reason=FAILURES[report.phase])
        memory.calibration = self._id
        return self._unless_late(now, _LONGEST, "the balancer has not ended the calibration")

    def _unless_late(self, now: float, limit: float, problem: str) -> TaskStatus:
        late = now > self._began + limit
        return (
            TaskStatus("failed", reason=f"{problem} in {limit:g} s")
            if late
            else TaskStatus("active")
        )
