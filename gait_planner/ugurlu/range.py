"""The longest flight that the joints' angle and speed limits allow."""

from collections.abc import Callable

from biped_core.inverse_kinematics import Posture, pose_at, start_posture
from biped_core.jit import compiled
from biped_core.plan import Plan
from biped_core.robot import Robot

_RESOLUTION = 0.005  # [s]
_SAMPLE = 0.01  # [s] between two postures


def longest_flight(
    robot: Robot, plan_leap: Callable[[float], Plan], shortest: float, longest: float
) -> float:
    """Return the longest flight [s] in that range whose plan the joints can follow, or 0."""
    if longest < shortest:
        return 0.0
    low, high = round(shortest / _RESOLUTION) - 1, round(longest / _RESOLUTION) + 1
    found, tried = 0.0, high - 1
    while high - low > 1:
        flight_time = min(max(round(tried * _RESOLUTION, 3), shortest), longest)
        if within_limits(robot, plan_leap(flight_time), Posture.zeros(), Posture.zeros()):
            low, found = tried, flight_time
        else:
            high = tried
        tried = (low + high) // 2
    return found


@compiled
def within_limits(robot: Robot, plan: Plan, posture: Posture, before: Posture) -> bool:
    """Return whether `plan` leaves each joint room for feedback. The postures are room for work."""
    settings = robot.ugurlu
    start_posture(robot, posture, 0.0)
    for sample in range(int((plan.pieces[plan.piece_count - 1].start - plan.time) / _SAMPLE)):
        pose_at(robot, plan, plan.time + sample * _SAMPLE, posture)
        for side in range(2):
            for index in range(6):
                joint, last = robot.body.legs[side].joints[index], before.chains[side].links[index]
                angle = posture.chains[side].links[index].angle
                if (
                    not joint.lower + settings.spare_angle
                    < angle
                    < joint.upper - settings.spare_angle
                ):
                    return False
                if (
                    sample
                    and abs(angle - last.angle) > settings.top_speed * joint.max_speed * _SAMPLE
                ):
                    return False
                last.angle = angle
    return True
