"""Foot admittance: tilt, raise and lower each sole until it bears its desired wrench."""

import math
from typing import Annotated

from balance_controller.adaptation.gains import Gains
from balance_controller.interfaces import EstimatedState, Reference
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import clip, clip_length, dot
from biped_core.geometry.spatial import GRAVITY, flat, vec
from biped_core.messages.plan import Foot
from biped_core.messages.setpoint import FootSetpoint, Setpoint, as_foot, is_flight
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.motion.reach import outward
from biped_core.motion.wrench_distribution import WrenchDistribution

_MOST_SHIFT = 0.05  # [of balance.max_foot_shift] to which a shear sensor's offset can drag a sole


class SoleOffset(Record):
    """The offset of one sole from the plan, and the state of its contact."""

    height: float  # [m]
    shift: complex  # [m]
    tilt: complex  # [rad] of its normal
    yaw: float  # [rad]
    contact: bool  # it has touched down since it last lifted
    contact_time: float  # [s] since then
    load_ramp: float  # share of the weight that it may be asked to bear; it rises with contact
    search_speed: float  # [m/s] at which it descends to find the ground
    ledge: float  # [m] by which it last stood higher than the other sole and the slope explain
    planned_z: float  # [m] at the last tick
    landing_time: float  # [s] left in which it softens the landing from a flight


class Admittance(Record):
    """The state of the admittance."""

    soles: Annotated[list[SoleOffset], 2]
    com_bias: complex  # [m] the estimate of it, low-passed


@kernel
def start_admittance(state: EstimatedState, planned: Setpoint, admittance: Admittance) -> None:
    """Begin with both soles in contact, and tilted as the ground is."""
    for side in range(2):
        sole = admittance.soles[side]
        sole.tilt, sole.planned_z = (
            state.ground_tilt - state.trunk_tilt,
            planned.feet[side].position[2],
        )
        sole.contact, sole.load_ramp, sole.shift, sole.yaw = True, 1.0, 0j, 0.0
        sole.height = sole.contact_time = sole.search_speed = sole.ledge = sole.landing_time = 0.0


@kernel
def load_limited_feet(admittance: Admittance, planned: Setpoint) -> tuple[Foot, Foot]:
    """Return the planned feet, but with no load on one that has yet to touch down."""
    left, right = admittance.soles[LEFT].load_ramp, admittance.soles[RIGHT].load_ramp
    return _limit_load(planned.feet[0], left, right), _limit_load(planned.feet[1], right, left)


@kernel
def _limit_load(foot: FootSetpoint, ramp: float, other_ramp: float) -> Foot:
    if ramp + other_ramp < 1.0:
        return as_foot(foot, foot.max_load)
    return as_foot(foot, clip(foot.max_load, 1.0 - other_ramp if foot.phase < 0.0 else 0.0, ramp))


