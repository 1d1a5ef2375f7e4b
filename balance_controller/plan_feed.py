"""Which plan to play, when plans come from another process and may be late, or stop."""

import math

from biped_core.plan import MAX_PIECES, MAX_SWINGS, Plan, feet_at, pendulum_at
from biped_core.record import as_words
from biped_core.robot import Robot


class PlanFeed:
    """Keeps the `plan` that is played. Times are the estimate's."""

    def __init__(self, robot: Robot) -> None:
        self.plan = Plan.zeros()
        self.lost = False  # the planner came back with a plan that does not fit, for good
        self._robot = robot
        self._timeout = float(robot.balance.plan_timeout)

    def offer(self, plan: Plan, now: float) -> None:
        """Play `plan` from `now` on, unless it comes after a silence and would make a jump."""
        if not (0 < plan.piece_count <= MAX_PIECES and 0 <= plan.swing_count <= MAX_SWINGS):
            return
        if self.is_silent(now) and not self.lost:
            self.lost = self._jump(plan, now) > self._robot.balance.max_plan_jump
        if not self.lost:
            as_words(self.plan)[:] = as_words(plan)

    def is_silent(self, now: float) -> bool:
        """Return whether the planner is taken for dead, so that the plan's tail is being played."""
        return bool(now - self.plan.time > self._timeout)

    def is_stepping(self, now: float) -> bool:
        """Return whether the plan has steps left, or has yet to settle after its last one."""
        plan = self.plan
        last = plan.swings[plan.swing_count - 1].land_time if plan.swing_count else max(plan.landed)
        return bool(last > 0.0 and now < last + 2.0 * self._robot.gait.stop_time)

    def _jump(self, plan: Plan, now: float) -> float:
        """Return how far [m] the pendulum or a foot would move at once."""
        plans, omega = (self.plan, plan), self._robot.masses.omega
        old, new = (pendulum_at(each, omega, now)[0] for each in plans)
        feet = zip(*(feet_at(self._robot, each, now) for each in plans), strict=True)
        return max(abs(new - old), *(math.dist(a.position, b.position) for a, b in feet))
