"""One cycle of the generator: the whole plan made anew from the last one and the measured DCM."""

import math

from biped_core.jit import compiled, kernel
from biped_core.plan import Plan, dcm_at, pendulum_at, zmp_at
from biped_core.records import Estimate, Footsteps, Limits, Progress
from biped_core.robot import Robot
from gait_planner.feedback import excess_dcm, followed_share, limit_lift_off
from gait_planner.levers import pull
from gait_planner.schedule import append_braking, catch_up, report, take_steps
from gait_planner.swings import choose_heights, lay_swings
from gait_planner.takenaka.adapting import Gait, adapt_steps, lay_gait
from gait_planner.takenaka.masses import write_pieces
from gait_planner.takenaka.matching import apply_trapezoids, defer
from gait_planner.takenaka.recovery import step_sooner, try_other_foot

_SLACK = 1e-4  # [1/s] see `levers.py`


class TakenakaGenerator:
    """Three masses, a DCM matched to a cyclic gait, and ZMP trapezoids."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._gait = Gait.zeros()

    def narrow(self, limits: Limits) -> None:
        """Leave them: the profile's limits are those of this method."""

    def begin(self) -> None:
        """See `Generator.begin`."""
        self._gait = Gait.zeros()

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """See `Generator.replan`."""
        _replan(self._robot, self._gait, estimate, footsteps, plan, progress)


@compiled
def _replan(
    robot: Robot,
    gait: Gait,
    estimate: Estimate,
    footsteps: Footsteps,
    plan: Plan,
    progress: Progress,
) -> None:
    schedule, now, omega = gait.schedule, estimate.time, robot.masses.omega
    gait.previous = plan
    previous = gait.previous

    gait.zmp, gait.dcm = zmp_at(previous, now), dcm_at(previous, omega, now)
    excess = excess_dcm(robot, previous, estimate)
    gait.dcm += excess * followed_share(robot)

    catch_up(schedule, previous, plan, now)
    limit_lift_off(robot, schedule, estimate, plan)
    if estimate.ready:
        take_steps(robot, schedule, footsteps, now)
    lay_swings(robot, schedule, plan)
    choose_heights(robot, schedule, previous, plan)
    pushed = estimate.ready and abs(excess) > robot.gait.step_threshold
    if schedule.count > 0:
        adapt_steps(robot, gait, plan)
        if pushed:
            try_other_foot(robot, gait, plan, estimate.dcm)
    rest = _match(robot, gait, plan, -math.inf, robot.gait.zmp_area)
    if pushed and abs(rest) > 0.1 * robot.gait.step_threshold:
        step_sooner(robot, gait, plan)
        rest = _match(robot, gait, plan, -math.inf, robot.gait.zmp_area)

    # Of a DCM that nothing can catch, the plan keeps a part. The remainder tips the whole body,
    # which falls more slowly than the pendulum.
    gait.dcm -= rest * (1.0 - robot.gait.deferral)
    rest *= robot.gait.deferral
    if schedule.endless:
        append_braking(robot, schedule)
        schedule.slots[schedule.count - 1].height = schedule.slots[schedule.count - 2].height
        rest = _match(robot, gait, plan, plan.swings[1].lift_time, 1.0)
    if schedule.count > 1:
        defer(gait.pattern, rest, plan.swings[1].land_time)

    write_pieces(robot, gait.pattern, pendulum_at(previous, omega, now)[0], plan)
    report(schedule, plan, estimate, progress)


@kernel
def _match(robot: Robot, gait: Gait, plan: Plan, keep_until: float, area: float) -> complex:
    """Correct the ZMP after `keep_until` [s], and return the mismatch [m] that is left."""
    rest = pull(gait.levers, lay_gait(robot, gait, plan, keep_until, area), _SLACK)[1]
    apply_trapezoids(gait.levers, gait.pattern)
    return rest
