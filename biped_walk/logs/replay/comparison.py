"""Where and by how much a replay's commands differ: as JSON, and in words."""

import math
from typing import Any

import numpy as np

from biped_core.messages.provenance import version
from biped_walk.logs.bag.reading import Recording
from biped_walk.logs.replay.rerun import Rerun

_SAME = 1e-9  # [rad] by which two commands may differ and still match
_NOT_A_NUMBER = math.pi  # [rad] that count as the difference if only one of them is a number
_STRETCHES = 10  # of time, at most, in the table by time


def summarize(recording: Recording, result: Rerun) -> dict[str, Any]:
    """Return the keys that `docs/bags.md` lists, but for `wall_time`."""
    names = recording.profile.joint_names
    sizes = np.abs(np.nan_to_num(result.errors, nan=_NOT_A_NUMBER))  # [rad] command, joint
    worst = sizes.max(axis=1)
    differs = np.flatnonzero(worst > _SAME)
    warnings = recording.warnings + result.warnings
    if len(differs) and recording.robot.version not in (None, version()):
        warnings.append(f"release {recording.robot.version} recorded the bag; this is {version()}")

    def moment(index: int) -> dict[str, Any]:
        joint = names[sizes[index].argmax()]
        return {"time": result.time[index], "joint": joint, "error": worst[index]}

    seconds = result.time.astype(int)
    by_second = np.zeros(seconds.max(initial=-1) + 1)
    np.maximum.at(by_second, seconds, worst)
    return {
        "max_joint_error": worst.max() if len(worst) else None,
        "matches": len(worst) > 0 and len(differs) == 0,
        "journalled": result.journalled,
        "commands": len(worst),
        "duration": recording.samples.time[-1],
        "first_difference": moment(differs[0]) if len(differs) else None,
        "worst_difference": moment(int(worst.argmax())) if len(differs) else None,
        "by_joint": dict(zip(names, sizes.max(axis=0, initial=0.0), strict=True)),
        "by_second": by_second.tolist(),
        "gaps": [gap._asdict() for gap in recording.gaps],
        "warnings": warnings,
    }


def describe(summary: dict[str, Any]) -> list[str]:
    """Return the lines that tell a summary."""
    if not summary["commands"]:
        return ["The bag holds no joint commands to compare with."]
    if summary["matches"]:
        return [
            f"All {summary['commands']} commands match, to {summary['max_joint_error']:.1g} rad."
        ]
    moment = "at {time:.3f} s: {joint}, by {error:.3g} rad.".format_map
    return [
        f"The commands first differ {moment(summary['first_difference'])}",
        f"The commands differ most {moment(summary['worst_difference'])}",
        "Largest difference [rad], by joint:",
        *_rows(summary["by_joint"]),
        "and by time:",
        *_rows(_by_stretch(summary["by_second"])),
        "The recorded robot did not feel the new commands, so trust the first most.",
    ]


def _by_stretch(by_second: list[float]) -> dict[str, float]:
    width = math.ceil(len(by_second) / _STRETCHES)  # [s]
    return {
        f"{start} to {start + width} s": max(by_second[start : start + width])
        for start in range(0, len(by_second), width)
    }


def _rows(errors: dict[str, float]) -> list[str]:
    return [f"  {name:24}{error:10.3g}" for name, error in errors.items()]
