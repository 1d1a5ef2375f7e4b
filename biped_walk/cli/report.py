"""`biped report`: what happened in a bag, on one page."""

import json
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import numpy as np

from biped_core.errors import BipedError
from biped_walk.logs.bag.reading import open_recording
from biped_walk.logs.report.export import describe, summarize, write_csv
from biped_walk.logs.report.figures import Figures
from biped_walk.logs.report.motion import reconstruct
from biped_walk.logs.report.page import make_page
from biped_walk.logs.report.timing import measure_timing
from biped_walk.logs.report.verdict import judge
from biped_walk.output import output_file, resolved
from biped_walk.terminal import print_lines, print_warnings

_NOT_OURS = (".mcap", ".db3", ".zstd", ".yaml", ".urdf", ".xacro")  # never overwritten


def run(arguments: Namespace) -> int:
    """Write the page, and print the verdict."""
    if arguments.csv and resolved(arguments.csv) == resolved(arguments.output):
        raise BipedError(f"-o and --csv both name {arguments.csv}; give two files")
    with (
        _draft(arguments.output, arguments.bag) as page,
        _draft(arguments.csv, arguments.bag) if arguments.csv else nullcontext() as table,
        open_recording(arguments.bag, arguments.robot, arguments.namespace) as recording,
        np.errstate(all="ignore"),  # a broken sensor reads anything
    ):
        motion = reconstruct(recording)
        verdict = judge(motion)
        timing = measure_timing(recording)
        recording.warnings += timing.warnings()
        summary, facts = summarize(motion, verdict) | timing.summary(), describe(motion)
        html = make_page(recording, verdict, facts, Figures(motion, verdict, timing))
        page.write_text(html, encoding="utf-8", errors="replace")
        if table:
            write_csv(motion, table)
    print_warnings(recording.warnings)
    if arguments.json:
        print(json.dumps(summary | {"warnings": recording.warnings, "page": str(arguments.output)}))
    else:
        advice = [f"{summary['advice']} See {summary['guide']}"] if verdict.root_cause else []
        print_lines([str(verdict), *advice, str(timing), f"{facts} The plots: {arguments.output}"])
    return 0


def _draft(path: Path, bag: Path) -> AbstractContextManager[Path]:
    target = resolved(path)
    if target.suffix in _NOT_OURS or target == resolved(bag):
        raise BipedError(f"the report may not be written to {target}; give a .html or .csv file")
    return output_file(path)
