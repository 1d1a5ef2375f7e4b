"""Ugurlu and Kawamura: their hop on the profile's robot, with and without the angular momentum."""

from typing import Any, NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.errors import CommandError
from biped_core.profile.schema import Profile, with_settings
from biped_walk.evaluation.multibody import MultibodyZmp, multibody_zmp, plans
from biped_walk.evaluation.papers.study import Row, Study
from biped_walk.sim.scenario import Command, Scenario
from biped_walk.sim.trace import Trace
from biped_walk.sim.trial import run_scenario
from gait_planner.ugurlu.euler import periodic_run
from gait_planner.ugurlu.vertical import flight_rise, lift_off

_FLIGHT = 0.12  # [s] the paper's
_HOP_COUNT = 3
_HOPS = Scenario(duration=7.0, commands=(Command(0.0, hop=("left", _HOP_COUNT, _FLIGHT)),))
_PACE = (1.0, 0.0, 0.0)
_RUN = Scenario(duration=6.0, commands=(Command(0.0, _PACE),))
_CLEAR = 5e-4  # [m] of a sole's lowest corner, above which it is in the air

_UNREPRODUCIBLE = [
    "The backward drift of 3.7 cm, a flight that was 0.02 s too long, and the torso's roll in the "
    "run: they are MARI-3's, whose mass and inertia are not given.",
    "The drifts of 7.7 and 15.8 cm: they come from other methods, one on another robot.",
    "The paper's own trajectories: support is unstable, and no initial values are given.",
    "Eq. 19 as printed: it divides by a product of inertia that is 0 for a symmetrical robot.",
]


class _Trial(NamedTuple):
    """The robot under one setting of `ugurlu.momentum`."""

    multibody: MultibodyZmp  # of the run
    run: Trace
    hops: Trace | None  # None if its legs cannot make the paper's hop


def study(profile: Profile) -> Study:
    """Return the paper's figures and ours."""
    trials = {"heeded": _trial(profile, 1.0), "ignored": _trial(profile, 0.0)}
    x, speed = periodic_run(mass=40.0, inertia=1.3, height=0.6, times=(0.3, _FLIGHT), stride=0.25)
    rows = [
        Row("Lift-off speed for 0.12 s of flight", "m/s", None, lift_off(0.0, _FLIGHT)[1]),
        Row("Rise in that flight", "mm", None, 1e3 * flight_rise(_FLIGHT)),
        Row("Planar run of 40 kg: x at touch-down", "m", None, x),
        Row("The same, x'", "m/s", None, speed),
    ]
    for name, (multibody, run, hops) in trials.items():
        error = 1e3 * float(np.median(np.abs(multibody.error)))
        tilts = np.degrees(np.arccos(_trunk_up(run)[:, 2].clip(-1.0, 1.0)))
        tilt, fell = float(np.sqrt(np.mean(tilts**2))), "it fell" if run.fell else ""
        rows.append(Row(f"Run, momentum {name}: median ZMP error", "mm", None, error))
        rows.append(Row(f"Run, momentum {name}: trunk's tilt (r.m.s.)", "deg", None, tilt, fell))
        if hops:
            printed = 3.7 if name == "heeded" else 7.7
            reason = "it fell" if hops.fell else "another robot, with feedback on the DCM"
            drift = -100.0 * hops.end_pose[0] / _HOP_COUNT
            rows.append(Row(f"Hop, momentum {name}: drift back", "cm", printed, drift, reason))
    if hops := trials["heeded"].hops:
        flown = np.count_nonzero(_clearance(hops) > _CLEAR) * (hops.time[1] - hops.time[0])
        reason = "both were told 0.12 s; MARI-3's is a measurement of hardware"
        rows.append(Row("Flight of one hop", "s", _FLIGHT + 0.02, flown / _HOP_COUNT, reason))

    def draw(figure: Any) -> None:
        zmp, height, pitch = figure.subplots(1, 3)
        for name, (run, _, hops) in trials.items():
            zmp.plot(run.time, 1e3 * (run.zmp - run.planned_zmp).real, label=f"momentum {name}")
            if hops:
                height.plot(hops.time, 1e3 * _clearance(hops))
                pitch.plot(hops.time, np.degrees(np.arcsin(_trunk_up(hops)[:, 0])))
        zmp.set(title="Run: full model's ZMP error", ylabel="forward [mm]")
        zmp.set(xlim=(3.0, 4.0), ylim=(-300.0, 300.0), xlabel="time [s]")
        zmp.legend()
        height.set(title="Hops: the lower sole's height", xlabel="time [s]", ylabel="[mm]")
        pitch.set(title="Hops: the trunk's pitch", xlabel="time [s]", ylabel="[deg]")

    return Study("Ugurlu and Kawamura 2009: running and jumping", rows, _UNREPRODUCIBLE, draw)


def _trial(profile: Profile, momentum: float) -> _Trial:
    profile = with_settings(profile, {"ugurlu.momentum": momentum})
    multibody = multibody_zmp(profile, plans(profile, "ugurlu", [(_PACE, 4.0)]))
    run = run_scenario(profile, _RUN, method="ugurlu").trace
    try:
        return _Trial(multibody, run, run_scenario(profile, _HOPS, method="ugurlu").trace)
    except CommandError:
        return _Trial(multibody, run, None)


def _trunk_up(trace: Trace) -> Floats:
    """Return the trunk's z axis in the world, over time."""
    return trace.trunk.rows[:, 3:].reshape(-1, 3, 3)[:, :, 2]


def _clearance(trace: Trace) -> Floats:
    """Return the height [m] of the lowest corner of either sole."""
    heights = [sole.corners(trace.sole_size)[:, :, 2].min(axis=1) for sole in trace.soles]
    lowest: Floats = np.min(heights, axis=0)
    return lowest
