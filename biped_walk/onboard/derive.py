"""The settings that a robot's size, mass and joint limits call for. See `docs/scaling.md`."""

from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from biped_core.body import LEFT, Body
from biped_core.profile import Profile, with_scaled_defaults, with_settings
from biped_core.robot import build_robot, measure_body
from biped_core.scaling import Scale, froude_speed, rounded
from biped_core.spatial import GRAVITY, Vec
from biped_core.stance import Standing, knee_travel
from biped_walk.onboard.fitting import PACE, Fitting, fastest, quick_reach, slow_reach
from biped_walk.onboard.strides import Strides

_TOP_PACE = 0.3  # [sqrt(g L)]
_LIGHT_LEG = 0.1  # [of the mass] in a foot mass; a heavier one twists the other foot loose sooner
_LEAST_CONTACT = 10.0  # [N] that a foot sensor tells from its noise
_TREAD = 0.75  # [of the longest listed step] of a stair
_LEAST_REACH = 0.6  # [of the scaled default] a push is better met by a step that falls short
_LIMITED = "as the joints' limits allow"
_FULL_BEND = 1.5  # [rad] of a knee

_Departure = tuple[str, float, str]  # a `Choice` that is left out if it is the scaled default


class Choice(NamedTuple):
    """One line of a profile."""

    key: str  # dotted, as in "stance.width"
    value: float | tuple[float, ...]
    note: str  # the line's comment: unit and reason


def derive(draft: Profile) -> list[Choice]:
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
    contact = min(max(usual.balance.contact_load, _LEAST_CONTACT / (scale.mass * GRAVITY)), 0.25)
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
        Choice("scale.leg_length", scale.leg_length, "[m] hip to ankle; the defaults follow it"),
        Choice("scale.mass", scale.mass, "[kg] likewise"),
        *_servos(scale),
        Choice("stance.com_height", round(standing.com.z, 3), "[m] over the soles"),
        Choice("stance.width", rounded(stance.width), "[m] between the sole centres"),
        *_speeds(strides, profile, standing),
        *(
            Choice(key, rounded(value), note)
            for key, value, note in departures
            if rounded(value) != attrgetter(key)(usual)
        ),
    ]


def _knees(body: Body) -> float:
    """Return `stance.knees`: forward if they bend fully that way, and yet further the other."""
    leg = body.legs[LEFT]
    straight, forward = knee_travel(leg, 1.0)
    either = abs(forward - straight) > _FULL_BEND
    return float(either and any(knee_travel(e, 0.0) != knee_travel(e, 1.0) for e in body.legs))


def _servos(scale: Scale) -> list[Choice]:
    mass, leg = scale.mass, scale.leg_length
    stiffness = [share * mass * GRAVITY * leg for share in (12, 12, 12, 12, 7, 7)]
    lag = 0.03 * (leg / GRAVITY) ** 0.5
    guesses = {
        "stiffness": (stiffness, "[N m/rad] guessed; within a factor of two will do"),
        "damping": ([each * lag for each in stiffness], "[N m s/rad] guessed, for the simulator"),
        "rotor_inertia": ([0.004 * mass * leg**2] * 6, "[kg m^2] likewise"),
        "max_torque": ([0.65 * mass * GRAVITY * leg] * 6, "[N m] likewise"),
    }
    return [
        Choice(f"servos.{key}", tuple(rounded(value, 2) for value in values), note)
        for key, (values, note) in guesses.items()
    ]


def _speeds(strides: Strides, profile: Profile, standing: Standing) -> list[Choice]:
    steps, unit = profile.steps, froude_speed(profile.scale.leg_length)
    foot_share = build_robot(profile).masses.foot_mass / profile.scale.mass
    top = _TOP_PACE * (_LIGHT_LEG / max(foot_share, _LIGHT_LEG)) ** 0.5
    limits = {  # the most by the robot's size, its direction, and the share that angle limits leave
        "max_forward": (top * unit, (1, 0, 0), 1.05 * PACE / top),
        "max_backward": (steps.max_backward, (-1, 0, 0), 0.2),
        "max_sideways": (steps.max_sideways, (0, 1, 0), 0.2),
        "max_turn": (steps.max_turn, (0, 0, 1), 0.1),
    }
    choices = []
    trial = with_settings(profile, {"steps.max_forward": top * unit})
    for key, (most, (x, y, z), least) in limits.items():
        bounds = fastest(strides, trial, standing, (x * most, y * most, z * most))
        by_angles, by_speeds = (bound.share for bound in bounds)
        share = min(max(by_angles, least), max(by_speeds, 0.1))
        limit = "speed" if share >= by_speeds else "angle"
        cause = "the robot's build" if share == 1.0 else f"the joints' {limit} limits"
        note = f"[{'rad' if z else 'm'}/s] set by {cause}"
        choices.append(Choice(f"steps.{key}", rounded(share * most), note))
    return choices


def _reach(strides: Strides, profile: Profile, standing: Standing) -> list[_Departure]:
    stance, steps, robot = profile.stance, profile.steps, (strides, profile, standing)
    spread = stance.max_width - stance.width
    length = stance.max_length * max(
        quick_reach(*robot, Vec(stance.max_length, 0, 0)), _LEAST_REACH
    )
    spread *= max(quick_reach(*robot, Vec(0, spread, 0)), _LEAST_REACH)
    listed = steps.max_list_length * max(slow_reach(*robot, Vec(steps.max_list_length, 0, 0)), 0.3)
    tread = Vec(_TREAD * listed, 0, 0)
    rise, drop = (
        steps.max_rise * max(slow_reach(*robot, Vec(0, 0, z), tread), 0.05)
        for z in (steps.max_rise, -steps.max_rise)
    )
    down = [("steps.max_drop", drop, f"[m] of a stair down, {_LIMITED}")] * (drop < rise)
    return [
        ("stance.max_length", length, f"[m] of a step, {_LIMITED}"),
        ("stance.max_width", stance.width + spread, f"[m] of a step, {_LIMITED}"),
        ("steps.max_list_length", listed, f"[m] of a listed step, {_LIMITED}"),
        ("steps.max_rise", rise, f"[m] of a stair, {_LIMITED}"),
        *down,
    ]
