"""Foot admittance: tilt, raise and lower each sole until it feels the load that is asked of it."""

import math

from balance_controller.estimator import Seen
from biped_core.body import LEFT, RIGHT
from biped_core.jit import kernel
from biped_core.plan import Foot
from biped_core.planar import clip, clip_length, dot
from biped_core.record import Record
from biped_core.robot import Robot
from biped_core.spatial import GRAVITY, flat


class Give(Record):
    """How far one sole has given way from the plan."""

    rise: float  # [m]
    tilt: complex  # [rad] of its normal
    contact: bool  # it has found the ground since it last lifted
    planned_z: float  # [m] at the last tick


@kernel
def give_way(
    robot: Robot,
    gives: list[Give],
    feet: tuple[Foot, Foot],
    seen: Seen,
    wanted: tuple[float, complex, complex],
    dt: float,
) -> None:
    """Advance both soles by `dt` [s]. `wanted` is what `share_zmp` returns.

    On the ground:  tilt' = -foot_damping * load * (measured CoP - wanted CoP)
    On both feet:   rise' = load_damping * (load - wanted share * total load)
    """
    settings = robot.balance
    touching = settings.contact_load * robot.body.mass * GRAVITY
    shares, centres = (wanted[0], 1.0 - wanted[0]), (wanted[1], wanted[2])
    for side in range(2):
        give, foot, load = gives[side], feet[side], seen.loads[side]
        if 0.0 <= foot.phase < 0.5:
            give.contact = False
        elif load > touching:
            give.contact = True
        elif foot.phase >= 0.0 or shares[side] > 2.0 * settings.contact_load:
            give.contact = False  # it only grazed the ground, or has bounced off

        if give.contact:
            give.tilt -= settings.foot_damping * dt * (seen.pressures[side] - load * centres[side])
            give.rise += max(give.planned_z - foot.position.z, 0.0)  # early: descend no further
        else:
            _line_up(robot, give, gives[1 - side], foot, feet[1 - side], seen, dt)
        give.planned_z = foot.position.z

    if gives[LEFT].contact and gives[RIGHT].contact:
        surplus = seen.loads[LEFT] - shares[LEFT] * (seen.loads[LEFT] + seen.loads[RIGHT])
        gives[LEFT].rise += settings.load_damping * dt * surplus
        gives[RIGHT].rise -= settings.load_damping * dt * surplus
    sunk = shares[LEFT] * gives[LEFT].rise + shares[RIGHT] * gives[RIGHT].rise
    for side in range(2):
        give = gives[side]
        rise = give.rise - settings.level_rate * dt * sunk
        give.rise = clip(rise, -settings.max_foot_shift, settings.max_foot_shift)
        give.tilt = clip_length(give.tilt, settings.max_foot_tilt)


@kernel
def _line_up(
    robot: Robot, give: Give, other: Give, foot: Foot, support: Foot, seen: Seen, dt: float
) -> None:
    """Aim a free sole at the ground as it lies under a leaning body. If it is late, reach down."""
    ground = seen.slope - seen.lean
    follow = -math.expm1(-robot.balance.swing_rate * dt)
    give.tilt += (ground - give.tilt) * follow
    if foot.phase >= 0.0:
        rise = other.rise - dot(ground, flat(foot.position - support.position))
        rise += robot.balance.hover
        give.rise += (rise - give.rise) * follow
    else:
        give.rise -= robot.balance.search_speed * dt
