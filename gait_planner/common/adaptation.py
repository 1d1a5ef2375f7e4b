"""How a plan adapts to the measured DCM: by its ZMP, and by its footholds.

The part of the DCM error that the stabilizer cannot correct goes into the plan's initial state. The
variables of `qp.py` then make up for it: the waypoints of a piecewise linear reference ZMP, and the
shifts of the footholds. Waypoint k starts piece k of the plan. A shift is in the frame of the
support sole, and moves all later footholds too.
"""

import math
from collections.abc import Sequence

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip_to_box, heading
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan, dcm_at, feet_at, zmp_at
from biped_core.messages.swing import within_reach
from biped_core.model.compliance import swing_acceleration
from biped_core.model.robot import Robot
from biped_core.motion.reach import step_box
from biped_core.motion.wrench_distribution import nearest_zmp
from gait_planner.common.qp import Box, Qp, add_variable
from gait_planner.common.schedule import Schedule, transfer_time, unshifted
from gait_planner.common.swings import support_of

SHORTEST = 1e-3  # [s] a waypoint sooner than this after the one before it is left out


@kernel
def excess_dcm(robot: Robot, plan: Plan, estimate: Estimate) -> complex:
    """Return the part [m] of the DCM error that needs a ZMP outside the support polygon.

    The plan moves toward the robot by this part alone. So it ignores noise, and follows a push
    before the feet tip.
    """
    left, right = feet_at(robot, plan, estimate.time)
    error = estimate.dcm - dcm_at(plan, robot.masses.omega, estimate.time)
    wanted = zmp_at(plan, estimate.time) + robot.balance.dcm_gain * error
    return (wanted - nearest_zmp(robot, left, right, wanted)) * (1.0 / robot.balance.dcm_gain)


@kernel
def followed_share(robot: Robot) -> float:
    """Return the share of that excess by which one plan moves: 1 - e^(-follow_rate * period)."""
    return -math.expm1(-robot.gait.follow_rate * robot.gait.period)


@kernel
def is_pushed(robot: Robot, estimate: Estimate, excess: complex) -> bool:
    """Return whether that `excess` [m] is over the threshold for recovery steps."""
    return estimate.ready and abs(excess) > robot.gait.step_threshold


class Waypoint(Record):
    """A vertex of the reference ZMP, on one sole or between two. A method adds its own fields."""

    time: float  # [s]
    zmp: complex  # [m]
    forward: complex  # the x axis of the soles under it
    to_left: complex  # [m] from between two soles to the left one's centre; zero on one sole
    weight: float  # moving it by 1 m moves the DCM that is needed now by this many


@kernel
def add_waypoint_variables(
    qp: Qp, index: int, point: Waypoint, box: Box, weight: float, gain: float
) -> None:
    """Let waypoint `index` move in its `box`, and if it is between two soles, as far as either."""
    add_variable(qp, index, point.forward, box, weight, gain, 0.0)
    reach = abs(point.to_left)
    if reach > 0.0:
        line = (complex(-reach, 0.0), complex(reach, 0.0))
        add_variable(qp, index, point.to_left * (1.0 / reach), line, weight, gain, 0.0)


@kernel
def move_waypoints(qp: Qp, points: Sequence[Waypoint]) -> None:
    """Move the waypoints by their variables, which must be the only ones."""
    for index in range(qp.count):
        variable = qp.variables[index]
        points[variable.owner].zmp += variable.forward * variable.value


@kernel
def loaded_time(schedule: Schedule, plan: Plan, index: int) -> float:
    """Return from when [s] the shift of a foothold counts: midway in the transfer of the weight."""
    return plan.swings[index].land_time + 0.5 * transfer_time(schedule.slots[index])


@kernel
def shift_box(robot: Robot, schedule: Schedule, plan: Plan, index: int) -> tuple[Box, complex]:
    """Return the box [m] of the shifts that the leg can reach and the foot can make in time.

    If there is none, the box is one that the leg can reach. The foot then falls short of it by the
    second value [m].
    """
    slot, swing, support = schedule.slots[index], plan.swings[index], support_of(plan, index)
    span = swing.arrive_time - max(swing.since, swing.leave_time)
    low = high = 0j
    if span < robot.gait.freeze_time:
        low = high = slot.shift
    elif not slot.step.fixed:
        low, high = step_box(robot, slot.step.side, slot.step.offset.yaw)
        low, high = low - unshifted(slot), high - unshifted(slot)
    coast, room = within_reach(swing.xy, max(span, 0.0), swing_acceleration(robot))
    coast = (coast - support.xy) * heading(-support.yaw) - unshifted(slot)
    return reachable_in_time((low, high), coast, room)


@kernel
def reachable_in_time(reachable: Box, coast: complex, room: float) -> tuple[Box, complex]:
    """Return the part of `reachable` within `room` [m] of `coast`, and the gap [m] if none is."""
    near, far = coast - complex(room, room), coast + complex(room, room)
    low = clip_to_box(near, reachable[0], reachable[1])
    high = clip_to_box(far, reachable[0], reachable[1])
    return (low, high), low - clip_to_box(low, near, far)


@kernel
def add_shift_variable(
    robot: Robot, schedule: Schedule, plan: Plan, index: int, box: Box, qp: Qp
) -> complex:
    """Let foothold `index` shift in `box`. Return the mismatch [m] that its shift takes up now.

    The variable is the whole shift, so the caller must add that much back to the mismatch.
    """
    forward = heading(support_of(plan, index).yaw)
    weight = math.exp(-robot.masses.omega * (loaded_time(schedule, plan, index) - plan.time))
    gain = weight / robot.gait.step_cost
    add_variable(qp, index, forward, box, weight, gain, robot.gait.step_dead_zone)
    return weight * forward * schedule.slots[index].shift
