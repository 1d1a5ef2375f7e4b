"""Which plan to play, when plans come from another process and may be late, or stop."""

import math

from balance_controller.interfaces import Measurement, Odometry
from balance_controller.sensing.measurement import soles_yaw
from biped_core.compute.jit import kernel
from biped_core.compute.record import as_words
from biped_core.geometry.planar import dot, wrap
from biped_core.geometry.spatial import flat, mat, vec, yaw_of
from biped_core.messages.estimate import NOTHING, PLAN, STANDSTILL, Estimate, Standstill
from biped_core.messages.plan import (
    MAX_PIECES,
    MAX_SWINGS,
    Plan,
    feet_at,
    pendulum_at,
    plan_standstill,
)
from biped_core.model.robot import Robot
from biped_core.motion.reach import highest_pendulum


class PlanFeed:
    """Keeps the `plan` that is played, and says in the estimate what the planner is to continue.

    When plans stop, the last one's tail brings the robot to a stand. That stand is then offered to
    the planner, so one that was restarted takes over without a jump.
    """

    def __init__(self, robot: Robot, estimate: Estimate, plan: Plan) -> None:
        self.plan = plan
        self._robot, self._estimate, self._words = robot, estimate, as_words(self.plan)
        self._refusing = False  # the planner came back with a plan that does not fit
        self._heard = 0.0  # [s] time of the last plan that was played
        plan_standstill(robot, estimate.standstill, self.plan)
        self.retune()

    def retune(self) -> None:
        """Read the settings anew."""
        self._timeout = float(self._robot.balance.plan_timeout)
        self._settling = 2.0 * float(self._robot.gait.stop_time)

    def begin(self) -> None:
        """Play the estimate's stand from now on."""
        estimate = self._estimate
        if estimate.playing == NOTHING:
            self._heard = float(estimate.time)
        estimate.standstill.time, estimate.playing, self._refusing = (
            estimate.time,
            STANDSTILL,
            False,
        )
        plan_standstill(self._robot, estimate.standstill, self.plan)

    def end(self) -> None:
        """Take no more plans."""
        self._estimate.playing = NOTHING

    def offer(self, plan: Plan) -> None:
        """Play `plan`, unless it is of an earlier walk, or comes after a silence with a jump."""
        estimate = self._estimate
        whole = 0 < plan.piece_count <= MAX_PIECES and 0 <= plan.swing_count <= MAX_SWINGS
        timely = self.plan.time <= plan.time <= estimate.time
        if estimate.playing == NOTHING or not (whole and timely):
            return
        if self.is_silent and estimate.playing == PLAN and not self._refusing:
            self._refusing = self._jump(plan) > self._robot.balance.max_plan_jump
        if not self._refusing:
            self._words[:], self._heard, estimate.playing = as_words(plan), float(plan.time), PLAN

    def keep_up(self) -> None:
        """Once the tail of a silent planner has been played, make its end the stand on offer."""
        plan, estimate = self.plan, self._estimate
        if not (self.is_silent and estimate.playing == PLAN):
            return
        if estimate.time >= plan.pieces[plan.piece_count - 1].start:
            self.stand()

    def stand(self) -> None:
        """Play, and offer to the planner, the stand at which the plan has arrived."""
        plan, stand = self.plan, self._estimate.standstill
        stand.soles, stand.height = plan.soles, plan.height
        for swing in plan.swings[: plan.swing_count]:
            stand.soles[swing.side], stand.height = swing.target, swing.target_height
        pendulum = pendulum_at(plan, self._robot.masses.omega, self._estimate.time)[0]
        stand.offset = pendulum - 0.5 * (stand.soles[0].xy + stand.soles[1].xy)
        self.begin()

    def standing_height(self, robot: Robot) -> float:
        """Return the pendulum's height [m] in the stance of `robot`, on that stand's soles."""
        soles = left, right = self._estimate.standstill.soles
        middle, yaw = 0.5 * (left.xy + right.xy), 0.5 * (left.yaw + right.yaw)
        highest = (highest_pendulum(robot, side, soles[side], middle, yaw) for side in range(2))
        return float(min(robot.masses.height + 0.5 * (left.z + right.z), *highest))

    def hold(self, height: float) -> bool:
        """Go back to that stand, at `height` [m]. Return False if feedback has ended."""
        estimate = self._estimate
        if estimate.playing != NOTHING:
            estimate.standstill.height, estimate.playing = height, STANDSTILL
            plan_standstill(self._robot, estimate.standstill, self.plan)
        return bool(estimate.playing != NOTHING)

    @property
    def is_silent(self) -> bool:
        """Whether the planner is taken for dead, so that the plan's tail is being played."""
        return bool(self._estimate.time - self._heard > self._timeout)

    @property
    def is_stepping(self) -> bool:
        """Whether the plan has steps left, or has yet to settle after its last one."""
        plan, estimate = self.plan, self._estimate
        last = plan.swings[plan.swing_count - 1].land_time if plan.swing_count else max(plan.landed)
        return bool(
            estimate.playing == PLAN and last > 0.0 and estimate.time < last + self._settling
        )

    def _jump(self, plan: Plan) -> float:
        """Return how far [m] the pendulum or a foot would move at once."""
        plans, omega, now = (self.plan, plan), self._robot.masses.omega, self._estimate.time
        old, new = (pendulum_at(each, omega, now)[0] for each in plans)
        feet = zip(*(feet_at(self._robot, each, now) for each in plans), strict=True)
        return max(abs(new - old), *(math.dist(a.position, b.position) for a, b in feet))


@kernel
def find_standstill(
    robot: Robot, measurement: Measurement, odom: Odometry, standstill: Standstill
) -> None:
    """Put `standstill` on the soles as they lie in odom, so that no foot has to be dragged.

    Of their difference in height, the part that the slope explains is left to the admittance.
    """
    yaw, middle = soles_yaw(measurement), (vec(odom.soles[0]) + vec(odom.soles[1])) * 0.5
    standstill.height, standstill.offset = robot.masses.height + middle.z, 0j
    for side in range(2):
        centre, sole = vec(odom.soles[side]), standstill.soles[side]
        sole.xy, sole.z = flat(centre), centre.z + dot(odom.ground_tilt, flat(centre - middle))
        sole.yaw = yaw + wrap(yaw_of(mat(measurement.soles[side].rotation)) - yaw)
        highest = highest_pendulum(robot, side, sole, flat(middle), yaw)
        standstill.height = min(standstill.height, highest)
