"""The shift of a foothold: how far it may go, and what it does to the DCM that the gait needs.

A shift is in the frame of the support sole. It takes all later footholds along.
"""

import math

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip_to_box, heading
from biped_core.messages.plan import Plan
from biped_core.messages.swing import within_reach
from biped_core.model.robot import Robot
from biped_core.motion.reach import step_box
from gait_planner.levers import Box, Levers, add_lever
from gait_planner.schedule import Schedule, transfer_time, unshifted
from gait_planner.swings import support_of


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
    coast, room = within_reach(swing.xy, max(span, 0.0), robot.gait.swing_acceleration)
    coast = (coast - support.xy) * heading(-support.yaw) - unshifted(slot)
    return in_time((low, high), coast, room)


@kernel
def in_time(reachable: Box, coast: complex, room: float) -> tuple[Box, complex]:
    """Return the part of `reachable` within `room` [m] of `coast`, and the gap [m] if none is."""
    near, far = coast - complex(room, room), coast + complex(room, room)
    low = clip_to_box(near, reachable[0], reachable[1])
    high = clip_to_box(far, reachable[0], reachable[1])
    return (low, high), low - clip_to_box(low, near, far)


@kernel
def add_shift_lever(
    robot: Robot, schedule: Schedule, plan: Plan, index: int, box: Box, levers: Levers
) -> complex:
    """Let foothold `index` shift in `box`. Return the mismatch [m] that its shift takes up now.

    The lever's value is the whole shift, so that much has to be added to the mismatch again.
    """
    forward = heading(support_of(plan, index).yaw)
    weight = math.exp(-robot.masses.omega * (loaded_time(schedule, plan, index) - plan.time))
    gain = weight / robot.gait.step_cost
    add_lever(levers, index, forward, box, weight, gain, robot.gait.step_dead_zone)
    return weight * forward * schedule.slots[index].shift
