"""Morisawa 2007: the changed foot place of Fig. 4, Table II, and the cost of a plan."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from biped_core.compute.record import Floats
from biped_core.geometry.spatial import GRAVITY
from biped_core.profile.schema import Profile, with_settings
from biped_walk.evaluation.multibody import multibody_zmp, plans
from biped_walk.evaluation.papers.study import Row, Study, plan_costs
from gait_planner.morisawa.change import peak_fluctuation, time_adjustment
from gait_planner.morisawa.preview import PERIOD, PreviewController
from gait_planner.morisawa.system import Solution, flat_dcm, solve, system_matrix

# The paper gives only the 0.8 s of a step. The height and the split are those that fit Table II.
OMEGA = math.sqrt(GRAVITY / 0.814)  # [1/s]
SINGLE, DOUBLE = 0.7, 0.1  # [s]
DURATIONS = (SINGLE, DOUBLE) * 3 + (SINGLE,)

LENGTHS = (-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3)  # [m] of a step
TABLE_II = np.array(  # [s] added; a row for each length after the change, a column for each before
    [
        [0.0, 0.11, 0.305, 0.0, 0.35, 0.35, 0.35],
        [-0.11, 0.0, 0.19, 0.0, 0.35, 0.35, 0.35],
        [-0.2, -0.2, 0.0, 0.0, 0.35, 0.35, 0.35],
        [-0.2, -0.2, -0.2, 0.0, -0.2, -0.2, -0.2],
        [0.35, 0.35, 0.35, 0.0, 0.0, -0.19, -0.2],
        [0.35, 0.35, 0.35, 0.0, 0.19, 0.0, -0.11],
        [0.35, 0.35, 0.305, 0.0, 0.305, 0.11, 0.0],
    ]
)
_TABLE_I = {0.1: 11.0, 0.2: 26.0, 0.3: 40.0}  # [mm] of ZMP error, by the length of steady steps
_LIMITS = (-0.2, 0.35)  # [s] of the time adjustment
_WIDTH = 0.2  # [m] between the feet
_TO_AND_FRO = (((0.4, 0.0, 0.2), 2.0), ((-0.4, 0.0, 0.2), 2.0))  # the route that is timed
_UNREPRODUCIBLE = [
    "Three cells of Table II. Each disagrees with its mirror image, which a linear model cannot.",
    "The 26 mm of Fig. 4: it depends on the split of a step into single and double support.",
    "The ZMP errors of Tables I and II: they need the full model of HRP-2.",
    "The experiment's times: they do not follow from a sideways change of 0.05 m alone.",
    "The shaped ZMP of Fig. 5: the preview controller's weights are not given.",
]


def adjustment(before: Sequence[float], after: Sequence[float]) -> float:
    """Return the time [s] added to the support when three steps [m] are changed into others."""
    old, new = (flat_dcm(OMEGA, DURATIONS, _zmps(steps)) for steps in (before, after))
    return time_adjustment(OMEGA, old, new, *_LIMITS)


def table_ii() -> Floats:
    """Return our times [s], to the control cycle. Only the next step changes its length."""
    times = [[adjustment([old] * 3, [new, old, old]) for old in LENGTHS] for new in LENGTHS]
    return np.array([[round(added / PERIOD) * PERIOD for added in row] for row in times])


def steady_state(steps: Sequence[float]) -> tuple[float, float]:
    """Return x [m] and x' [m/s] at a lift-off, after many plans with those two steps in turn."""
    position = velocity = 0.0
    for first, second in [steps, steps[::-1]] * 6:
        solution = solve(OMEGA, DURATIONS, _zmps([first, second, first]), position, velocity)
        position, velocity = solution.at(SINGLE + DOUBLE)[:2] - (first, 0.0)
    return position, velocity


def changed_walk(added: float) -> Solution:
    """Return Fig. 4: a step of 0.3 m among those of 0.1 m, with `added` [s] of support."""
    durations = (SINGLE + added, *DURATIONS[1:])
    return solve(OMEGA, durations, _zmps([0.3, 0.1, 0.1]), *steady_state([0.1, 0.1]))


def sideways_walk(added: float) -> Solution:
    """Return the same walk seen from the front, where only the time has changed."""
    durations = (SINGLE + added, *DURATIONS[1:])
    zmps = _zmps([_WIDTH, -_WIDTH, _WIDTH])
    return solve(OMEGA, durations, zmps, *steady_state([_WIDTH, -_WIDTH]))


def peak(solution: Solution) -> float:
    """Return how far [m] the ZMP strays in the first support."""
    return peak_fluctuation(solution.zmp_polynomial(0).coef, solution.starts[1])


