"""Takenaka 2009: the boundary conditions of Fig. 9, the switch of Fig. 10, and Fig. 12's errors."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.geometry.spatial import GRAVITY
from biped_core.messages.plan import dcm_at, zmp_at
from biped_core.model.robot import build_robot
from biped_core.profile.schema import Profile
from biped_walk.evaluation.multibody import multibody_zmp, plans
from biped_walk.evaluation.papers.study import Row, Study
from biped_walk.sim.scenario import Command, Scenario
from biped_walk.sim.trial import run_scenario
from gait_planner.takenaka.divergent import ramp_response, step_response

OMEGA = math.sqrt(GRAVITY / 1.0)  # [1/s] of the pendulum of Fig. 9
CORNERS = (0.0, 0.05, 0.15, 0.20, 0.30, 0.35)  # [s] of its ZMP; the ramps' 50 ms are a fit

_DISPLACEMENT = 0.1  # [m] of that pendulum, at rest
_KMH = 3.6  # [km/h] in 1 m/s
_SLOW, _FAST, _FASTEST = (0.25, 0.9), (0.45, 0.54), (0.45, 0.4)  # [m, s] of a step
_SLOW_VELOCITY, _FAST_VELOCITY = ((length / time, 0.0, 0.0) for length, time in (_SLOW, _FAST))
_UNREPRODUCIBLE = [
    "The 179 and 574 mm to the last digit: the corners of the trapezoids are not given.",
    "The trapezoid of -32.22 mm: it needs the masses, the height and the ZMP's shape of ASIMO.",
    "The errors of 29.3 and 53.5 mm: they need the full model of ASIMO.",
]


class Switch(NamedTuple):
    """The forward motion [m] around a change of gait, from the foot that then bears the robot."""

    trapezoid: float  # its height
    time: Floats  # [s] from the change
    zmp: Floats
    dcm: Floats


class Errors(NamedTuple):
    """The multibody ZMP ahead of each model's [m], over two steps."""

    time: Floats  # [s]
    three_masses: Floats
    one_mass: Floats


def end_dcm(omega: float, times: Sequence[float], zmps: Sequence[float], dcm: float = 0.0) -> float:
    """Return q [m] after a ZMP line (eq. 17). With -omega, it is the convergent x - x'/w."""
    for (start, end), (a, b) in zip(pairwise(times), pairwise(zmps), strict=True):
        span = end - start
        dcm = dcm * math.exp(omega * span) + a * step_response(omega, 1.0, span)
        dcm += (b - a) / span * ramp_response(omega, 1.0, span)
    return dcm


def zmp_to_stop_diverging() -> Floats:
    """Return the ZMP [m] at CORNERS, one trapezoid, that takes q to zero."""
    shape = [0.0, 1.0, 1.0, 1.0, 1.0, 0.0]
    free = end_dcm(OMEGA, CORNERS, [0.0] * 6, _DISPLACEMENT)
    zmps: Floats = np.array(shape) * -free / end_dcm(OMEGA, CORNERS, shape)
    return zmps


def zmp_to_rest() -> Floats:
    """Return the ZMP [m] at CORNERS, two trapezoids, that takes both x and x' to zero."""
    shapes, rates = [[0, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 0]], (OMEGA, -OMEGA)
    units = [[end_dcm(rate, CORNERS, shape) for shape in shapes] for rate in rates]
    free = [end_dcm(rate, CORNERS, [0.0] * 6, _DISPLACEMENT) for rate in rates]
    zmps: Floats = np.linalg.solve(units, np.negative(free)) @ np.array(shapes)
    return zmps


def switch_gaits(profile: Profile) -> Switch:
    """Go from 1 to 3 km/h, as told just after the second lift-off."""
    robot = build_robot(_switching(profile))
    slow, fast = _SLOW_VELOCITY, _FAST_VELOCITY
    first = next(plan for plan in plans(profile, "takenaka", [(slow, 1.0)]) if plan.swing_count)
    told = first.swings[1].lift_time + 2 * robot.gait.period
    played = list(plans(profile, "takenaka", [(slow, told), (fast, 2.0)]))
    index = round(told / robot.gait.period)
    before, after = played[index - 1], played[index + 2]
    swing = after.swings[0]
    middle, foot = 0.5 * (swing.lift_time + swing.land_time), after.soles[1 - swing.side].xy
    return Switch(
        (zmp_at(after, middle) - zmp_at(before, middle)).real,
        np.array([plan.time for plan in played]) - told,
        np.real([zmp_at(plan, plan.time) - foot for plan in played]),
        np.real([dcm_at(plan, robot.masses.omega, plan.time) - foot for plan in played]),
    )


