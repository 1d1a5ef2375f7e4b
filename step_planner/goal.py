"""From a goal pose to the next footsteps."""

import cmath
import math
from typing import Annotated

from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip, clip_to_box, heading, wrap
from biped_core.geometry.pose import Pose, compose, relate
from biped_core.messages.footsteps import LOOKAHEAD, Footsteps, Progress, Step
from biped_core.model.robot import Robot
from biped_core.motion.reach import outward, stance_step, step_box
from step_planner.task import TaskStatus
from step_planner.velocity import accelerate, first_side, limit_velocity, step_time, stride

_SIDESTEP = 0.75  # [of steps.max_sideways] at which it sidesteps to a goal, at most
_LAST_STEP = 1.5  # [of the speed that one step brakes] from which a foot may go to its final place


class Approach(Record):
    """A goal in odom, and the soles on their way to it."""

    wanted: Annotated[list[Pose], 2]  # where each sole is to end
    soles: Annotated[list[Pose], 2]  # where it is after the steps planned so far


class Goal:
    """The task of standing with the midpoint of the soles at `xy` [m] and `yaw` [rad] in odom."""

    def __init__(self, robot: Robot, xy: complex, yaw: float) -> None:
        self._robot, self._tolerance = robot, float(robot.steps.goal_tolerance)
        self._taken_before: int | None = None
        self._approach = Approach.zeros()
        self.headway = 0.0
        self._xy, self._yaw = xy, yaw

    def plan(self, progress: Progress, footsteps: Footsteps) -> TaskStatus:
        """See `Task.plan`."""
        if progress.standing or self._taken_before is None:  # a stance changes only at a stand
            self._place_soles()
        if self._taken_before is None:
            self._taken_before = int(progress.taken)
        distance, done = plan_approach(self._robot, progress, self._approach, footsteps)
        self.headway = -distance / self._tolerance
        steps = int(progress.taken) - self._taken_before
        return TaskStatus("done" if done else "active", steps, distance)

    def _place_soles(self) -> None:
        xy, yaw, width = self._xy, self._yaw, self._robot.stance.width
        for side, sole in enumerate(self._approach.wanted):
            sole.xy, sole.yaw = xy + heading(yaw) * 0.5j * outward(side) * width, wrap(yaw)


@compiled
def plan_approach(
    robot: Robot, progress: Progress, approach: Approach, footsteps: Footsteps
) -> tuple[float, bool]:
    """Plan the next steps. Return the distance [m] still to go, and whether it rests there."""
    soles = approach.soles
    soles[0], soles[1] = progress.soles[0], progress.soles[1]
    side = progress.next_side
    gap, turn_gap = _gap(robot, approach, 1 - side)
    side = first_side(robot, progress, gap, turn_gap)
    linear, turn = progress.last.velocity.linear, progress.last.velocity.turn

    footsteps.first, footsteps.count = progress.taken, 0
    for index in range(LOOKAHEAD):
        if _is_there(robot, approach, 0) and _is_there(robot, approach, 1):
            break
        step = footsteps.steps[index]
        if _step_there(robot, approach, side, linear, step):
            linear, turn = 0j, 0.0
        else:
            goal_linear, goal_turn = _steer(robot, approach, 1 - side)
            linear, turn = accelerate(robot, linear, turn, goal_linear, goal_turn)
            stride(robot, step, side, linear, turn)
        compose(soles[1 - side], step.offset, soles[side])
        footsteps.count, side = index + 1, 1 - side
    return abs(gap), progress.still and footsteps.count == 0


@kernel
def _gap(robot: Robot, approach: Approach, side: int) -> tuple[complex, float]:
    """Return the way [m] and the turn [rad] to the goal, for a robot that stands by that sole."""
    sole, (left, right) = approach.soles[side], (approach.wanted[0], approach.wanted[1])
    way = heading(-sole.yaw) * (0.5 * (left.xy + right.xy) - sole.xy)
    return way + 0.5j * outward(side) * robot.stance.width, wrap(left.yaw - sole.yaw)


@kernel
def _is_there(robot: Robot, approach: Approach, side: int) -> bool:
    return (
        sole_error(robot, approach.soles[side], approach.wanted[side]) < robot.steps.goal_tolerance
    )


@kernel
def sole_error(robot: Robot, sole: Pose, wanted: Pose) -> float:
    """Return how far [m] a sole is off its place, or a corner is swept by its turn, from above."""
    swept = abs(wrap(wanted.yaw - sole.yaw)) * 2.0 * abs(robot.body.sole_corner)
    return max(abs(wanted.xy - sole.xy), swept)


@kernel
def _step_there(robot: Robot, approach: Approach, side: int, linear: complex, step: Step) -> bool:
    """Aim `step` right at the foot's final place, and return whether that is a gentle step."""
    settings = robot.steps
    stance_step(robot, step, side)
    beside = step.offset.xy
    relate(approach.soles[1 - side], approach.wanted[side], step.offset)
    step.offset.z = 0.0
    low, high = step_box(robot, side, step.offset.yaw)
    slow = settings.acceleration * settings.slow_step_time
    return (
        step.offset.xy == clip_to_box(step.offset.xy, low, high)
        and abs(linear) < _LAST_STEP * slow
        and abs(step.offset.xy - beside) < slow * settings.slow_step_time
        and abs(step.offset.yaw) < settings.max_turn * settings.slow_step_time
    )


@kernel
def _steer(robot: Robot, approach: Approach, support: int) -> tuple[complex, float]:
    """Return the velocity to make for: facing the goal from afar, and sidestepping from near."""
    settings = robot.steps
    way, turn = _gap(robot, approach, support)
    duration = step_time(robot, 0.0)
    speed = _braking_speed(abs(way), settings.acceleration, duration, settings.goal_speed)
    linear = way * (speed / max(abs(way), 1e-9))
    if abs(way) > settings.goal_radius:
        bearing = cmath.phase(way)
        back = wrap(bearing + math.pi)
        turns_backward = abs(back) + abs(wrap(turn - back))
        turns_forward = abs(bearing) + abs(wrap(turn - bearing))
        backward = turns_backward + math.pi < turns_forward  # it is slower, so it must save that
        turn = back if backward and abs(way) < 2.0 * settings.goal_radius else bearing
        linear = complex(linear.real * max(math.cos(turn), 0.0), 0.0)
    linear *= min(1.0, _SIDESTEP * settings.max_sideways / max(abs(linear.imag), 1e-9))
    yaw_rate = _braking_speed(abs(turn), settings.turn_acceleration, duration, settings.max_turn)
    return limit_velocity(robot, linear, math.copysign(yaw_rate, turn))


@kernel
def _braking_speed(distance: float, acceleration: float, duration: float, limit: float) -> float:
    """Return the speed that half of `acceleration` brakes in `distance`, without overstepping."""
    return clip(math.sqrt(acceleration * distance), 0.0, min(limit, distance / duration))