@kernel
def update_admittance(
    robot: Robot,
    gains: Gains,
    state: EstimatedState,
    reference: Reference,
    desired: WrenchDistribution,
    admittance: Admittance,
) -> None:
    """Advance both soles by one tick.

    In contact:     tilt' = -foot_damping * load * (CoP - desired CoP)
    On both feet:   height' = load_damping * (load - desired share * total load)
    After a flight: height' = landing_damping * (total load - planned load)
    """
    settings, soles, loads = robot.balance, admittance.soles, state.loads
    feet, dt, (shares, cops) = reference.ahead.feet, reference.dt, desired
    excess_load = loads[LEFT] + loads[RIGHT] - reference.now.force[2]
    # The ground's tilt relative to the leaning trunk, predicted over the servos' lag.
    ground = state.ground_tilt - state.trunk_tilt + 1j * state.trunk_rate * settings.lean_lead
    damping = gains.foot_damping / (1.0 + reference.hold_ratio)  # a held target is a late one
    for side in range(2):
        sole, other, foot = soles[side], soles[1 - side], feet[side]
        _detect_contact(robot, foot.phase, loads[side], shares[side], dt, sole)
        # The height at which this sole meets the ground that the other one stands on.
        level = other.height - dot(ground, flat(vec(foot.position) - vec(feet[1 - side].position)))
        if is_flight(reference.ahead):  # then measure from the point between the two
            level = 0.5 * (level - other.height)
            sole.ledge, sole.landing_time = 0.0, settings.landing_time
        if sole.contact:
            sole.search_speed, sole.ledge = 0.0, sole.height - level
            sole.tilt -= damping * dt * (state.cop_moments[side] - loads[side] * cops[side])
            sole.height += max(sole.planned_z - foot.position[2], 0.0)  # early: descend no further
            if sole.landing_time > 0.0:
                sole.height += settings.landing_damping * dt * excess_load
                sole.landing_time -= dt
        else:
            _approach_ground(robot, gains, foot.phase, level, ground, dt, sole)
        sole.planned_z = foot.position[2]
        sole.load_ramp = min(sole.load_ramp + dt / settings.load_time, 1.0) if sole.contact else 0.0

    if soles[LEFT].contact and soles[RIGHT].contact:  # foot force difference control
        surplus = loads[LEFT] - shares[LEFT] * (loads[LEFT] + loads[RIGHT])
        soles[LEFT].height += gains.load_damping * dt * surplus
        soles[RIGHT].height -= gains.load_damping * dt * surplus
        _relieve(robot, state, shares[LEFT], gains.shear_damping * dt, admittance)
    mean_height = shares[LEFT] * soles[LEFT].height + shares[RIGHT] * soles[RIGHT].height
    for side in range(2):
        sole = soles[side]
        height = sole.height - settings.level_rate * dt * mean_height
        sole.height = clip(height, -settings.max_foot_shift, settings.max_foot_shift)
        sole.tilt = clip_length(sole.tilt, settings.max_foot_tilt)


@kernel
def _relieve(
    robot: Robot, state: EstimatedState, share: float, yielding: float, admittance: Admittance
) -> None:
    """Let both soles yield to the shear and the twist with which the legs work against each other.

    Each moves by `yielding` [m/N] times its shear beyond its share; the left one's is `share`. Soft
    servos need none of this, but rigid legs would wind up until the soles slip and chatter.
    """
    arm, most = robot.body.sole_corner.real, _MOST_SHIFT * robot.balance.max_foot_shift
    shear = state.shears[LEFT] - share * (state.shears[LEFT] + state.shears[RIGHT])
    twist = state.twists[LEFT] - share * (state.twists[LEFT] + state.twists[RIGHT])
    for side in range(2):
        sole, step = admittance.soles[side], outward(side) * yielding
        sole.shift = clip_length(sole.shift + step * shear, most)
        sole.yaw = clip(sole.yaw + step * twist / arm**2, -most / arm, most / arm)


@kernel
def _detect_contact(
    robot: Robot, phase: float, load: float, share: float, dt: float, sole: SoleOffset
) -> None:
    """Latch a touchdown from mid-swing on, by the `load` [N]. `share` is the desired one."""
    settings = robot.balance
    sole.contact_time = sole.contact_time + dt if sole.contact else 0.0
    landing = phase >= 0.0 or share > 2.0 * settings.contact_load
    if 0.0 <= phase < 0.5:
        sole.contact = False
    elif load > settings.contact_load * robot.body.mass * GRAVITY:
        sole.contact = True
    elif landing and sole.contact_time < settings.bounce_time:
        sole.contact = False  # it only grazed the ground, or has bounced off


@kernel
def _approach_ground(
    robot: Robot,
    gains: Gains,
    phase: float,
    level: float,
    ground: complex,
    dt: float,
    sole: SoleOffset,
) -> None:
    """Align a swinging sole with the ground, and at the end of its swing descend until contact.

    If the feet last stood at different heights, either may be the ground ahead. The sole passes
    over the higher and aims for the lower, as an early touchdown disturbs less than a late one.
    """
    settings = robot.balance
    follow = -math.expm1(-settings.swing_rate * dt)
    sole.tilt += (ground - sole.tilt) * follow
    sole.shift, sole.yaw = sole.shift * (1.0 - follow), sole.yaw * (1.0 - follow)
    if 0.0 <= phase < settings.search_phase:
        ledge = max(sole.ledge, 0.0) if phase < 0.5 else min(sole.ledge + gains.hover, 0.0)
        sole.height += (level + ledge + gains.hover - sole.height) * follow
    else:
        speed = sole.search_speed + settings.search_acceleration * dt
        sole.search_speed = min(speed, gains.search_speed)
        sole.height -= sole.search_speed * dt
