"""A new gait generator: the textbook DCM walk, in plain Python. Run it to see JVRC-1 walk with it.

The robot is taken for one mass at a constant height, x'' = w^2 (x - zmp). Its divergent component
of motion, dcm = x + x' / w, runs away from the ZMP. So for a given ZMP just one DCM leads to rest,
and if the present DCM is another, the ZMP has to bend. Points are complex numbers, x + iy [m].

It is for slow walks only: it ignores the legs' mass and every push, and nothing keeps its bent ZMP
on the soles. The interface that it uses is for contributors, and may change.
"""

import numpy as np

from biped_core.compute.record import Floats, Points
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Limits, Progress
from biped_core.messages.plan import Plan, dcm_at, hold_still, pendulum_at, zmp_at
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.profile.loading import load_profile
from biped_walk.sim.scenario import Command, Scenario
from biped_walk.sim.trial import Outcome, run_scenario
from gait_planner.knots import SHORTEST
from gait_planner.narrowing import lower_limits
from gait_planner.pieces import join_pieces, start_piece
from gait_planner.planner import METHODS
from gait_planner.schedule import Schedule, report_progress
from gait_planner.swings import lay_walk, sole_before, support_of


class TextbookGenerator:
    """The three methods of `gait_planner.planner.Generator`."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._schedule = Schedule.zeros()

    def narrow(self, limits: Limits) -> None:
        """Have the step planner ask for no more than this method can do."""
        lower_limits(limits, max_forward=0.3, max_backward=0.2, goal_speed=0.3)  # [m/s]

    def begin(self) -> None:
        """Forget the walk so far."""
        self._schedule = Schedule.zeros()

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """Overwrite `plan`, from where it is now to a stand. This is called every 5 ms."""
        robot, schedule = self._robot, self._schedule
        now, omega = estimate.time, robot.masses.omega
        position, dcm = pendulum_at(plan, omega, now)[0], dcm_at(plan, omega, now)

        lay_walk(robot, schedule, estimate, footsteps, plan)  # the feet's part
        times, zmps = desired_zmp(plan, schedule.transfer_start, robot.gait.stop_time)

        # Bend the ZMP until it needs the present DCM: most where that is most effective, which is
        # soon, and not at its two ends. The needed DCM is linear in the ZMP.
        bend = np.exp(-omega * (times - now), dtype=complex)
        bend[0] = bend[-1] = 0.0
        zmps += bend * (dcm - needed_dcm(omega, times, zmps)) / needed_dcm(omega, times, bend)

        # One piece of the plan from each corner to the next, and a stand at the last.
        plan.piece_count = len(times)
        for k, span in enumerate(np.diff(times)):
            start_piece(plan.pieces[k], times[k], span, zmps[k], zmps[k + 1])
            plan.pieces[k].path[:2] = plan.pieces[k].zmp[:2]  # x = zmp has x'' = 0, and so fits
        hold_still(plan.pieces[len(times) - 1], times[-1], zmps[-1], zmps[-1])
        join_pieces(plan, omega, position)  # adds the e^(wt) and e^(-wt) that join them
        report_progress(schedule, plan, estimate, progress)


def desired_zmp(plan: Plan, start: float, stop_time: float) -> tuple[Floats, Points]:
    """Return the times and places of the ZMP's corners. It leaves a stand at the time `start`."""
    times, zmps = [plan.time], [zmp_at(plan, plan.time)]

    def add(time: float, zmp: complex) -> None:
        if time > times[-1] + SHORTEST:  # else it has passed
            times.append(time)
            zmps.append(zmp)

    def between_soles(steps: int) -> complex:
        return (sole_before(plan, LEFT, steps).xy + sole_before(plan, RIGHT, steps).xy) / 2

    add(start, between_soles(0))
    for index, swing in enumerate(plan.swings[: plan.swing_count]):
        add(swing.lift_time, support_of(plan, index).xy)
        add(swing.land_time, support_of(plan, index).xy)
    add(times[-1] + stop_time, between_soles(plan.swing_count))
    add(times[-1] + stop_time, between_soles(plan.swing_count))
    return np.array(times), np.array(zmps)


def needed_dcm(omega: float, times: Floats, zmps: Points) -> complex:
    """Return the first DCM: solve dcm' = w (dcm - zmp) backward from rest over the last ZMP."""
    dcm: complex = zmps[-1]
    for k in reversed(range(len(times) - 1)):
        span = times[k + 1] - times[k]
        lead = (zmps[k + 1] - zmps[k]) / (span * omega)  # of a DCM that keeps pace with the ZMP
        dcm = zmps[k] + lead + np.exp(-omega * span) * (dcm - zmps[k + 1] - lead)
    return dcm


def walk() -> Outcome:
    """Walk forward at 0.2 m/s in the simulator, and stop."""
    METHODS["textbook"] = TextbookGenerator
    commands = Command(at=0.0, velocity=(0.2, 0.0, 0.0)), Command(at=3.5, velocity=(0.0, 0.0, 0.0))
    scenario = Scenario(duration=6.0, commands=commands)
    return run_scenario(load_profile("jvrc1"), scenario, method="textbook")


if __name__ == "__main__":
    outcome = walk()
    if outcome.failures:
        raise SystemExit("; ".join(outcome.failures))
    print(f"JVRC-1 walked {outcome.trace.end_pose[0]:.2f} m, and stands still.")
