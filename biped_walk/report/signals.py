"""The signals of a report, by name, and their export as CSV."""

import csv
from pathlib import Path

import numpy as np

from biped_core.body import SIDES
from biped_core.spatial import GRAVITY
from biped_walk.bag.table import BLOCK
from biped_walk.progress import progress_bar
from biped_walk.report.motion import Motion
from biped_walk.report.series import Series

_SENSORS = ("joints", "imu", "left_foot", "right_foot")
_CORNERS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])


def named_signals(motion: Motion, joint_names: tuple[str, ...]) -> dict[str, Series]:
    """Return each signal in SI units, in odom, with NaN where it is unknown."""
    facts, signals = motion.facts, {"time": motion.time}

    def add(name: str, values: Series, parts: tuple[str, ...] | str = "xyz") -> None:
        columns = (values.real, values.imag) if np.iscomplexobj(values) else values.T
        signals.update({f"{name}/{part}": each for part, each in zip(parts, columns, strict=False)})

    for name in ("zmp", "planned_zmp", "dcm", "planned_dcm", "com", "trunk"):
        add(name, facts[name])
    add("trunk", facts["angles"], ("roll", "pitch", "yaw"))
    for side, sole in zip(SIDES, facts["soles"].T, strict=True):
        add(f"{side}_sole", sole["xy"])
        signals |= {f"{side}_sole/{key}": sole[key] for key in ("z", "yaw")}
        add(f"{side}_force", sole["shear"])
        signals[f"{side}_force/z"] = sole["load"]
    for name, key in (("angle", "joints"), ("target", "targets"), ("torque", "torques")):
        add(name, facts[key], joint_names)
    add("age", facts["ages"], _SENSORS)
    return signals | {"age/plan": facts["plan_age"], "latency": facts["latency"]}


def sole_corners(motion: Motion, xy: Series, yaw: Series) -> Series:
    """Return the four corners [m] of soles with those poses, along a new last axis."""
    corner = motion.robot.body.sole_corner
    offsets = (_CORNERS @ (corner.real, 1j * corner.imag)).astype(np.complex64)
    return xy[..., None] + np.exp(1j * yaw)[..., None] * offsets


def from_com(motion: Motion, points: Series) -> Series:
    """Return points [m] of odom, one for each sample, as forward + i left of the CoM."""
    com, yaw = motion.facts["com"], motion.facts["angles"][:, 2]
    return (points - (com[:, 0] + 1j * com[:, 1])) * np.exp(-1j * yaw)


def support_bounds(motion: Motion) -> tuple[Series, Series]:
    """Return the least and the greatest forward + i left [m] of the loaded soles, from the CoM."""
    robot, edges = motion.robot, []
    for sole in motion.facts["soles"].T:
        loaded = sole["load"] > robot.balance.contact_load * robot.body.mass * GRAVITY
        corners = sole_corners(motion, np.where(loaded, sole["xy"], np.nan), sole["yaw"])
        edges += [from_com(motion, corner) for corner in corners.T]
    least, most = (
        bound.reduce([each.real for each in edges])
        + 1j * bound.reduce([each.imag for each in edges])
        for bound in (np.fmin, np.fmax)
    )
    return least, most


def write_csv(signals: dict[str, Series], path: Path) -> None:
    """Write one row for each sample, with an empty cell for NaN."""
    count, row = len(signals["time"]), ",".join(["%.6f"] + ["%.7g"] * (len(signals) - 1)) + "\n"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(signals)
        with progress_bar("Exporting", count, " rows") as bar:
            for start in range(0, count, BLOCK):
                block = np.array([each[start : start + BLOCK] for each in signals.values()]).T
                block[np.isinf(block)] = np.nan
                file.write("".join(row % tuple(each) for each in block.tolist()).replace("nan", ""))
                bar.update(len(block))
