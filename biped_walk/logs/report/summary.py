"""A walk in a few figures: as JSON, and in words."""

from typing import Any

import numpy as np

from biped_walk.logs.report.causes import CAUSES
from biped_walk.logs.report.motion import Motion
from biped_walk.logs.report.verdict import Verdict

_PATH_STEP = 1.0  # [s] between the points of the CoM's path that is measured, to leave out its sway


def summarize(motion: Motion, verdict: Verdict) -> dict[str, Any]:
    """Return the keys that `docs/report.md` lists, but for `warnings` and `page`."""
    culprit = verdict.culprit
    cause = CAUSES[culprit.cause] if culprit else None
    return {
        "fell": verdict.fell,
        "duration": motion.time[-1],
        "distance": _distance(motion),
        "steps": _steps(motion),
        "verdict": str(verdict),
        "fault": verdict.fault,
        "time": verdict.time,
        "side": verdict.side,
        "cause": culprit and culprit.cause,
        "first_signal": culprit and culprit.signal,
        "onset": culprit and culprit.start,
        "advice": cause and cause.advice,
        "guide": cause and cause.guide,
        "findings": [finding._asdict() for finding in verdict.findings],
    }


def describe(motion: Motion) -> str:
    """Return one line on how long and how far the robot walked."""
    line = f"{motion.time[-1]:.1f} s, {_steps(motion)} steps, {_distance(motion):.1f} m."
    if {state.name for _, state in motion.states} == {"disabled"}:
        _, last = motion.states[-1]
        line += f" It never began to balance ({last})."
    return line


def _steps(motion: Motion) -> int:
    """The two footprints that it began on are none."""
    return max(len(motion.footprints) - 2, 0)


def _distance(motion: Motion) -> float:
    samples = np.searchsorted(motion.time, np.arange(0.0, motion.time[-1], _PATH_STEP))
    com = motion.facts["com"][np.append(samples, -1), :2]
    return float(np.nansum(np.linalg.norm(np.diff(com, axis=0), axis=1)))
