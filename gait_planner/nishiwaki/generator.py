"""One cycle of the generator: near the end of a step, mix the next one and the step that stops."""

from typing import Annotated

from biped_core.errors import ProfileError
from biped_core.jit import compiled, kernel
from biped_core.plan import Plan
from biped_core.planar import clip, clip_to_box
from biped_core.reach import outward, stance_step
from biped_core.record import Record
from biped_core.records import Estimate, Footsteps, Limits, Pose, Progress, Step, compose, relate
from biped_core.robot import Robot
from gait_planner.nishiwaki.cache import load_library
from gait_planner.nishiwaki.library import Library, mix, zmp_room
from gait_planner.nishiwaki.pattern import (
    NORMAL,
    START,
    STOP,
    Pattern,
    add_pieces,
    add_swing,
    knot_time,
    last_knot,
    mirrored,
)
from gait_planner.swings import sole_before

_NOTICE = 4  # [plans] beyond the balancer's lead, by which a step is settled before it begins
_LEAST_ROOM = 0.1  # [of the stored steps] that the soles must leave to walk with
_OVERREACH = 1.25  # [of the stored steps] leaves room to make up for a landing's miss


class Sequence(Record):
    """The generator's memory, and its room for work."""

    taken: int  # steps that are settled
    last: Step  # the latest of them
    boundary: float  # [s] when it ends
    moving: bool  # it does not end at rest, so `stop` follows it in the plan
    stop: Step
    step: Step
    target: Pose
    ends: Annotated[list[Pose], 2]  # of a swing, as the left foot's and from the other sole
    mixed: Pattern


class NishiwakiGenerator:
    """Steps mixed from a library that was balanced offline."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self._library = robot, load_library(robot)
        self._sequence = Sequence.zeros()
        self._room = room = zmp_room(robot, self._library)
        if not (room.real > _LEAST_ROOM and room.imag > _LEAST_ROOM):
            raise ProfileError(
                f"at nishiwaki.step_time {robot.nishiwaki.step_time} s the stored steps need a ZMP "
                "outside the soles; lengthen it, or shorten nishiwaki.stride and nishiwaki.spread"
            )

    def narrow(self, limits: Limits) -> None:
        """Ask for the stored steps' timing, and for no step beyond them or the soles."""
        steps, own, stance = limits.steps, self._robot.nishiwaki, self._robot.stance
        library = self._library
        stride = min(library.stride * self._room.real, stance.max_length)
        spread = min(library.spread * self._room.imag, stance.max_width - stance.width)
        duration, speed = own.step_time, stride / own.step_time
        for key in ("slow_step_time", "fast_step_time", "list_step_time", "stair_step_time"):
            setattr(steps, key, duration)
        for key in ("double_support", "list_double_support"):
            setattr(steps, key, own.double_support)
        for key, most in {
            "max_forward": speed,
            "max_backward": speed,
            "goal_speed": speed,
            "max_sideways": 0.5 * spread / duration,  # only every other step spreads the feet
            "max_turn": 2.0 * library.turn / duration,
            "max_list_length": stride,
            "max_list_width": stance.width + spread,
            "max_list_turn": 2.0 * library.turn,
            "max_rise": own.max_rise,
        }.items():
            setattr(steps, key, min(getattr(steps, key), max(round(most, 3), 0.001)))

    def begin(self) -> None:
        """See `Generator.begin`."""
        self._sequence = Sequence.zeros()

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """See `Generator.replan`."""
        _replan(self._robot, self._library, self._sequence, estimate, footsteps, plan, progress)


@compiled
def _replan(
    robot: Robot,
    library: Library,
    sequence: Sequence,
    estimate: Estimate,
    footsteps: Footsteps,
    plan: Plan,
    progress: Progress,
) -> None:
    own, now, wanted = robot.nishiwaki, estimate.time, sequence.taken - footsteps.first
    _forget_past(plan, now)
    longest = min(0.25 * own.step_time, own.rest_time)  # [s] so that the plan holds all the pieces
    notice = min(robot.balance.lead + _NOTICE * robot.gait.period, longest)
    if now + notice >= sequence.boundary:
        offered = estimate.ready and 0 <= wanted < footsteps.count
        alternates = offered and footsteps.steps[wanted].side != sequence.last.side
        if sequence.moving and not (alternates and now < sequence.boundary):
            _settle(robot, sequence, sequence.stop, STOP, sequence.boundary)
        elif offered:
            start = sequence.boundary if sequence.moving else now + notice
            _take_step(robot, library, sequence, footsteps, wanted, start, plan)
    _report(sequence, plan, estimate, progress)