def model_errors(profile: Profile) -> Errors:
    """Walk at 4.05 km/h, and compare the full model's ZMP with that of the two simple ones.

    The single mass is the whole robot's CoM, taken to stay at its mean height.
    """
    length, duration = _FASTEST
    speed = length / duration
    steps = replace(profile.steps, max_forward=speed, fast_step_time=duration)
    profile = replace(profile, steps=steps)
    route = [((speed, 0.0, 0.0), speed / steps.acceleration + 5 * duration)]
    walk = multibody_zmp(profile, plans(profile, "takenaka", route))
    dt = walk.time[1] - walk.time[0]
    steady = slice(-1 - round(2 * duration / dt), -1)
    x, zmp = walk.com[:, 0], walk.zmp.real[steady]
    acceleration = np.pad(np.diff(x, 2), 1)[steady] / dt**2
    single = x[steady] - walk.com[steady, 2].mean() / GRAVITY * acceleration
    time = walk.time[steady]
    return Errors(time - time[0], zmp - walk.planned_zmp.real[steady], zmp - single)


def study(profile: Profile) -> Study:
    """Return the paper's figures, and its two experiments on the robot of `profile`."""
    diverging, rest = zmp_to_stop_diverging(), zmp_to_rest()
    switch, errors = switch_gaits(profile), model_errors(profile)
    three_masses, one_mass = np.nanstd(errors.three_masses), np.nanstd(errors.one_mass)
    ramps = "the trapezoids' ramps are not given; 50 ms are assumed"
    swapped = "another robot; the text gives the two figures the other way round, against its claim"
    rows = [
        Row("peak ZMP to match the DCM", "mm", 179.0, 1e3 * diverging.max(), ramps),
        Row("peak ZMP to match position and velocity", "mm", 574.0, 1e3 * rest.max(), ramps),
        Row(
            "trapezoid of the switch from 1 to 3 km/h",
            "mm",
            -32.22,
            1e3 * switch.trapezoid,
            "another robot; the step in the air is kept, and later steps share the correction",
        ),
        _simulated_switch(profile),
        Row("ZMP error (s.d.), three masses", "mm", 29.3, 1e3 * three_masses, swapped),
        Row("ZMP error (s.d.), one mass", "mm", 53.5, 1e3 * one_mass, swapped),
    ]

    def draw(figure: Any) -> None:
        conditions, switching, models = figure.subplots(1, 3)
        conditions.plot(CORNERS, 1e3 * rest, label="position and velocity")
        conditions.plot(CORNERS, 1e3 * diverging, label="DCM alone")
        conditions.set(title="Fig. 9: what is matched", ylabel="ZMP [mm]")
        switching.plot(switch.time, switch.zmp, label="ZMP")
        switching.plot(switch.time, switch.dcm, label="DCM")
        switching.set(title="Fig. 10: from 1 to 3 km/h at 0 s", ylabel="forward [m]")
        models.plot(errors.time, 1e3 * errors.one_mass, label="one mass")
        models.plot(errors.time, 1e3 * errors.three_masses, label="three masses")
        models.set(title="Fig. 12: at 4.05 km/h", ylabel="multibody ZMP off the model's [mm]")
        for axes in (conditions, switching, models):
            axes.set_xlabel("time [s]")
            axes.legend(fontsize="small")

    return Study("Takenaka 2009: the divergent component", rows, _UNREPRODUCIBLE, draw)


def _switching(profile: Profile) -> Profile:
    """Return the profile whose steps are the paper's at both speeds, and change at once."""
    slow, fast = _SLOW_VELOCITY[0], _FAST_VELOCITY[0]
    in_place = _SLOW[1] + (_SLOW[1] - _FAST[1]) * slow / (fast - slow)
    timing = {"slow_step_time": in_place, "fast_step_time": _FAST[1]}
    steps = replace(profile.steps, max_forward=fast, acceleration=fast / _FAST[1], **timing)
    return replace(profile, steps=steps)


def _simulated_switch(profile: Profile) -> Row:
    slow, fast = _SLOW_VELOCITY, _FAST_VELOCITY
    scenario = Scenario(duration=6.5, commands=(Command(0.0, slow), Command(2.0, fast)))
    trace = run_scenario(_switching(profile), scenario).trace
    speed = math.nan if trace.fell else _KMH * trace.velocity(4.0, 6.5)[0]
    reason = "it fell" if trace.fell else "by the simulator's truth, with balance feedback"
    return Row("speed after that switch", "km/h", _KMH * fast[0], speed, reason)
