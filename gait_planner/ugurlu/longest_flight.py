"""The longest flight that the joints' angle and speed limits allow."""

from collections.abc import Callable

from biped_core.compute.jit import compiled
from biped_core.geometry.planar import clip
from biped_core.messages.plan import Plan
from biped_core.model.robot import Robot
from biped_core.motion.inverse_kinematics import Posture, pose_at, start_posture
from gait_planner.ugurlu.settings import UgurluSettings

_RESOLUTION = 0.005  # [s] of the search
_SAMPLE = 0.01  # [s] between two postures


def longest_flight(
    robot: Robot, settings: UgurluSettings, plan_leap: Callable[[float], Plan], longest: float
) -> float:
    """Return the longest flight [s] up to `longest` whose plan the joints can follow, or 0."""
    shortest, margins = settings.min_flight, (settings.spare_angle, settings.top_speed)
    if longest < shortest:
        return 0.0
    # A bisection, in whole numbers of _RESOLUTION, which tries the longest first.
    possible, too_long = round(shortest / _RESOLUTION) - 1, round(longest / _RESOLUTION) + 1
    found, tried = 0.0, too_long - 1
    while too_long - possible > 1:
        flight_time = clip(round(tried * _RESOLUTION, 3), shortest, longest)
        if _within_limits(
            robot, plan_leap(flight_time), *margins, Posture.zeros(), Posture.zeros()
        ):
            possible, found = tried, flight_time
        else:
            too_long = tried
        tried = (possible + too_long) // 2
    return found


@compiled
def _within_limits(
    robot: Robot, plan: Plan, spare: float, top_speed: float, posture: Posture, before: Posture
) -> bool:
    """Return whether `plan` leaves each joint room for feedback. The postures are scratch space."""
    duration = plan.pieces[plan.piece_count - 1].start - plan.time
    start_posture(robot, posture, 0.0)
    for sample in range(int(duration / _SAMPLE)):
        pose_at(robot, plan, plan.time + sample * _SAMPLE, posture)
        for side in range(2):
            for index in range(6):
                joint, last = robot.body.legs[side].joints[index], before.chains[side].links[index]
                angle = posture.chains[side].links[index].angle
                has_room = joint.lower + spare < angle < joint.upper - spare
                too_fast = abs(angle - last.angle) > top_speed * joint.max_speed * _SAMPLE
                if not has_room or (too_fast and sample > 0):
                    return False
                last.angle = angle
    return True
