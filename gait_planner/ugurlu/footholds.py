"""The footholds of a run or a leap, moved by what the ZMP cannot take of a DCM mismatch.

This is `shifts.py` for a script: a foothold's weight is that of the knots, and not a pendulum's.
"""

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import heading
from biped_core.messages.plan import Plan
from biped_core.messages.swing import within_reach
from biped_core.model.robot import Robot
from biped_core.motion.reach import step_box
from gait_planner.levers import Box, Levers, add_lever, pull
from gait_planner.shifts import in_time
from gait_planner.ugurlu.desired_zmp import Knots
from gait_planner.ugurlu.script import RUNNING, Script


@kernel
def move_footholds(
    robot: Robot, script: Script, plan: Plan, knots: Knots, levers: Levers, mismatch: complex
) -> None:
    """Share the `mismatch` [m] between the knots' `levers` and the footholds; keep the latter's."""
    settings, first = script.settings, levers.count
    for index in range(plan.swing_count):
        swing, step = plan.swings[index], script.steps[index]
        if step.fixed:
            script.shifts[index] = 0j
            continue
        weight = 0.0  # a foothold takes all later ones along
        for later in range(knots.count):
            if knots.items[later].time >= swing.land_time:
                weight += knots.items[later].weight
        forward = heading(swing.target.yaw - step.offset.yaw)
        box, gain = _shift_box(robot, script, plan, index), weight / settings.step_cost
        add_lever(levers, index, forward, box, weight, gain, settings.step_dead_zone)
        mismatch += weight * forward * script.shifts[index]
    pull(levers, mismatch, 1.0 / robot.gait.rest_cost)
    for index in range(first, levers.count):
        script.shifts[levers.items[index].owner] = levers.items[index].value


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
    coast, room = within_reach(swing.xy, span, robot.gait.swing_acceleration)
    coast = (coast - swing.target.xy) * heading(step.offset.yaw - swing.target.yaw) + shift
    return in_time((low, high), coast, room)[0]
