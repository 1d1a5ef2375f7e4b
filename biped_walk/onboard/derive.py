"""The settings that a robot's size, mass and joint limits call for. See `docs/scaling.md`."""

from dataclasses import replace
from functools import partial
from operator import attrgetter

from biped_core.files.commented_yaml import Line
from biped_core.geometry.spatial import GRAVITY, Vec
from biped_core.model.body import LEFT, Body
from biped_core.model.robot import build_robot, measure_body
from biped_core.model.stance import Stance, knee_travel
from biped_core.profile.scaling import Scale, froude_speed, rounded
from biped_core.profile.schema import Profile, with_scaled_defaults, with_settings
from biped_walk.onboard.gait_search import NOMINAL_FROUDE, GaitSearch
from biped_walk.onboard.kinematic_walk import KinematicWalk

_FULL_BEND = 1.5  # [rad] a knee with this range in one direction can walk bent that way
_MIN_CONTACT, _MAX_CONTACT = 10.0, 0.25  # contact threshold: [N] over noise; [of the weight]

# The servos that are guessed, for a mass m and legs of length L
_STIFFNESS = (12, 12, 12, 12, 7, 7)  # [m g L/rad] hip to ankle
_SERVO_LAG = 0.03  # [sqrt(L/g)] damping over stiffness
_ROTOR_INERTIA = 0.004  # [m L^2]
_MAX_TORQUE = 0.65  # [m g L]

_TOP_FROUDE = 0.3  # v / sqrt(g L) of the top speed
_LIGHT_FOOT = 0.1  # [of the mass] a heavier foot mass makes the support foot slip in yaw sooner
_TREAD = 0.75  # [of the longest listed step] of a stair

# The smallest fractions of the scaled defaults to which the joints' limits may lower a setting
_MIN_SPEED = 0.1  # of the speed limits
_MIN_REACH = 0.6  # of a recovery step: one that falls short is still better than none
_MIN_LISTED, _MIN_RISE = 0.3, 0.05  # of a listed step, and of a stair

_LIMITED = "as the joints' limits allow"

_Departure = tuple[str, float, str]  # a `Line` that is left out if it is the scaled default


def derive(draft: Profile) -> list[Line]:
    """Return the lines to add to a profile of which only urdf, legs, frames and sole are right."""
    body = measure_body(draft)
    scale = Scale(rounded(body.legs[LEFT].length), rounded(body.mass))
    defaults = with_scaled_defaults(replace(draft, scale=scale))
    width = max(defaults.stance.width, draft.sole.size[1] + 2.0 * defaults.stance.foot_gap)
    widest = max(defaults.stance.max_width, 2.0 * width)
    start = with_settings(
        defaults, {"stance.width": width, "stance.max_width": widest, "stance.knees": _knees(body)}
    )
    profile, standing = GaitSearch(start, body).best_gait()
    stance, steps = profile.stance, profile.steps
    walk = KinematicWalk(body, stance.knees)
    contact = max(defaults.balance.contact_load, _MIN_CONTACT / (scale.mass * GRAVITY))
    contact = min(contact, _MAX_CONTACT)
    departures: list[_Departure] = [
        ("stance.knees", stance.knees, "they bend either way; 1 is forward, -1 back"),
        ("stance.max_extension", stance.max_extension, f"[of the leg] {_LIMITED}"),
        ("stance.twist", stance.twist, f"[rad/m] {_LIMITED}"),
        *_reach(walk, profile, standing),
        ("steps.slow_step_time", steps.slow_step_time, f"[s] {_LIMITED}"),
        ("steps.fast_step_time", steps.fast_step_time, "[s]"),
        ("gait.lift", profile.gait.lift, f"[m] {_LIMITED}"),
        ("balance.contact_load", contact, "[of the weight] clear of the sensors' noise"),
    ]
    return [
        Line("scale.leg_length", scale.leg_length, "[m] hip to ankle; the defaults follow it"),
        Line("scale.mass", scale.mass, "[kg] likewise"),
        *_servos(scale),
        Line("stance.com_height", round(standing.com.z, 3), "[m] over the soles"),
        Line("stance.width", rounded(stance.width), "[m] between the sole centres"),
        *_speeds(walk, profile, standing),
        *(
            Line(key, rounded(value), note)
            for key, value, note in departures
            if rounded(value) != attrgetter(key)(defaults)
        ),
    ]


