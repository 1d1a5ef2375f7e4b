"""The signals of a report as a CSV file."""

import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

import numpy as np

from biped_core.model.body import SIDES
from biped_walk.logs.bag.table import BLOCK
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.series import Series
from biped_walk.terminal import progress_bar

_SENSORS = ("joints", "imu", "left_foot", "right_foot")
# What may end a cell, and what begins a formula in a sheet that is split at spaces; and % itself.
_ACTIVE = re.compile(r"""[,;|"%]|(?<= )['=+@-]""")


def write_csv(motion: Motion, path: Path) -> None:
    """Write one row for each sample, with an empty cell where a value is unknown."""
    signals, count = _named_signals(motion), len(motion.time)
    row = ",".join(["%.6f"] + ["%.7g"] * (len(signals) - 1)) + "\n"  # faster than `csv`
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(_as_text, signals)) + "\n")
        with progress_bar("Exporting", count, " rows") as bar:
            for start in range(0, count, BLOCK):
                block = np.array([each[start : start + BLOCK] for each in signals.values()]).T
                block[np.isinf(block)] = np.nan
                file.write("".join(row % tuple(each) for each in block.tolist()).replace("nan", ""))
                bar.update(len(block))


def _as_text(name: str) -> str:
    """Percent-encode what a spreadsheet would act on. Quotes would hold for one separator only.

    A name begins with one of our words, so it is no formula as long as it stays in one cell.
    """
    name = _ACTIVE.sub(lambda found: f"%{ord(found[0]):02X}", name)
    return "".join(each if each.isprintable() else quote(each) for each in name)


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
