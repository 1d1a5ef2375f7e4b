"""Kang, Park and Yim: the paper's robot and walk, and the same method on the profile's robot."""

import math
from typing import Any

import numpy as np

from biped_core.compute.record import Floats
from biped_core.profile.schema import Profile
from biped_walk.evaluation.multibody import MultibodyZmp, multibody_zmp, plans
from biped_walk.evaluation.papers.study import Row, Study
from gait_planner.kang import example
from gait_planner.kang.dae import System
from gait_planner.kang.linkage import Linkage, paper_linkage

_NUDGE = 1e-6  # [m] of x1, whose growth is shown
_STEPS = 3  # that are integrated
_ROUTE = (((0.3, 0.0, 0.0), 2.0), ((0.0, 0.0, 0.0), 1.5))

_UNREPRODUCIBLE = [
    "The trunk's curve of Fig. 6: the step's timing, the feet's paths and the ZMP's are given only "
    "as figures. Here a step is 0.8 s of swing, 50 mm high, and 0.2 s of double support.",
    "The walk in ADAMS of Fig. 7: it needs those paths, and the contact model is not stated.",
    "A walk by integrating forward, as in Fig. 3: the system is an inverted pendulum, and the text "
    "does not say what kept it from falling. Here it is solved as a boundary-value problem.",
]


def study(profile: Profile) -> Study:
    """Return the paper's figures and ours."""
    system, start = System(paper_linkage()), example.periodic_start()
    times = example.step_times(_STEPS)
    periodic = system.integrate(start, example.walking, times)[:, 0]
    nudged = system.integrate(start + (_NUDGE, 0.0), example.walking, times)[:, 0]
    solved = example.collocate(example.step_times(_STEPS + 2), start[0])[: len(times), 0]
    walked = multibody_zmp(profile, plans(profile, "kang", _ROUTE))
    errors = 1e3 * walked.error
    rows = [
        *_robot_rows(system, paper_linkage()),
        Row("Periodic x1 at lift-off, from the support ankle", "m", None, start[0]),
        Row("Periodic x1' at lift-off", "m/s", None, start[1]),
        Row("An error of 1 um, integrated for 3 steps", "mm", None, 1e3 * (nudged - periodic)[-1]),
        Row("Collocation against shooting, worst", "mm", None, 1e3 * abs(solved - periodic).max()),
        Row("This robot at 0.3 m/s: mean ZMP error, forward", "mm", None, abs(errors.real).mean()),
        Row("The same, sideways", "mm", None, abs(errors.imag).mean()),
    ]

    def draw(figure: Any) -> None:
        sticks, growth, zmp = figure.subplots(1, 3)
        _draw_sticks(sticks, system, times, periodic)
        growth.semilogy(times, 1e3 * abs(nudged - periodic), label="integrated, from 1 um off")
        growth.semilogy(times[1:], 1e3 * abs(solved - periodic)[1:], label="boundary-value problem")
        growth.set(title="Error of x1", xlabel="time [s]", ylabel="[mm]", ylim=(1e-4, 1e2))
        growth.legend()
        _draw_zmp(zmp, walked)

    return Study("Kang, Park and Yim 2005: a walk by DAE integration", rows, _UNREPRODUCIBLE, draw)


def _robot_rows(system: System, linkage: Linkage) -> list[Row]:
    stand = example.standing()
    Z, legs = system.standing(stand), linkage.thigh.length + linkage.shank.length
    falling = system.accelerations(system.positions(Z[0] + _NUDGE, stand), np.zeros(21), stand)[0]
    hip = example.TRUNK_HEIGHT + linkage.hip.imag
    misread = (
        "0.843 m is taken for the trunk's centre: a hip that high reaches only "
        f"{math.sqrt(legs**2 - (example.TRUNK_HEIGHT - linkage.ankle.imag) ** 2):.3f} m each way, "
        f"too little for steps of {example.STEP_LENGTH} m"
    )
    return [
        Row("Mass", "kg", 36.0, system.masses.sum()),
        Row("Height", "m", 1.05, linkage.ankle.imag + legs + 2.0 * abs(linkage.hip)),
        Row("Height of the hip in the walk", "m", 0.843, hip, misread),
        Row("Standing x1, from the ankles", "m", None, Z[0]),
        Row("Standing flexion of the knee", "rad", None, Z[5] - Z[8]),
        Row("Growth rate of an error in x1 there", "1/s", None, math.sqrt(falling / _NUDGE)),
    ]


def _draw_sticks(axes: Any, system: System, times: Floats, x1: Floats) -> None:
    for time, x in zip(times[:100:5], x1[:100:5], strict=True):
        Z = system.positions(x, example.walking(time))
        for leg, colour in zip(system.joints(Z).reshape(2, 3), ("C0", "C1"), strict=True):
            points = np.array([2.0 * complex(*Z[:2]) - leg[0], *leg])
            axes.plot(points.real, points.imag, color=colour, linewidth=0.8)
    axes.set(title="Two steps, every 0.1 s", xlabel="x [m]", ylabel="y [m]", aspect="equal")


def _draw_zmp(axes: Any, walked: MultibodyZmp) -> None:
    for part, name, colour in ((np.real, "x", "C0"), (np.imag, "y", "C1")):
        axes.plot(walked.time, part(walked.zmp), color=colour, label=f"{name}, full model")
    for part, label in ((np.real, "planned"), (np.imag, None)):
        axes.plot(walked.time, part(walked.planned_zmp), "k:", label=label)
    axes.set(title="This robot's ZMP at 0.3 m/s", xlabel="time [s]", ylabel="[m]")
    axes.legend()
