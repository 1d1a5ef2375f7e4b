"""Foot admittance: tilt, raise and lower each sole until it feels the load that is asked of it."""

import math

from balance_controller.estimation.estimator import Seen
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip, clip_length, dot
from biped_core.geometry.spatial import GRAVITY, flat
from biped_core.messages.plan import Foot, in_flight
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.motion.wrench_distribution import WrenchDistribution


class Give(Record):
    """How far one sole has given way from the plan."""

    rise: float  # [m]
    tilt: complex  # [rad] of its normal
    contact: bool  # it has found the ground since it last lifted
    stood: float  # [s] since then
    grip: float  # share of the weight that it may be asked to bear; it rises with contact
    search: float  # [m/s] at which it reaches for the ground
    ledge: float  # [m] by which it last stood higher than the other sole and the slope explain
    planned_z: float  # [m] at the last tick
    landing: float  # [s] for which it is yet to soften a landing


@kernel
def start_giving(gives: list[Give], feet: tuple[Foot, Foot], seen: Seen) -> None:
    """Begin with both soles on the ground, and tilted as that is."""
    for side in range(2):
        give = gives[side]
        give.rise, give.tilt, give.planned_z = 0.0, seen.slope - seen.lean, feet[side].position.z
        give.contact, give.stood, give.grip, give.search, give.ledge = True, 0.0, 1.0, 0.0, 0.0
        give.landing = 0.0


@kernel
def as_gripping(gives: list[Give], feet: tuple[Foot, Foot]) -> tuple[Foot, Foot]:
    """Return the planned feet, but with no load on one that has yet to find the ground."""
    if gives[LEFT].grip + gives[RIGHT].grip < 1.0:
        return feet
    left = _limit_load(feet[LEFT], gives[LEFT], gives[RIGHT])
    right = _limit_load(feet[RIGHT], gives[RIGHT], gives[LEFT])
    return left, right


@kernel
def _limit_load(foot: Foot, give: Give, other: Give) -> Foot:
    max_load = clip(foot.max_load, 1.0 - other.grip if foot.phase < 0.0 else 0.0, give.grip)
    return Foot(foot.position, foot.velocity, foot.acceleration, foot.yaw, foot.phase, max_load)


@kernel
def give_way(
    robot: Robot,
    gives: list[Give],
    feet: tuple[Foot, Foot],
    seen: Seen,
    wanted: WrenchDistribution,
    planned_load: float,
    dt: float,
) -> None:
    """Advance both soles by `dt` [s].

    On the ground:  tilt' = -foot_damping * load * (measured CoP - wanted CoP)
    On both feet:   rise' = load_damping * (load - wanted share * total load)
    After a flight: rise' = landing_damping * (total load - planned_load)
    """
    settings = robot.balance
    touching = settings.contact_load * robot.body.mass * GRAVITY
    shock = seen.loads[LEFT] + seen.loads[RIGHT] - planned_load
    # The ground's tilt as the leaning body finds it, a little ahead to make up for the servos.
    ground = seen.slope - seen.lean + 1j * flat(seen.spin) * settings.lean_lead
    damping = settings.foot_damping / (1.0 + seen.held)  # a held target is a late one
    shares, centres = wanted
    for side in range(2):
        give, foot, load = gives[side], feet[side], seen.loads[side]
        give.stood = give.stood + dt if give.contact else 0.0
        landing = foot.phase >= 0.0 or shares[side] > 2.0 * settings.contact_load
        if 0.0 <= foot.phase < 0.5:
            give.contact = False
        elif load > touching:
            give.contact = True
        elif landing and give.stood < settings.bounce_time:
            give.contact = False  # it only grazed the ground, or has bounced off

        level = gives[1 - side].rise - dot(ground, flat(foot.position - feet[1 - side].position))
        if in_flight(feet):  # the other sole is no guide, but the point between the two is
            level = 0.5 * (level - gives[1 - side].rise)
            give.ledge, give.landing = 0.0, settings.landing_time
        if give.contact:
            give.search, give.ledge = 0.0, give.rise - level
            give.tilt -= damping * dt * (seen.pressures[side] - load * centres[side])
            give.rise += max(give.planned_z - foot.position.z, 0.0)  # early: descend no further
            if give.landing > 0.0:
                give.rise += settings.landing_damping * dt * shock
                give.landing -= dt
        else:
            _line_up(robot, give, foot, level, ground, dt)
        give.planned_z = foot.position.z
        give.grip = min(give.grip + dt / settings.load_time, 1.0) if give.contact else 0.0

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
    robot: Robot, give: Give, foot: Foot, level: float, ground: complex, dt: float
) -> None:
    """Aim a free sole at the ground, and at the end of its swing reach down until it finds it.

    If the feet last stood at different heights, either may be the ground ahead. The sole passes
    over the higher and makes for the lower, because landing early upsets less than landing late.
    """
    settings = robot.balance
    follow = -math.expm1(-settings.swing_rate * dt)
    give.tilt += (ground - give.tilt) * follow
    if 0.0 <= foot.phase < settings.search_phase:
        ledge = max(give.ledge, 0.0) if foot.phase < 0.5 else min(give.ledge + settings.hover, 0.0)
        give.rise += (level + ledge + settings.hover - give.rise) * follow
    else:
        give.search = min(give.search + settings.search_acceleration * dt, settings.search_speed)
        give.rise -= give.search * dt
