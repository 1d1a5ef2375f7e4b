"""The task of jumping on both feet, or hopping on one, from a stand."""

from numbers import Integral

from biped_core.errors import CommandError
from biped_core.messages.footsteps import BOTH, Footsteps, Limits, Progress
from biped_core.model.body import SIDES
from biped_core.model.robot import Robot
from step_planner.task import TaskStatus, require_numbers
from step_planner.velocity import LandingBias, plan_velocity

_AHEAD = 2  # flights that are asked for at a time, so that few follow if this stage dies


class Leaps:
    """Stops, and then flies `count` times on the spot."""

    def __init__(
        self, robot: Robot, limits: Limits, feet: int, count: int, flight_time: float
    ) -> None:
        """Refuse a flight that the method or the legs cannot make."""
        name, usable = ("jump", limits.jump) if feet == BOTH else ("hop", limits.hop)
        require_numbers(f"the {name}", flight_time=flight_time)
        if problem := _problem(limits.known, usable, count, flight_time):
            raise CommandError(f"the {name} is refused: {problem}")
        self._robot, self._feet, self._count, self._time = robot, feet, count, flight_time
        self._before: int | None = None  # `Progress.leaps` at the start
        self._spot = 0j  # [m] the midpoint of the soles then, in odom
        self.headway = 0.0

    def plan(self, progress: Progress, footsteps: Footsteps) -> TaskStatus:
        """See `Task.plan`."""
        plan_velocity(self._robot, progress, 0j, 0.0, LandingBias.zeros(), footsteps)
        middle = 0.5 * (progress.soles[0].xy + progress.soles[1].xy)
        if self._before is None:
            if not (progress.standing and progress.ready):
                return TaskStatus("active")
            self._before, self._spot = int(progress.leaps), middle
        flown, leap = int(progress.leaps) - self._before, footsteps.leap
        leap.feet, leap.flight_time = self._feet, self._time
        leap.until = self._before + min(self._count, flown + _AHEAD)
        self.headway, distance = flown, float(abs(middle - self._spot))
        if not (progress.still and flown >= self._count):
            return TaskStatus("active", flown, distance)
        settings = self._robot.steps
        if distance > (allowed := settings.leap_tolerance + (flown - 1) * settings.hop_drift):
            reason = (
                f"the robot stands {distance:.2f} m from where it took off; "
                f"steps.leap_tolerance and steps.hop_drift allow {allowed:.2f}"
            )
            return TaskStatus("failed", flown, distance, reason)
        return TaskStatus("done", flown, distance)


def _problem(known: bool, usable: list[float], count: int, flight_time: float) -> str:
    """Return why there cannot be `count` flights of that time [s], or "" if there can."""
    shortest, longest = usable
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        return f"count is {count!r}; it must be a whole number, 1 or more"
    if not known:
        return "the gait planner has yet to start; wait until the robot stands"
    if not shortest:
        return "this method walks, and never leaves the ground; use the method ugurlu"
    if longest < shortest:
        return f"these legs allow no flight, not even the least of {shortest:g} s"
    if not shortest <= flight_time <= longest:
        fault = "long" if flight_time > longest else "short"
        return (
            f"a flight of {flight_time:g} s is too {fault} for these legs; "
            f"the usable range is {shortest:g} to {longest:g} s"
        )
    return ""


def hopping_foot(side: str) -> int:
    """Return LEFT or RIGHT for its name."""
    if side not in SIDES:
        raise CommandError(f'the hop is refused: side is {side!r}; it must be "left" or "right"')
    return SIDES.index(side)
