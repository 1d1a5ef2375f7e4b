"""One cycle of the generator: the whole plan made anew from the last one and the measured DCM."""

from biped_core.compute.jit import compiled, kernel
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Limits, Progress
from biped_core.messages.plan import Plan, dcm_at, pendulum_at, zmp_at
from biped_core.model.robot import Robot
from biped_core.plugins import Setup
from gait_planner.common.adaptation import excess_dcm, followed_share, is_pushed
from gait_planner.common.schedule import (
    append_braking,
    leave_list,
    report_progress,
    update_schedule,
)
from gait_planner.common.swings import choose_heights, plan_swings
from gait_planner.takenaka.matching import KEEP_NONE, Work, match
from gait_planner.takenaka.pendulum import write_pieces
from gait_planner.takenaka.recovery import step_sooner, try_other_foot
from gait_planner.takenaka.step_adaptation import adapt_steps
from gait_planner.takenaka.trapezoids import defer

_CAPTURED = 0.1  # [of `gait.step_threshold`] a smaller residual needs no further step
_WHOLE_SOLE = 1.0  # as the area of the ZMP


class TakenakaGenerator:
    """Three masses, a DCM matched to a cyclic gait, and ZMP trapezoids."""

    def __init__(self, setup: Setup) -> None:
        self._robot = setup.robot
        self._work = Work.zeros()

    def limit_commands(self, limits: Limits) -> None:
        """Leave them: the profile's limits are those of this method."""

    def reset(self) -> None:
        """See `Generator.reset`."""
        self._work = Work.zeros()

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """See `Generator.replan`."""
        _replan(self._robot, self._work, estimate, footsteps, plan, progress)


@compiled
def _replan(
    robot: Robot,
    work: Work,
    estimate: Estimate,
    footsteps: Footsteps,
    plan: Plan,
    progress: Progress,
) -> None:
    """Until `write_pieces`, the plan's pieces are those of the last cycle, and serve as a guess."""
    schedule, now, omega = work.schedule, estimate.time, robot.masses.omega

    # Start where the last plan is now, but follow a push.
    position, excess = pendulum_at(plan, omega, now)[0], excess_dcm(robot, plan, estimate)
    work.zmp = zmp_at(plan, now)
    work.dcm = dcm_at(plan, omega, now) + excess * followed_share(robot)

    update_schedule(robot, schedule, estimate, footsteps, plan)
    pushed = is_pushed(robot, estimate, excess)
    if pushed:
        leave_list(robot, schedule)
    plan_swings(robot, schedule, plan)
    choose_heights(robot, schedule, plan, plan)
    residual = _capture_dcm(robot, work, plan, estimate.dcm, pushed)
    _end_in_stand(robot, work, plan, residual)
    write_pieces(robot, work.points, position, plan)
    report_progress(schedule, plan, estimate, progress)


@kernel
def _capture_dcm(
    robot: Robot, work: Work, plan: Plan, measured_dcm: complex, pushed: bool
) -> complex:
    """Adapt the steps and the ZMP to the DCM, and return the residual [m] that the plan keeps."""
    if work.schedule.count > 0:
        adapt_steps(robot, work, plan)
        if pushed:
            try_other_foot(robot, work, plan, measured_dcm)
    residual = match(robot, work, plan, KEEP_NONE, robot.gait.zmp_area)
    if pushed and abs(residual) > _CAPTURED * robot.gait.step_threshold:
        step_sooner(robot, work, plan)
        residual = match(robot, work, plan, KEEP_NONE, robot.gait.zmp_area)

    # If no step can capture the DCM, keep the fraction `deferral` of the residual in the plan. The
    # remainder tips the whole body, which falls more slowly than the pendulum.
    work.dcm -= residual * (1.0 - robot.gait.deferral)
    return residual * robot.gait.deferral


@kernel
def _end_in_stand(robot: Robot, work: Work, plan: Plan, residual: complex) -> None:
    """Replace the cyclic gait by braking steps, and defer the `residual` [m] to the later ones."""
    schedule = work.schedule
    if schedule.endless:
        append_braking(robot, schedule)
        schedule.slots[schedule.count - 1].height = schedule.slots[schedule.count - 2].height
        residual = match(robot, work, plan, plan.swings[1].lift_time, _WHOLE_SOLE)
    if schedule.count > 1:
        defer(work.points, residual, plan.swings[1].land_time)
