"""The settings that a robot's size, mass and joint limits call for. See `docs/scaling.md`."""

from dataclasses import replace
from functools import partial
from operator import attrgetter

from biped_core.geometry.spatial import GRAVITY, Vec
from biped_core.model.body import LEFT, Body
from biped_core.model.robot import build_robot, measure_body
from biped_core.model.stance import Stance, knee_travel
from biped_core.profile.scaling import Scale, froude_speed, rounded
from biped_core.profile.schema import Profile, with_scaled_defaults, with_settings
from biped_walk.onboard.bounds import fastest, quick_reach, slow_reach
from biped_walk.onboard.fitting import PACE, Fitting
from biped_walk.onboard.profile_text import Line
from biped_walk.onboard.strides import Strides

_FULL_BEND = 1.5  # [rad] of a knee
_LEAST_CONTACT, _MOST_CONTACT = 10.0, 0.25  # [N] that a sensor tells from noise; [of the weight]

# The servos that are guessed, for a mass m and legs of length L
_STIFFNESS = (12, 12, 12, 12, 7, 7)  # [m g L/rad] hip to ankle
_SERVO_LAG = 0.03  # [sqrt(L/g)] damping over stiffness
_ROTOR_INERTIA = 0.004  # [m L^2]
_MAX_TORQUE = 0.65  # [m g L]

_TOP_PACE = 0.3  # [sqrt(g L)]
_LIGHT_LEG = 0.1  # [of the mass] in a foot mass; a heavier one twists the other foot loose sooner
_TREAD = 0.75  # [of the longest listed step] of a stair

# What the joints' limits leave at least, as shares of the scaled defaults
_LEAST_SPEED = 0.1  # however slow the joints are
_LEAST_REACH = 0.6  # a push is better met by a step that falls short
_LEAST_LISTED, _LEAST_RISE = 0.3, 0.05  # of a listed step, and of a stair

_LIMITED = "as the joints' limits allow"

_Departure = tuple[str, float, str]  # a `Line` that is left out if it is the scaled default


def derive(draft: Profile) -> list[Line]:
    """Return the lines to add to a profile of which only urdf, legs, frames and sole are right."""
    body = measure_body(draft)
    scale = Scale(rounded(body.legs[LEFT].length), rounded(body.mass))
    usual = with_scaled_defaults(replace(draft, scale=scale))
    width = max(usual.stance.width, draft.sole.size[1] + 2.0 * usual.stance.foot_gap)
    widest = max(usual.stance.max_width, 2.0 * width)
    start = with_settings(
        usual, {"stance.width": width, "stance.max_width": widest, "stance.knees": _knees(body)}
    )
    profile, standing = Fitting(start, body).best_gait()
    stance, steps = profile.stance, profile.steps
    strides = Strides(body, stance.knees)
    contact = max(usual.balance.contact_load, _LEAST_CONTACT / (scale.mass * GRAVITY))
    contact = min(contact, _MOST_CONTACT)
    departures: list[_Departure] = [
        ("stance.knees", stance.knees, "they bend either way; 1 is forward, -1 back"),
        ("stance.max_extension", stance.max_extension, f"[of the leg] {_LIMITED}"),
        ("stance.twist", stance.twist, f"[rad/m] {_LIMITED}"),
        *_reach(strides, profile, standing),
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
        *_speeds(strides, profile, standing),
        *(
            Line(key, rounded(value), note)
            for key, value, note in departures
            if rounded(value) != attrgetter(key)(usual)
        ),
    ]


def _knees(body: Body) -> float:
    """Return `stance.knees`: forward if they bend fully that way, and yet further the other."""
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


def _speeds(strides: Strides, profile: Profile, standing: Stance) -> list[Line]:
    steps, unit = profile.steps, froude_speed(profile.scale.leg_length)
    foot_share = build_robot(profile).masses.foot_mass / profile.scale.mass
    top = _TOP_PACE * (_LIGHT_LEG / max(foot_share, _LIGHT_LEG)) ** 0.5
    # The most by the robot's size, its direction, and the least share that angle limits leave
    limits = {
        "max_forward": (top * unit, (1, 0, 0), 1.05 * PACE / top),
        "max_backward": (steps.max_backward, (-1, 0, 0), 0.2),
        "max_sideways": (steps.max_sideways, (0, 1, 0), 0.2),
        "max_turn": (steps.max_turn, (0, 0, 1), 0.1),
    }
    lines = []
    trial = with_settings(profile, {"steps.max_forward": top * unit})
    for key, (most, (x, y, z), least) in limits.items():
        bounds = fastest(strides, trial, standing, (x * most, y * most, z * most))
        by_angles, by_speeds = (bound.share for bound in bounds)
        share = min(max(by_angles, least), max(by_speeds, _LEAST_SPEED))
        limit = "speed" if share >= by_speeds else "angle"
        cause = "the robot's build" if share == 1.0 else f"the joints' {limit} limits"
        note = f"[{'rad' if z else 'm'}/s] set by {cause}"
        lines.append(Line(f"steps.{key}", rounded(share * most), note))
    return lines


def _reach(strides: Strides, profile: Profile, standing: Stance) -> list[_Departure]:
    stance, steps = profile.stance, profile.steps
    quick = partial(quick_reach, strides, profile, standing)
    slow = partial(slow_reach, strides, profile, standing)
    length, spread = stance.max_length, stance.max_width - stance.width
    length *= max(quick(Vec(length, 0, 0)), _LEAST_REACH)
    spread *= max(quick(Vec(0, spread, 0)), _LEAST_REACH)
    listed = steps.max_list_length * max(slow(Vec(steps.max_list_length, 0, 0)), _LEAST_LISTED)
    tread = Vec(_TREAD * listed, 0, 0)
    rise = steps.max_rise * max(slow(Vec(0, 0, steps.max_rise), tread), _LEAST_RISE)
    drop = steps.max_rise * max(slow(Vec(0, 0, -steps.max_rise), tread), _LEAST_RISE)
    departures = [
        ("stance.max_length", length, f"[m] of a step, {_LIMITED}"),
        ("stance.max_width", stance.width + spread, f"[m] of a step, {_LIMITED}"),
        ("steps.max_list_length", listed, f"[m] of a listed step, {_LIMITED}"),
        ("steps.max_rise", rise, f"[m] of a stair, {_LIMITED}"),
    ]
    if drop < rise:
        departures.append(("steps.max_drop", drop, f"[m] of a stair down, {_LIMITED}"))
    return departures
