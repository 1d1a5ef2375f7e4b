"""A plan that follows a push: the pendulum's DCM moves, and the swing foot's target with it."""

import math

from biped_core.compute.jit import kernel
from biped_core.geometry.planar import clip_to_box, heading
from biped_core.messages.plan import Plan
from biped_core.model.robot import Robot
from gait_planner.common.adaptation import followed_share, loaded_time, shift_box
from gait_planner.common.schedule import Schedule
from gait_planner.common.swings import support_of


@kernel
def follow_push(
    robot: Robot, schedule: Schedule, previous: Plan, plan: Plan, until: float, excess: complex
) -> None:
    """Move what is kept of `previous`, up to `until` [s], toward a robot `excess` [m] off it."""
    push = excess * followed_share(robot)
    _push_pendulum(previous, robot.masses.omega, plan.time, until, push)
    if schedule.airborne:
        _catch_with_foot(robot, schedule, plan, push)


@kernel
def _push_pendulum(plan: Plan, omega: float, now: float, until: float, push: complex) -> None:
    """Add push * sinh(w (t - now)) [m] to the pieces that start by `until` [s].

    That moves the DCM by `push`, and neither the position nor the ZMP.
    """
    for index in range(plan.piece_count - 1):
        piece, end = plan.pieces[index], plan.pieces[index + 1].start
        if now < end and piece.start <= until:
            piece.diverging += 0.5 * push * math.exp(omega * (end - now))
            piece.converging -= 0.5 * push * math.exp(omega * (now - piece.start))


@kernel
def _catch_with_foot(robot: Robot, schedule: Schedule, plan: Plan, push: complex) -> None:
    """Move the foot in the air by what a `push` [m] of the DCM grows to, as far as it can go."""
    slot, to_support = schedule.slots[0], heading(-support_of(plan, 0).yaw)
    grown = push * math.exp(robot.masses.omega * (loaded_time(schedule, plan, 0) - plan.time))
    (low, high), _ = shift_box(robot, schedule, plan, 0)
    slot.shift = clip_to_box(slot.shift + grown * to_support, low, high)
