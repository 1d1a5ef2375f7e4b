"""`biped replay`: run the controller again on a bag's inputs, and compare its commands."""

import json
import sys
import time
from argparse import Namespace
from typing import Any

import numpy as np

from biped_core.provenance import version
from biped_walk.bag.reading import Recording, open_recording
from biped_walk.replay.rerun import Rerun, rerun
from biped_walk.terminal import printable

_SAME = 1e-9  # [rad]
_STRETCHES = 10  # of time, at most, in the printed table


def run(arguments: Namespace) -> int:
    """Print where and by how much the commands differ."""
    started = time.monotonic()
    with open_recording(
        arguments.bag, arguments.robot, arguments.namespace, arguments.set
    ) as recording:
        summary = _summary(recording, rerun(recording))
    summary["wall_time"] = time.monotonic() - started
    for warning in summary["warnings"]:
        print(printable(f"biped: warning: {warning}"), file=sys.stderr)
    print(json.dumps(summary) if arguments.json else "\n".join(map(printable, _lines(summary))))
    return 0


def _summary(recording: Recording, result: Rerun) -> dict[str, Any]:
    sizes, names = np.abs(np.nan_to_num(result.errors, nan=np.pi)), recording.profile.joint_names
    worst, warnings = sizes.max(axis=1), recording.warnings + result.warnings
    differs = np.flatnonzero(worst > _SAME)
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
        "matches": bool(len(worst)) and not len(differs),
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


def _lines(summary: dict[str, Any]) -> list[str]:
    lines = [f"Replayed {summary['duration']:.1f} s in {summary['wall_time']:.1f} s."]
    if not summary["commands"]:
        return [*lines, "The bag holds no joint commands to compare with."]
    if summary["matches"]:
        error = summary["max_joint_error"]
        return [*lines, f"All {summary['commands']} commands match, to {error:.1g} rad."]
    for title, key in (("first differ", "first_difference"), ("differ most", "worst_difference")):
        at = summary[key]
        lines.append(
            f"The commands {title} at {at['time']:.3f} s: {at['joint']}, by {at['error']:.3g} rad."
        )
    lines.append("Largest difference [rad], by joint:")
    lines += [f"  {name:24}{error:10.3g}" for name, error in summary["by_joint"].items()]
    lines.append("and by time:")
    errors = summary["by_second"]
    width = -(-len(errors) // _STRETCHES)
    for start in range(0, len(errors), width):
        lines.append(
            f"  {f'{start} to {start + width} s':24}{max(errors[start : start + width]):10.3g}"
        )
    return [*lines, "The recorded robot did not feel the new commands, so trust the first most."]