def _knees(body: Body) -> float:
    """Return `stance.knees`: 1 if knees that bend further backward also bend fully forward."""
    straight, forward = knee_travel(body.legs[LEFT], 1.0)
    bends_forward = abs(forward - straight) > _FULL_BEND
    bends_further_back = any(knee_travel(leg, 0.0) != knee_travel(leg, 1.0) for leg in body.legs)
    return 1.0 if bends_forward and bends_further_back else 0.0


def _servos(scale: Scale) -> list[Line]:
    mass, leg = scale.mass, scale.leg_length
    stiffness = [share * mass * GRAVITY * leg for share in _STIFFNESS]
    lag = _SERVO_LAG * (leg / GRAVITY) ** 0.5
    guesses = {
        "stiffness": (stiffness, "[N m/rad] guessed; within a factor of two will do"),
        "damping": ([each * lag for each in stiffness], "[N m s/rad] guessed, for the simulator"),
        "rotor_inertia": ([_ROTOR_INERTIA * mass * leg**2] * 6, "[kg m^2] likewise"),
        "max_torque": ([_MAX_TORQUE * mass * GRAVITY * leg] * 6, "[N m] likewise"),
    }
    return [
        Line(f"servos.{key}", tuple(rounded(value, 2) for value in values), note)
        for key, (values, note) in guesses.items()
    ]


def _speeds(walk: KinematicWalk, profile: Profile, standing: Stance) -> list[Line]:
    steps, unit = profile.steps, froude_speed(profile.scale.leg_length)
    foot_share = build_robot(profile).masses.foot_mass / profile.scale.mass
    top = _TOP_FROUDE * (_LIGHT_FOOT / max(foot_share, _LIGHT_FOOT)) ** 0.5
    # The scaled limit, its direction, and the smallest fraction to which angle limits lower it
    limits = {
        "max_forward": (top * unit, (1, 0, 0), 1.05 * NOMINAL_FROUDE / top),
        "max_backward": (steps.max_backward, (-1, 0, 0), 0.2),
        "max_sideways": (steps.max_sideways, (0, 1, 0), 0.2),
        "max_turn": (steps.max_turn, (0, 0, 1), 0.1),
    }
    lines = []
    trial = with_settings(profile, {"steps.max_forward": top * unit})
    for key, (most, (x, y, z), least) in limits.items():
        feasible = walk.feasible_velocity(trial, standing, (x * most, y * most, z * most))
        by_angles, by_speeds = (each.fraction for each in feasible)
        share = min(max(by_angles, least), max(by_speeds, _MIN_SPEED))
        limit = "speed" if share >= by_speeds else "angle"
        cause = "the robot's build" if share == 1.0 else f"the joints' {limit} limits"
        note = f"[{'rad' if z else 'm'}/s] set by {cause}"
        lines.append(Line(f"steps.{key}", rounded(share * most), note))
    return lines


def _reach(walk: KinematicWalk, profile: Profile, standing: Stance) -> list[_Departure]:
    stance, steps = profile.stance, profile.steps
    recovery = partial(walk.recovery_reach, profile, standing)
    flat_footed = partial(walk.list_reach, profile, standing)
    length, spread = stance.max_length, stance.max_width - stance.width
    length *= max(recovery(Vec(length, 0, 0)), _MIN_REACH)
    spread *= max(recovery(Vec(0, spread, 0)), _MIN_REACH)
    listed = steps.max_list_length * max(flat_footed(Vec(steps.max_list_length, 0, 0)), _MIN_LISTED)
    tread = Vec(_TREAD * listed, 0, 0)
    rise = steps.max_rise * max(flat_footed(Vec(0, 0, steps.max_rise), tread), _MIN_RISE)
    drop = steps.max_rise * max(flat_footed(Vec(0, 0, -steps.max_rise), tread), _MIN_RISE)
    departures = [
        ("stance.max_length", length, f"[m] of a step, {_LIMITED}"),
        ("stance.max_width", stance.width + spread, f"[m] of a step, {_LIMITED}"),
        ("steps.max_list_length", listed, f"[m] of a listed step, {_LIMITED}"),
        ("steps.max_rise", rise, f"[m] of a stair, {_LIMITED}"),
    ]
    if drop < rise:
        departures.append(("steps.max_drop", drop, f"[m] of a stair down, {_LIMITED}"))
    return departures
