"""`biped replay`: run the controller again on a bag's inputs, and compare its commands."""

import json
import time
from argparse import Namespace

from biped_walk.logs.bag.reading import open_recording
from biped_walk.logs.replay.comparison import describe, summarize
from biped_walk.logs.replay.rerun import rerun
from biped_walk.terminal import print_lines, print_warnings


def run(arguments: Namespace) -> int:
    """Print where and by how much the commands differ."""
    started = time.monotonic()
    with open_recording(
        arguments.bag, arguments.robot, arguments.namespace, arguments.set
    ) as recording:
        summary = summarize(recording, rerun(recording))
    summary["wall_time"] = time.monotonic() - started
    print_warnings(summary["warnings"])
    if arguments.json:
        print(json.dumps(summary))
    else:
        print(f"Replayed {summary['duration']:.1f} s in {summary['wall_time']:.1f} s.")
        print_lines(describe(summary))
    return 0
