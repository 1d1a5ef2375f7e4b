"""`biped report`: what happened in a bag, on one page."""

import json
import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np

from biped_core.errors import BipedError
from biped_core.files.drafts import draft_of
from biped_walk.logs.bag.reading import open_recording
from biped_walk.logs.report.export import describe, summarize, write_csv
from biped_walk.logs.report.figures import Figures
from biped_walk.logs.report.motion import reconstruct
from biped_walk.logs.report.page import make_page
from biped_walk.logs.report.verdict import judge
from biped_walk.terminal import print_lines, print_warnings

_NOT_OURS = (".mcap", ".db3", ".zstd", ".yaml", ".urdf", ".xacro")  # never overwritten


def run(arguments: Namespace) -> int:
    """Write the page, and print the verdict."""
    if arguments.csv and _resolved(arguments.csv) == _resolved(arguments.output):
        raise BipedError(f"-o and --csv both name {arguments.csv}; give two files")
    with (
        _draft(arguments.output, arguments.bag) as page,
        _draft(arguments.csv, arguments.bag) if arguments.csv else nullcontext() as table,
        open_recording(arguments.bag, arguments.robot, arguments.namespace) as recording,
        np.errstate(all="ignore"),  # a broken sensor reads anything
    ):
        motion = reconstruct(recording)
        verdict = judge(motion)
        summary, facts = summarize(motion, verdict), describe(motion)
        html = make_page(recording, verdict, facts, Figures(motion, verdict))
        page.write_text(html, encoding="utf-8", errors="replace")
        if table:
            write_csv(motion, table)
    print_warnings(recording.warnings)
    if arguments.json:
        print(json.dumps(summary | {"warnings": recording.warnings, "page": str(arguments.output)}))
    else:
        advice = [f"{summary['advice']} See {summary['guide']}"] if verdict.root_cause else []
        print_lines([str(verdict), *advice, f"{facts} The plots: {arguments.output}"])
    return 0


@contextmanager
def _draft(path: Path, bag: Path) -> Iterator[Path]:
    """Give a file that takes the place of `path` only if all goes well."""
    path = _resolved(path)
    if path.suffix in _NOT_OURS or path == _resolved(bag) or (path.exists() and not path.is_file()):
        raise BipedError(f"the report may not be written to {path}; give a .html or .csv file")
    try:
        with draft_of(path) as draft:
            yield draft
    except OSError as error:
        raise BipedError(f"cannot write {path}: {error.strerror}") from None


def _resolved(path: Path) -> Path:
    return Path(os.path.expanduser(path)).resolve()
