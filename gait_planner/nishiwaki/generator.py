"""One cycle of the generator: near the end of a step, mix the next one and the step that stops."""

from typing import Annotated

from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record
from biped_core.errors import ProfileError
from biped_core.geometry.planar import clip, clip_to_box
from biped_core.geometry.pose import Pose, compose, relate
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import Footsteps, Limits, Progress, Step
from biped_core.messages.plan import Plan
from biped_core.model.robot import Robot
from biped_core.motion.reach import outward, stance_step
from biped_core.plugins import Setup
from gait_planner.common.schedule import is_off_stance, record_landing
from gait_planner.common.swings import sole_before
from gait_planner.generator import lower_limits, set_timing
from gait_planner.nishiwaki.cache import load_library
from gait_planner.nishiwaki.library import mix, zmp_room
from gait_planner.nishiwaki.pattern import (
    NORMAL,
    START,
    STOP,
    Library,
    Pattern,
    add_pieces,
    add_swing,
    knot_time,
    last_knot,
    mirrored,
)
from gait_planner.nishiwaki.settings import NishiwakiSettings

_NOTICE = 4  # [plans] beyond the balancer's lead, by which a step is settled before it begins
_LEAST_ROOM = 0.1  # [of the stored steps] that the soles must leave to walk with
_OVERREACH = 1.25  # [of the stored steps] leaves room to make up for a landing's miss
_LONGEST_NOTICE = 0.25  # [of a step] with more, the plan could not hold all the pieces


class Work(Record):
    """The generator's state, and its scratch space."""

    taken: int  # steps that are settled
    last: Step  # the latest of them
    boundary: float  # [s] when it ends
    moving: bool  # it does not end at rest, so `stop` follows it in the plan
    stop: Step
    step: Step  # the one that is being taken
    target: Pose  # of its foot
    ends: Annotated[list[Pose], 2]  # of a swing, as the left foot's and from the other sole
    mixed: Pattern


class NishiwakiGenerator:
    """Steps mixed from a library that was balanced offline."""

    Settings = NishiwakiSettings
    made_from = ("gait.lift", "gait.settling", "gait.zmp_area")  # beside its section and `stance`

    def __init__(self, setup: Setup) -> None:
        robot, own = setup.robot, setup.settings
        self._robot, self._library = robot, load_library(robot, own)
        self._work = Work.zeros()
        self._room = room = zmp_room(robot, self._library)
        if not (room.real > _LEAST_ROOM and room.imag > _LEAST_ROOM):
            raise ProfileError(
                f"at nishiwaki.step_time {own.step_time} s the stored steps need a ZMP "
                "outside the soles; lengthen it, or shorten nishiwaki.stride and nishiwaki.spread"
            )

    def limit_commands(self, limits: Limits) -> None:
        """Ask for the stored steps' timing, and for no step beyond them or the soles."""
        own, stance, library = self._library.settings, self._robot.stance, self._library
        stride = min(library.stride * self._room.real, stance.max_length)
        spread = min(library.spread * self._room.imag, stance.max_width - stance.width)
        duration, share, turn = own.step_time, own.double_support, 2.0 * library.turn
        set_timing(limits, slow_step_time=duration, fast_step_time=duration)
        set_timing(limits, list_step_time=duration, stair_step_time=duration)
        set_timing(limits, double_support=share, list_double_support=share)
        highest = {
            "max_forward": stride / duration,
            "max_backward": stride / duration,
            "goal_speed": stride / duration,
            "max_sideways": 0.5 * spread / duration,  # only every other step spreads the feet
            "max_turn": turn / duration,
            "max_list_length": stride,
            "max_list_width": stance.width + spread,
            "max_list_turn": turn,
            "max_rise": own.max_rise,
        }
        # They are rounded, for they appear in the reasons of refusals, but never to zero.
        lower_limits(limits, **{key: max(round(most, 3), 0.001) for key, most in highest.items()})

    def reset(self) -> None:
        """See `Generator.reset`."""
        self._work = Work.zeros()

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """See `Generator.replan`."""
        _replan(self._robot, self._library, self._work, estimate, footsteps, plan, progress)


@compiled
def _replan(
    robot: Robot,
    library: Library,
    work: Work,
    estimate: Estimate,
    footsteps: Footsteps,
    plan: Plan,
    progress: Progress,
) -> None:
    own, now, wanted = library.settings, estimate.time, work.taken - footsteps.first
    _forget_past(plan, now)
    longest = min(_LONGEST_NOTICE * own.step_time, own.rest_time)
    notice = min(robot.balance.lead + _NOTICE * robot.gait.period, longest)
    if now + notice >= work.boundary:
        offered = estimate.ready and 0 <= wanted < footsteps.count
        alternates = offered and footsteps.steps[wanted].side != work.last.side
        if work.moving and not (alternates and now < work.boundary):
            _settle(library, work, work.stop, STOP, work.boundary)
        elif offered:
            start = work.boundary if work.moving else now + notice
            _take_step(robot, library, work, footsteps, wanted, start, plan)
    _report_progress(work, plan, estimate, progress)


