"""`biped export`: a planned motion as a file, with no simulator."""

from argparse import Namespace

from biped_walk.export.motion import plan_motion
from biped_walk.terminal import print_lines


def run(arguments: Namespace) -> int:
    """Plan, write, and say what the file holds."""
    names = "robot", "method", "scenario", "velocity", "duration", "rate", "output"
    columns = plan_motion(**{name: getattr(arguments, name) for name in names})
    time = columns["time"]
    print_lines([f"{arguments.output}: {time[-1]:g} s in {len(time)} rows."])
    return 0
