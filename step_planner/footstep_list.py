"""From a list of footholds to the next footsteps."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

from biped_core.body import SIDES
from biped_core.errors import CommandError
from biped_core.jit import compiled
from biped_core.reach import outward, stance_step, step_box
from biped_core.record import Record
from biped_core.records import LOOKAHEAD, Footsteps, Pose, Progress, relate
from biped_core.robot import Robot
from step_planner.task import TaskStatus, require_finite
from step_planner.trim import Trim
from step_planner.velocity import plan_velocity


@dataclass(frozen=True)
class Footstep:
    """A foothold: the centre of the sole's underside, in `odom` [m, rad]."""

    side: str  # "left" or "right"
    x: float
    y: float
    z: float = 0.0
    yaw: float = 0.0


class Window(Record):
    """The next footholds of a list."""

    count: int
    sides: Annotated[list[int], LOOKAHEAD]
    poses: Annotated[list[Pose], LOOKAHEAD]
    soles: Annotated[list[Pose], 2]  # room to walk through them


class FootstepList:
    """The task of stepping on given footholds, starting from a stand."""

    def __init__(self, robot: Robot, footsteps: Iterable[Footstep], soles: list[Pose] | None):
        """Refuse a list that cannot be walked from `soles`, or from anywhere if they are None."""
        self._robot = robot
        self._footholds = _parse(footsteps)
        self._check(soles)
        self._taken_before: int | None = None
        self._window, self._window_start = Window.zeros(), -1

    def plan(self, progress: Progress, footsteps: Footsteps) -> TaskStatus:
        """See `Task.plan`."""
        side, end = self._footholds[-1]
        distance = float(abs(end.xy - progress.soles[side].xy))
        if self._taken_before is None:
            if not (progress.standing and progress.ready):
                plan_velocity(self._robot, progress, 0j, 0.0, Trim.zeros(), footsteps)
                return TaskStatus("active", 0, distance)
            self._check(progress.soles, only_first=True)
            self._taken_before = int(progress.taken)

        taken = int(progress.taken) - self._taken_before
        if taken != self._window_start:
            ahead = self._footholds[taken : taken + LOOKAHEAD]
            self._window.count, self._window_start = len(ahead), taken
            for index, (side, pose) in enumerate(ahead):
                self._window.sides[index], self._window.poses[index] = side, pose
        plan_window(self._robot, progress, self._window, footsteps)
        done = progress.standing and taken >= len(self._footholds)
        return TaskStatus("done" if done else "active", taken, distance)

    def _check(self, start: list[Pose] | None, only_first: bool = False) -> None:
        """Check each step from `start`, or `only_first` those up to where both feet have moved."""
        soles: list[Pose | None] = [None, None] if start is None else [start[0], start[1]]
        moved = set()
        for index, (side, pose) in enumerate(self._footholds):
            problem = _out_of_reach(self._robot, side, pose, soles[side], soles[1 - side])
            if problem:
                raise CommandError(f"the list is refused: step {index} ({SIDES[side]}) {problem}")
            soles[side] = pose
            moved.add(side)
            if only_first and len(moved) == 2:
                return


@compiled
def plan_window(robot: Robot, progress: Progress, window: Window, footsteps: Footsteps) -> None:
    """Aim the next steps at the window's footholds, from where the feet have really landed."""
    settings, soles = robot.steps, window.soles
    soles[0], soles[1] = progress.soles[0], progress.soles[1]
    footsteps.first, footsteps.count = progress.taken, window.count
    for index in range(window.count):
        step, side, pose = footsteps.steps[index], window.sides[index], window.poses[index]
        stance_step(robot, step, side)
        relate(soles[1 - side], pose, step.offset)
        climb = min(abs(pose.z - soles[side].z) / settings.max_rise, 1.0)
        duration = (1.0 - climb) * settings.list_step_time + climb * settings.stair_step_time
        step.transfer_time = duration * settings.list_double_support
        step.swing_time, step.fixed = duration - step.transfer_time, True
        soles[side] = pose


def _parse(footsteps: Iterable[Footstep]) -> list[tuple[int, Pose]]:
    footholds = []
    for index, step in enumerate(footsteps if isinstance(footsteps, Iterable) else [footsteps]):
        if not isinstance(step, Footstep) or step.side not in SIDES:
            raise CommandError(
                f"the list is refused: step {index} is {step!r}; "
                'it must be a Footstep whose side is "left" or "right"'
            )
        require_finite(f"step {index} of the list", x=step.x, y=step.y, z=step.z, yaw=step.yaw)
        pose = Pose.zeros()
        pose.xy, pose.z, pose.yaw = complex(step.x, step.y), step.z, step.yaw
        footholds.append((SIDES.index(step.side), pose))
    if not footholds:
        raise CommandError("the list is refused: it is empty; to stop, set a velocity of zero")
    return footholds


def _out_of_reach(
    robot: Robot, side: int, pose: Pose, origin: Pose | None, support: Pose | None
) -> str:
    """Return what is wrong with moving a foot from `origin` to `pose`, or "" if nothing is."""
    settings, offset = robot.steps, Pose.zeros()
    limits = []
    if origin is not None:
        limits.append(("changes level by {} m", pose.z - origin.z, "max_rise"))
    if support is not None:
        relate(support, pose, offset)
        beyond = abs(offset.xy.real) > robot.body.sole_corner.real
        drop = offset.z if beyond and offset.z * offset.xy.real < 0.0 else 0.0
        limits += [
            ("is {} m above or below the other foot", offset.z, "max_rise"),
            ("has the front foot {} m below the rear one", drop, "max_drop"),
            ("is {} m ahead of or behind the other foot", offset.xy.real, "max_list_length"),
            ("is {} m to the side of the other foot", offset.xy.imag, "max_list_width"),
            ("is turned {} rad from the other foot", offset.yaw, "max_list_turn"),
        ]
    for problem, value, key in limits:
        limit = getattr(settings, key)
        if round(abs(value), 3) > limit:
            found = problem.format(f"{abs(value):.3f}")
            return f"{found}; steps.{key} is {limit} under this method"
    nearest = min(abs(corner.imag) for corner in step_box(robot, side, offset.yaw))
    if support is not None and outward(side) * offset.xy.imag < nearest:
        return (
            f"is {outward(side) * offset.xy.imag:.3f} m to the {SIDES[side]} of the other foot; "
            f"the soles and stance.foot_gap need {nearest:.3f}"
        )
    return ""