@kernel
def _forget_past(plan: Plan, now: float) -> None:
    plan.time = now
    while plan.swing_count and plan.swings[0].land_time <= now:
        swing = plan.swings[0]
        plan.soles[swing.side], plan.landed[swing.side] = swing.target, swing.land_time
        plan.height = swing.target_height
        plan.swing_count -= 1
        for index in range(plan.swing_count):
            plan.swings[index] = plan.swings[index + 1]
    while plan.piece_count > 1 and plan.pieces[1].start <= now:
        plan.piece_count -= 1
        for index in range(plan.piece_count):
            plan.pieces[index] = plan.pieces[index + 1]


@kernel
def _take_step(
    robot: Robot,
    library: Library,
    sequence: Sequence,
    footsteps: Footsteps,
    wanted: int,
    start: float,
    plan: Plan,
) -> None:
    """Replace the plan from `start` [s] by the wanted step and, unless that rests, one that stops.

    On a list, the stop is on the next foothold. A foot that is to move twice rests in between.
    """
    step, stop = sequence.step, sequence.stop
    _within_library(robot, library, footsteps.steps[wanted], step)
    stance_step(robot, stop, 1 - step.side)
    goes_on = wanted + 1 < footsteps.count and footsteps.steps[wanted + 1].side != step.side
    if goes_on and footsteps.steps[wanted + 1].fixed:
        _within_library(robot, library, footsteps.steps[wanted + 1], stop)
    astray = abs(step.offset.xy - 1j * outward(step.side) * robot.stance.width)
    goes_on = goes_on or (not step.fixed and astray > robot.stance.tolerance)

    group = (NORMAL if sequence.moving else START) | (NORMAL if goes_on else STOP)
    _append(robot, library, sequence, step, group, start, plan)
    _settle(robot, sequence, step, group, start)
    if goes_on:
        _append(robot, library, sequence, stop, STOP, sequence.boundary, plan)


@kernel
def _within_library(robot: Robot, library: Library, wanted: Step, step: Step) -> None:
    """Make `step` the nearest to `wanted` that can be mixed."""
    own, offset = robot.nishiwaki, wanted.offset
    stride, turn = _OVERREACH * library.stride, _OVERREACH * 2.0 * library.turn
    widest = complex(stride, robot.stance.width + _OVERREACH * library.spread)
    xy = clip_to_box(mirrored(offset.xy, wanted.side), complex(-stride, 0.0), widest)
    step.side, step.fixed, step.velocity = wanted.side, wanted.fixed, wanted.velocity
    step.transfer_time = own.double_support * own.step_time
    step.swing_time = own.step_time - step.transfer_time
    step.offset.xy, step.offset.z = mirrored(xy, wanted.side), offset.z
    step.offset.yaw = clip(offset.yaw, -turn, turn)


@kernel
def _append(
    robot: Robot,
    library: Library,
    sequence: Sequence,
    step: Step,
    group: int,
    start: float,
    plan: Plan,
) -> None:
    """Mix one step, and put it in the place of all that the plan holds from `start` [s] on."""
    while plan.swing_count and plan.swings[plan.swing_count - 1].lift_time >= start:
        plan.swing_count -= 1
    while plan.pieces[plan.piece_count - 1].start >= start:
        plan.piece_count -= 1
    support, ends = sole_before(plan, 1 - step.side, plan.swing_count), sequence.ends
    relate(support, sole_before(plan, step.side, plan.swing_count), ends[0])
    ends[1] = step.offset
    for index in range(2):
        ends[index].xy = mirrored(ends[index].xy, step.side)
        ends[index].yaw *= outward(step.side)
    mix(robot, library, group, ends[0], ends[1], sequence.mixed)
    compose(support, step.offset, sequence.target)
    add_swing(robot, plan, group, step.side, sequence.target, start, library.height)
    add_pieces(robot, plan, group, sequence.mixed, step.side, support, start)


@kernel
def _settle(robot: Robot, sequence: Sequence, step: Step, group: int, start: float) -> None:
    """Count a step that begins at `start` [s] as taken."""
    sequence.taken, sequence.last, sequence.moving = sequence.taken + 1, step, not group & STOP
    sequence.boundary = start + knot_time(robot, group, last_knot(group))
    if not sequence.moving:
        sequence.last.velocity.linear, sequence.last.velocity.turn = 0j, 0.0


@kernel
def _report(sequence: Sequence, plan: Plan, estimate: Estimate, progress: Progress) -> None:
    progress.taken, progress.last = sequence.taken, sequence.last
    progress.standing, progress.next_side = plan.swing_count == 0, 1 - sequence.last.side
    for side in range(2):
        sole = sole_before(plan, side, plan.swing_count - sequence.moving)
        compose(estimate.T_odom_plan, sole, progress.soles[side])