@kernel
def _forget_past(plan: Plan, now: float) -> None:
    """Start the plan at `now` [s], without the swings and pieces that have ended."""
    plan.time = now
    while plan.swing_count and plan.swings[0].land_time <= now:
        record_landing(plan, plan.swings[0])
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
    work: Work,
    footsteps: Footsteps,
    wanted: int,
    start: float,
    plan: Plan,
) -> None:
    """Replace the plan from `start` [s] by the wanted step and, unless that rests, one that stops.

    On a list, the stop is on the next foothold. A foot that is to move twice rests in between.
    """
    step, stop = work.step, work.stop
    _within_library(robot, library, footsteps.steps[wanted], step)
    stance_step(robot, stop, 1 - step.side)
    goes_on = wanted + 1 < footsteps.count and footsteps.steps[wanted + 1].side != step.side
    if goes_on and footsteps.steps[wanted + 1].fixed:
        _within_library(robot, library, footsteps.steps[wanted + 1], stop)
    goes_on = goes_on or (not step.fixed and is_off_stance(robot, step.side, step.offset.xy))

    group = (NORMAL if work.moving else START) | (NORMAL if goes_on else STOP)
    _append(robot, library, work, step, group, start, plan)
    _settle(library, work, step, group, start)
    if goes_on:
        _append(robot, library, work, stop, STOP, work.boundary, plan)


@kernel
def _within_library(robot: Robot, library: Library, wanted: Step, step: Step) -> None:
    """Make `step` the nearest to `wanted` that can be mixed."""
    own, offset = library.settings, wanted.offset
    stride, turn = _OVERREACH * library.stride, _OVERREACH * 2.0 * library.turn
    widest = complex(stride, robot.stance.width + _OVERREACH * library.spread)
    xy = clip_to_box(mirrored(offset.xy, wanted.side), complex(-stride, 0.0), widest)
    step.side, step.fixed, step.velocity = wanted.side, wanted.fixed, wanted.velocity
    step.number = wanted.number
    step.transfer_time = own.double_support * own.step_time
    step.swing_time = own.step_time - step.transfer_time
    step.offset.xy, step.offset.z = mirrored(xy, wanted.side), offset.z
    step.offset.yaw = clip(offset.yaw, -turn, turn)


@kernel
def _append(
    robot: Robot, library: Library, work: Work, step: Step, group: int, start: float, plan: Plan
) -> None:
    """Mix one step, and put it in the place of all that the plan holds from `start` [s] on."""
    while plan.swing_count and plan.swings[plan.swing_count - 1].lift_time >= start:
        plan.swing_count -= 1
    while plan.pieces[plan.piece_count - 1].start >= start:
        plan.piece_count -= 1
    support, ends = sole_before(plan, 1 - step.side, plan.swing_count), work.ends
    relate(support, sole_before(plan, step.side, plan.swing_count), ends[0])
    ends[1] = step.offset
    for index in range(2):
        ends[index].xy = mirrored(ends[index].xy, step.side)
        ends[index].yaw *= outward(step.side)
    mix(robot, library, group, ends[0], ends[1], work.mixed)
    compose(support, step.offset, work.target)
    add_swing(robot, library, plan, group, step.side, work.target, start)
    add_pieces(robot, library, plan, group, work.mixed, step.side, support, start)


@kernel
def _settle(library: Library, work: Work, step: Step, group: int, start: float) -> None:
    """Count a step that begins at `start` [s] as taken."""
    work.taken, work.last, work.moving = work.taken + 1, step, not group & STOP
    work.boundary = start + knot_time(library, group, last_knot(group))
    if not work.moving:
        work.last.velocity.linear, work.last.velocity.turn = 0j, 0.0


@kernel
def _report_progress(work: Work, plan: Plan, estimate: Estimate, progress: Progress) -> None:
    """Tell the step planner how far the walk has come. The stop that may follow is not settled."""
    progress.taken, progress.last = work.taken, work.last
    progress.standing, progress.next_side = plan.swing_count == 0, 1 - work.last.side
    for side in range(2):
        sole = sole_before(plan, side, plan.swing_count - work.moving)
        compose(estimate.T_odom_plan, sole, progress.soles[side])
