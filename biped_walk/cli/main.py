"""Read the arguments of `biped`, run the subcommand, and turn errors into messages."""

import importlib
import signal
import sys

from biped_core.errors import BipedError
from biped_core.yaml_nodes import errors_at_line
from biped_walk.cli.options import make_parser


def main() -> None:
    """Exit with 0 on success, 1 if a walk failed, and 2 on bad input."""
    words = sys.argv[1:]
    split = words.index("--ros-args") if "--ros-args" in words else len(words)
    parser = make_parser()
    arguments = parser.parse_args(words[:split])
    arguments.ros_args = words[split:]
    if arguments.ros_args and arguments.command not in ("run", "sim", "pad", "view", "robot"):
        parser.error("only run, sim, pad, view and robot check --live take --ros-args")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    try:
        # Imported only now, because each needs other extras.
        command = importlib.import_module(f"biped_walk.cli.{arguments.command}")
        with errors_at_line(getattr(arguments, "robot", None) or ""):
            sys.exit(command.run(arguments))
    except BipedError as error:
        parser.exit(2, f"biped: {error}\n")
    except ModuleNotFoundError as error:
        advice = 'without a ROS install, run in the project\'s folder: pip install ".[all]"'
        parser.exit(2, f"biped: {arguments.command} needs the module {error.name}; {advice}\n")
    except KeyboardInterrupt:
        parser.exit(128 + signal.SIGINT, "\n")