def study(profile: Profile) -> Study:
    """Return the paper's figures, and the last few on the robot of `profile`."""
    times = table_ii()
    sideways, t = sideways_walk(0.305), np.arange(0.0, 1.6, PERIOD)
    fluctuation = np.where(t < sideways.starts[1], sideways.zmp_polynomial(0)(t), 0.0)
    answer = PreviewController(OMEGA, profile.other_sections["morisawa"].preview_lag).follow(
        fluctuation
    )[1]
    rank = np.linalg.matrix_rank(system_matrix(OMEGA, DURATIONS))
    rows = [
        Row("rank of the system for three steps", "", 44, rank),
        *_time_rows(times),
        Row(
            "ZMP's peak, step 0.1 to 0.3 m",
            "mm",
            -26.0,
            1e3 * peak(changed_walk(0.0)),
            "the split of a step is not given; 0.7 s and 0.1 s are assumed",
        ),
        Row("the same with 0.31 s added", "mm", 1.0, 1e3 * peak(changed_walk(0.31)), "a bound"),
        Row("sideways peak that 0.305 s causes", "mm", None, 1e3 * abs(peak(sideways))),
        Row(
            "the same, shaped by preview control",
            "mm",
            None,
            1e3 * np.abs(fluctuation - answer).max(),
        ),
        *_error_rows(profile),
        Row(
            "CPU time of a plan, 99th percentile",
            "ms",
            0.9,
            1e-3 * np.percentile(plan_costs(profile, "morisawa", _TO_AND_FRO), 99),
            "this computer against a Pentium III; 2 unknowns are left, not 20",
        ),
    ]

    def draw(figure: Any) -> None:
        forward, table, shaping = figure.subplots(1, 3)
        _draw_change(forward)
        _draw_table(table, times)
        shaping.plot(t, 1e3 * fluctuation, label="fluctuation")
        shaping.plot(t, 1e3 * answer, ":", label="preview control's answer")
        shaping.plot(t, 1e3 * (fluctuation - answer), label="shaped")
        shaping.set(title="Fig. 5: sideways, with 0.305 s added", xlabel="time [s]")
        shaping.set(ylabel="ZMP off its foot [mm]")
        shaping.legend(fontsize="small")

    return Study("Morisawa 2007: a foot place changed at once", rows, _UNREPRODUCIBLE, draw)


def _zmps(steps: Sequence[float]) -> Floats:
    """Return the ZMP [m] at both ends of each single support of those steps [m]."""
    return np.repeat(np.cumsum([0.0, *steps]), 2)


def _time_rows(times: Floats) -> list[Row]:
    rows, equal = [], np.isclose(times, TABLE_II)
    cells = [(5, 4), (6, 4), (6, 5), (5, 6), *np.argwhere(~equal)]  # a few, and all that differ
    for row, column in cells:
        new, old = LENGTHS[row], LENGTHS[column]
        mirror = f"its mirror image is printed as {TABLE_II[-1 - row, -1 - column]}"
        reason = "the paper rounds to 5 ms" if equal[row, column] else mirror
        ours = adjustment([old] * 3, [new, old, old])
        rows.append(
            Row(f"time added, step {old} to {new} m", "s", TABLE_II[row, column], ours, reason)
        )
    rows.append(Row("cells of Table II's times", "", 49, equal.sum(), "the others are just above"))
    for name, change, printed in (("inward", -0.05, -0.2), ("outward", 0.05, 0.28)):
        ours = adjustment([_WIDTH, -_WIDTH, _WIDTH], [_WIDTH + change, -_WIDTH, _WIDTH])
        reason = "the text gives too little of the experiment"
        rows.append(Row(f"time added, foot 0.05 m {name}", "s", printed, ours, reason))
    return rows


def _error_rows(profile: Profile) -> list[Row]:
    """Walk at the paper's pace, four steps of each length, and judge the last two."""
    step = SINGLE + DOUBLE
    timing = {"morisawa.slow_step_time": step, "morisawa.fast_step_time": step}
    profile = with_settings(profile, {"steps.double_support": DOUBLE / step, **timing})
    route = [((length / step, 0.0, 0.0), 4 * step) for length in _TABLE_I]
    walk = multibody_zmp(profile, plans(profile, "morisawa", route))
    rows = []
    for count, (length, printed) in enumerate(_TABLE_I.items(), 1):
        steady = np.abs(walk.time / step - (4 * count - 1)) < 1.0
        error = 1e3 * np.nanmax(np.abs(walk.zmp - walk.planned_zmp)[steady])
        reason = "another robot, and our plan counts the feet's masses"
        rows.append(Row(f"multibody ZMP error, steps of {length} m", "mm", printed, error, reason))
    return rows


def _draw_change(axes: Any) -> None:
    t = np.linspace(0.0, 2.0, 401)
    for added, colour in ((0.0, "tab:red"), (0.31, "tab:blue")):
        com, _, zmp, _ = np.transpose(list(map(changed_walk(added).at, t)))
        axes.plot(t, zmp, colour, label=f"ZMP, {added} s added")
        axes.plot(t, com, colour, linestyle=":", label="its CoM")
    axes.set(title="Fig. 4: a step of 0.3 m, not 0.1 m", xlabel="time [s]", ylabel="forward [m]")
    axes.legend(fontsize="small")


def _draw_table(axes: Any, times: Floats) -> None:
    axes.imshow(times, cmap="coolwarm", vmin=-0.6, vmax=0.6, aspect="auto")
    for (row, column), ours in np.ndenumerate(times):
        printed = TABLE_II[row, column]
        text = f"{ours:z.3g}" if np.isclose(ours, printed) else f"{ours:z.3g}\n({printed})"
        axes.text(column, row, text, ha="center", va="center", fontsize="small")
    axes.set_xticks(range(len(LENGTHS)), LENGTHS)
    axes.set_yticks(range(len(LENGTHS)), LENGTHS)
    axes.set(title="Table II: time added [s] (printed)", xlabel="step before [m]")
    axes.set(ylabel="step after [m]")
