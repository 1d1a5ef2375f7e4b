"""The footholds of a run or a leap, moved by what the ZMP cannot take of a DCM mismatch.

Unlike in `adaptation.py`, a foothold's weight is that of the waypoints, and not a pendulum's.
"""

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import heading
from biped_core.messages.plan import Plan
from biped_core.messages.swing import within_reach
from biped_core.model.compliance import swing_acceleration
from biped_core.model.robot import Robot
from biped_core.motion.reach import step_box
from gait_planner.common.adaptation import reachable_in_time
from gait_planner.common.qp import Box, Qp, add_variable, solve_qp
from gait_planner.ugurlu.desired_zmp import Waypoints
from gait_planner.ugurlu.script import RUNNING, Script


@kernel
def move_footholds(
    robot: Robot, script: Script, plan: Plan, points: Waypoints, qp: Qp, mismatch: complex
) -> None:
    """Add the footholds to the `qp`, solve it for the `mismatch` [m], and keep their shifts."""
    settings, first = script.settings, qp.count
    for index in range(plan.swing_count):
        swing, step = plan.swings[index], script.steps[index]
        if step.fixed:
            script.shifts[index] = 0j
            continue
        weight = 0.0  # a foothold takes all later ones along
        for later in range(points.count):
            if points.items[later].time >= swing.land_time:
                weight += points.items[later].weight
        forward = heading(swing.target.yaw - step.offset.yaw)
        box, gain = _shift_box(robot, script, plan, index), weight / settings.step_cost
        add_variable(qp, index, forward, box, weight, gain, settings.step_dead_zone)
        mismatch += weight * forward * script.shifts[index]
    solve_qp(qp, mismatch, 1.0 / robot.gait.rest_cost)
    for index in range(first, qp.count):
        script.shifts[qp.variables[index].owner] = qp.variables[index].value


@kernel
def _shift_box(robot: Robot, script: Script, plan: Plan, index: int) -> Box:
    """Return the box [m] of the shifts that the foot can make in time. A leap's is a sole."""
    swing, step, shift = plan.swings[index], script.steps[index], script.shifts[index]
    span = swing.arrive_time - swing.since
    if span < robot.gait.freeze_time:
        return shift, shift
    low, high = -robot.body.sole_corner, robot.body.sole_corner
    if script.leap.feet == RUNNING:
        low, high = step_box(robot, step.side, step.offset.yaw)
        low, high = low - step.offset.xy, high - step.offset.xy
    coast, room = within_reach(swing.xy, span, swing_acceleration(robot))
    coast = (coast - swing.target.xy) * heading(step.offset.yaw - swing.target.yaw) + shift
    return reachable_in_time((low, high), coast, room)[0]
