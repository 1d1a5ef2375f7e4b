"""The shared kernels in the form that a generator in plain Python uses. This is public."""

from collections.abc import Sequence

from biped_core.compute.jit import compiled
from biped_core.compute.record import Floats, Points
from biped_core.errors import BipedError
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Progress
from biped_core.messages.plan import CAPACITY, MAX_PIECES, Plan, hold_still, pendulum_at
from biped_core.model.robot import Robot
from biped_core.plugins import Setup
from gait_planner.common.pendulum import join_pieces, start_piece
from gait_planner.common.schedule import Schedule, report_progress
from gait_planner.common.swings import plan_walk


class SwingPlanner:
    """Plans the feet and the pendulum's height for a walk, and leaves the ZMP to its generator.

    Args:
        setup: The generator's.
    """

    def __init__(self, setup: Setup) -> None:
        self._robot = setup.robot
        self.reset()

    def reset(self) -> None:
        """Forget the walk so far. Call it from the generator's `reset`."""
        self._schedule = Schedule.zeros()

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """Do all of `Generator.replan` but write the plan's pieces. Call it first.

        The swings are the steps that are asked for, and then those that brake to a stand.

        Args:
            estimate: As given to the generator.
            footsteps: Likewise.
            plan: Gets its `time`, `soles`, `landed`, `height` and swings.
            progress: Gets all that the generator owes it.
        """
        _replan(self._robot, self._schedule, estimate, footsteps, plan, progress)

    @property
    def transfer_start(self) -> float:
        """When [s] the double support before the first swing begins. It may have passed."""
        return float(self._schedule.transfer_start)


@compiled
def _replan(
    robot: Robot,
    schedule: Schedule,
    estimate: Estimate,
    footsteps: Footsteps,
    plan: Plan,
    progress: Progress,
) -> None:
    plan_walk(robot, schedule, estimate, footsteps, plan)
    report_progress(schedule, plan, estimate, progress)


def set_zmp(
    plan: Plan, omega: float, times: Sequence[float] | Floats, zmps: Sequence[complex] | Points
) -> None:
    """Replace the plan's pieces by a piecewise linear ZMP, and the pendulum's motion under it.

    This is the solution of x'' = omega^2 (x - zmp) that starts at the plan's present position and
    comes to rest over the last ZMP. Its velocity jumps, unless the ZMP suits the present DCM.

    Args:
        plan: Holds the last cycle's pieces.
        omega: `Setup.omega` [1/s].
        times: Of the waypoints [s], rising from `plan.time`. At most MAX_PIECES.
        zmps: The ZMP at each, as x + iy [m].

    Raises:
        BipedError: There are too many waypoints, or not one ZMP for each.
    """
    if not 0 < len(times) == len(zmps) <= MAX_PIECES:
        raise BipedError(f"set_zmp got {len(times)} times and {len(zmps)} ZMPs; {CAPACITY}")
    position, last = pendulum_at(plan, omega, times[0])[0], len(times) - 1
    for k, piece in enumerate(plan.pieces[:last]):
        start_piece(piece, times[k], times[k + 1] - times[k], zmps[k], zmps[k + 1])
        piece.path[:2] = piece.zmp[:2]  # x = zmp is a particular solution
    hold_still(plan.pieces[last], times[last], zmps[last], zmps[last])
    plan.piece_count = last + 1
    join_pieces(plan, omega, position)
