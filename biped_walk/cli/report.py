"""`biped report`: what happened in a bag, on one page."""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from biped_core.errors import BipedError
from biped_walk.bag.reading import Recording, open_recording
from biped_walk.report.causes import CAUSES
from biped_walk.report.figures import Figures
from biped_walk.report.motion import Motion, reconstruct
from biped_walk.report.page import make_page
from biped_walk.report.signals import named_signals, write_csv
from biped_walk.report.signs import Signs
from biped_walk.report.verdict import Verdict, judge
from biped_walk.terminal import printable

_NOT_OURS = (".mcap", ".db3", ".zstd", ".yaml", ".urdf", ".xacro")


def run(arguments: Namespace) -> int:
    """Write the page, and print the verdict."""
    if arguments.csv and arguments.csv.resolve() == arguments.output.resolve():
        raise BipedError(f"-o and --csv both name {arguments.csv}; give two files")
    with (
        _draft(arguments.output, arguments.bag) as page,
        _draft(arguments.csv, arguments.bag) if arguments.csv else nullcontext() as table,
        open_recording(arguments.bag, arguments.robot, arguments.namespace) as recording,
        np.errstate(all="ignore"),  # a broken sensor reads anything
    ):
        motion, names = reconstruct(recording), recording.profile.joint_names
        signs = list(Signs(motion, names, recording.samples.ticks >= 0))
        verdict = judge(motion, signs, recording.states)
        summary = _summary(recording, motion, verdict) | {"page": str(arguments.output)}
        facts = "{duration:.1f} s, {steps} steps, {distance:.1f} m.".format_map(summary)
        if recording.states and {state.name for _, state in recording.states} == {"disabled"}:
            facts += f" It never began to balance ({recording.states[-1][1]})."
        figures = Figures(motion, names, signs, verdict, recording.states)
        page.write_text(make_page(recording, verdict, facts, figures), "utf-8", "replace")
        if table:
            write_csv(named_signals(motion, names), table)
    for warning in recording.warnings:
        print(printable(f"biped: warning: {warning}"), file=sys.stderr)
    lines = [str(verdict), *[f"{summary['advice']} See {summary['guide']}"] * bool(verdict.culprit)]
    lines.append(f"{facts} The plots: {arguments.output}")
    print(json.dumps(summary) if arguments.json else "\n".join(map(printable, lines)))
    return 0


def _summary(recording: Recording, motion: Motion, verdict: Verdict) -> dict[str, Any]:
    culprit = verdict.culprit
    cause = CAUSES[culprit.cause] if culprit else None
    seconds = np.searchsorted(motion.time, np.arange(0.0, motion.time[-1]))
    com = motion.facts["com"][np.append(seconds, -1), :2]  # once a second, to leave out the sway
    return {
        "fell": verdict.fell,
        "duration": motion.time[-1],
        "distance": float(np.nansum(np.linalg.norm(np.diff(com, axis=0), axis=1))),
        "steps": max(len(motion.footprints) - 2, 0),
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
        "warnings": recording.warnings,
    }


@contextmanager
def _draft(path: Path, bag: Path) -> Iterator[Path]:
    """Give a file that takes the place of `path` only if all goes well."""
    path = Path(os.path.expanduser(path)).resolve()
    if (
        path.suffix in _NOT_OURS
        or path == Path(os.path.expanduser(bag)).resolve()
        or (path.exists() and not path.is_file())
    ):
        raise BipedError(f"the report may not be written to {path}; give a .html or .csv file")
    draft = path.with_name(f".{os.getpid()}{path.suffix}.{path.stem[:100]}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise BipedError(f"cannot write {path}: {error.strerror}") from None
