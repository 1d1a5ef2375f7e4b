"""A report for programs: its summary as JSON, and its signals as a CSV file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from biped_core.model.body import SIDES
from biped_walk.logs.bag.table import BLOCK
from biped_walk.logs.report.causes import CAUSES
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import Series
from biped_walk.logs.report.verdict import Verdict
from biped_walk.output import csv_header
from biped_walk.terminal import progress_bar

_SENSORS = ("joints", "imu", "left_foot", "right_foot")
_PATH_STEP = 1.0  # [s] between the points of the CoM's path that is measured, to leave out its sway


def summarize(motion: Motion, verdict: Verdict) -> dict[str, Any]:
    """Return the keys that `docs/report.md` lists, but for `warnings` and `page`."""
    root_cause = verdict.root_cause
    cause = CAUSES[root_cause.cause] if root_cause else None
    return {
        "fell": verdict.fell,
        "duration": motion.time[-1],
        "distance": _distance(motion),
        "steps": _steps(motion),
        "verdict": str(verdict),
        "fault": verdict.fault,
        "time": verdict.time,
        "side": verdict.side,
        "cause": root_cause and root_cause.cause,
        "first_signal": root_cause and root_cause.signal,
        "onset": root_cause and root_cause.start,
        "advice": cause and cause.advice,
        "guide": cause and cause.guide,
        "findings": [detection._asdict() for detection in verdict.detections],
        "settings": [change._asdict() for change in motion.settings.changes],
    }


def describe(motion: Motion) -> str:
    """Return one line on how long and how far the robot walked."""
    line = f"{motion.time[-1]:.1f} s, {_steps(motion)} steps, {_distance(motion):.1f} m."
    if {state.name for _, state in motion.states} == {"disabled"}:
        _, last = motion.states[-1]
        line += f" It never began to balance ({last})."
    return line


def _steps(motion: Motion) -> int:
    """Count the footprints, less the two that it began on."""
    return max(len(motion.footprints) - 2, 0)


def _distance(motion: Motion) -> float:
    samples = np.searchsorted(motion.time, np.arange(0.0, motion.time[-1], _PATH_STEP))
    com = motion.facts["com"][np.append(samples, -1), :2]
    return float(np.nansum(np.linalg.norm(np.diff(com, axis=0), axis=1)))


def write_csv(motion: Motion, path: Path) -> None:
    """Write one row for each sample, with an empty cell where a value is unknown."""
    signals, count = _named_signals(motion), len(motion.time)
    row = ",".join(["%.6f"] + ["%.7g"] * (len(signals) - 1)) + "\n"  # faster than `csv`
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(csv_header(signals))
        with progress_bar("Exporting", count, " rows") as bar:
            for start in range(0, count, BLOCK):
                block = np.array([each[start : start + BLOCK] for each in signals.values()]).T
                block[np.isinf(block)] = np.nan
                file.write("".join(row % tuple(each) for each in block.tolist()).replace("nan", ""))
                bar.update(len(block))


def _named_signals(motion: Motion) -> dict[str, Series]:
    """Return each column in SI units, in odom."""
    facts = motion.facts
    signals = {"time": motion.time}

    def add(name: str, parts: Sequence[str], columns: Sequence[Series]) -> None:
        for part, column in zip(parts, columns, strict=True):
            signals[f"{name}/{part}"] = column

    for name in ("zmp", "planned_zmp", "dcm", "planned_dcm"):
        add(name, "xy", (facts[name].real, facts[name].imag))
    add("com", "xyz", facts["com"].T)
    add("trunk", "xyz", facts["trunk"].T)
    add("trunk", ("roll", "pitch", "yaw"), facts["angles"].T)
    for side, sole in zip(SIDES, facts["soles"].T, strict=True):
        xy, shear = sole["xy"], sole["shear"]
        add(f"{side}_sole", ("x", "y", "z", "yaw"), (xy.real, xy.imag, sole["z"], sole["yaw"]))
        add(f"{side}_force", "xyz", (shear.real, shear.imag, sole["load"]))
    add("angle", motion.joint_names, facts["joints"].T)
    add("target", motion.joint_names, facts["targets"].T)
    add("torque", motion.joint_names, facts["torques"].T)
    add("age", _SENSORS, facts["ages"].T)
    return signals | {"age/plan": facts["plan_age"], "latency": facts["latency"]}
