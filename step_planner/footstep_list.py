"""From a list of footholds to the next footsteps, and back to the list after a push."""

from biped_core.compute.jit import compiled
from biped_core.compute.record import Floats
from biped_core.errors import CommandError
from biped_core.geometry.planar import heading
from biped_core.geometry.pose import Pose, relate
from biped_core.messages.footsteps import LOOKAHEAD, Footsteps, Progress
from biped_core.model.body import LEFT, RIGHT, SIDES
from biped_core.model.robot import Robot
from biped_core.motion.reach import outward, stance_step
from step_planner.footholds import FIRST, Footholds, first_violation, read_footholds
from step_planner.goal import Goal, sole_error
from step_planner.task import TaskStatus
from step_planner.velocity import LandingBias, plan_velocity

_STOPPING, _ON_LIST, _OFF_LIST = range(3)


class FootstepList:
    """The task of stepping on given footholds, starting from a stand.

    After any step that is not listed, it comes to rest, walks back if it must, and goes on.
    """

    def __init__(
        self, robot: Robot, rows: Floats, soles: list[Pose] | None, step_off: bool
    ) -> None:
        """Refuse a list that cannot be walked from `soles`, or from anywhere if they are None."""
        self._robot, self._step_off = robot, step_off
        self._footholds = read_footholds(rows)
        self._require_walkable(soles, whole=True)
        self._sides = [LEFT, RIGHT, *rows[:, 0].astype(int).tolist()]
        self._end = self._footholds.rows[len(self._sides) - 1].pose
        self._phase = _STOPPING
        self._next = FIRST  # the row of the next step to lift off
        self._taken = 0  # `Progress.taken` when that was last set
        self._lifted = False  # it was then a listed step that lifted off
        self._way_back: Goal | None = None

    @property
    def headway(self) -> float:
        """See `Task.headway`."""
        return self._next

    def plan(self, progress: Progress, footsteps: Footsteps) -> TaskStatus:
        """See `Task.plan`."""
        distance = float(abs(self._end.xy - progress.soles[self._sides[-1]].xy))
        if self._phase == _STOPPING and progress.standing and progress.ready:
            self._require_walkable(progress.soles, whole=False)
            for side in range(2):
                self._footholds.rows[side].pose = progress.soles[side]
            self._resume(progress)
        if self._phase == _ON_LIST:
            self._count_steps(progress)
        if self._way_back:
            if self._way_back.plan(progress, footsteps).state == "active":
                return TaskStatus("active", self._steps, distance)
            self._resume(progress)
        if self._phase == _OFF_LIST and progress.still:
            if self._next == len(self._sides):
                self._next = min(self._missed_rows(progress), default=self._next)
            if self._next == len(self._sides):
                return TaskStatus("done", self._steps, distance)
            if reason := self._rejoin(progress):
                return TaskStatus("failed", self._steps, distance, reason)
        if self._phase == _ON_LIST:
            robot, footholds = self._robot, self._footholds
            plan_rows(robot, progress, footholds, self._next, int(self._step_off), footsteps)
        else:
            plan_velocity(self._robot, progress, 0j, 0.0, LandingBias.zeros(), footsteps)
        return TaskStatus("active", self._steps, distance)

    @property
    def _steps(self) -> int:
        return max(self._next - FIRST, 0)

    def _require_walkable(self, soles: list[Pose] | None, whole: bool) -> None:
        if problem := first_violation(self._robot, self._footholds, soles, FIRST, whole):
            raise CommandError(f"the list is refused: {problem}")

    def _resume(self, progress: Progress) -> None:
        self._phase, self._way_back = _ON_LIST, None
        self._taken, self._lifted = int(progress.taken), False

    def _count_steps(self, progress: Progress) -> None:
        """Follow the gait planner, which tells each step's foothold, or that it has none."""
        taken, number = int(progress.taken), int(progress.last.number)
        if taken > self._taken and number:
            self._next, self._taken, self._lifted = min(number, len(self._sides)), taken, True
        elif taken > self._taken:
            self._phase = _OFF_LIST
        elif self._lifted and not number:  # that foothold was given up in mid-swing
            self._next, self._phase = self._next - 1, _OFF_LIST
        if self._next == len(self._sides) and progress.standing:
            self._phase = _OFF_LIST

    def _row_before(self, row: int, side: int) -> int:
        """Return the row on which that foot stands before the step of `row`."""
        return next((k for k in range(row - 1, -1, -1) if self._sides[k] == side), side)

    def _missed_rows(self, progress: Progress) -> list[int]:
        """Return those of each foot's last foothold, where it stands elsewhere."""
        robot, missed = self._robot, []
        for side, sole in enumerate(progress.soles):
            row = self._row_before(len(self._sides), side)
            wanted = self._footholds.rows[row].pose
            off_level = abs(wanted.z - sole.z) > robot.gait.lift
            if off_level or sole_error(robot, sole, wanted) > robot.steps.list_tolerance:
                missed.append(row)
        return missed

    def _rejoin(self, progress: Progress) -> str:
        """Go on from here, or walk to beside the next step's support. Else return why not."""
        robot, row, soles = self._robot, self._next, progress.soles
        side, level = self._sides[row], robot.gait.lift  # [m] that a swing clears
        wanted = self._footholds.rows[row].pose
        support = self._footholds.rows[self._row_before(row, 1 - side)].pose
        rise = soles[side].z - wanted.z
        if abs(rise) > level and abs(soles[side].xy - wanted.xy) < robot.steps.list_tolerance:
            where = "above" if rise > 0.0 else "below"
            return f"the {SIDES[side]} foot found the ground {abs(rise):.3f} m {where} its foothold"
        if not first_violation(robot, self._footholds, soles, row):
            self._resume(progress)
        elif max(abs(sole.z - support.z) for sole in soles) > level:
            return "the robot is off its footholds, and the way back to them is not level"
        else:
            middle = support.xy + heading(support.yaw) * 0.5j * outward(side) * robot.stance.width
            self._way_back = Goal(robot, middle, support.yaw)
        return ""


@compiled
def plan_rows(
    robot: Robot,
    progress: Progress,
    footholds: Footholds,
    start: int,
    step_off: int,
    footsteps: Footsteps,
) -> None:
    """Aim the next steps at the rows from `start` on, from where the feet have really landed.

    With `step_off` their footholds yield to a push, unless there is a step up or down among them.
    """
    settings, soles = robot.steps, footholds.soles
    soles[0], soles[1] = progress.soles[0], progress.soles[1]
    footsteps.first, footsteps.count = progress.taken, min(footholds.count - start, LOOKAHEAD)
    level = abs(soles[LEFT].z - soles[RIGHT].z) < settings.list_tolerance
    for index in range(footsteps.count):
        step, row = footsteps.steps[index], footholds.rows[start + index]
        stance_step(robot, step, row.side)
        relate(soles[1 - row.side], row.pose, step.offset)
        climb = min(abs(row.pose.z - soles[row.side].z) / settings.max_rise, 1.0)
        duration = (1.0 - climb) * settings.list_step_time + climb * settings.stair_step_time
        step.transfer_time = duration * settings.list_double_support
        step.swing_time, step.fixed = duration - step.transfer_time, True
        step.number, soles[row.side] = start + index + 1, row.pose
        level = level and abs(step.offset.z) < settings.list_tolerance
    for index in range(footsteps.count):
        footsteps.steps[index].yields = step_off > 0 and level
