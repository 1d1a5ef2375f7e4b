"""Read the arguments of `biped`, run the subcommand, and turn errors into messages."""

import importlib
import os
import signal
import sys
from argparse import Namespace

from biped_core.errors import BipedError
from biped_core.files.yaml_nodes import errors_at_line
from biped_core.plugins import load_plugin
from biped_walk.cli.options import make_parser
from biped_walk.runtime.install_advice import explain_import_error
from biped_walk.runtime.middleware import require_middleware
from biped_walk.runtime.network import limit_discovery, stay_on_loopback
from biped_walk.terminal import printable

_EXTRAS_OF_COMMANDS = {
    "animate": ["sim", "view"],
    "bench": ["sim"],
    "demo": ["sim"],
    "pad": ["ros"],
    "papers": ["sim"],
    "replay": ["bags"],
    "report": ["bags"],
    "run": ["ros"],
    "scenario": ["sim"],
    "sim": ["sim", "ros"],
}
_EXTRAS_OF_OPTIONS = {
    "bag": ["bags"],
    "live": ["ros"],
    "record": ["bags"],
    "rviz": ["ros"],
    "view": ["view", "ros"],
}


def main() -> None:
    """Exit with 0 on success, 1 if a walk failed, and 2 on bad input or a missing extra."""
    words = sys.argv[1:]
    split = words.index("--ros-args") if "--ros-args" in words else len(words)
    parser = make_parser()
    arguments = parser.parse_args(words[:split])
    arguments.ros_args = words[split:]
    if arguments.ros_args and arguments.command not in ("run", "sim", "pad", "view", "robot"):
        parser.error("only run, sim, pad, view and robot with --live take --ros-args")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    _forget_requirements()
    try:
        _check(arguments)
        _prepare_ros(arguments)
        # Imported only now, because each needs other extras.
        command = importlib.import_module(f"biped_walk.cli.{arguments.command}")
        with errors_at_line(getattr(arguments, "robot", None) or ""):
            sys.exit(command.run(arguments))
    except BipedError as error:
        parser.exit(2, f"biped: {printable(str(error))}\n")
    except ImportError as error:
        message = explain_import_error(arguments.command, error, _extras(arguments))
        parser.exit(2, f"biped: {message}\n")
    except BrokenPipeError:  # as in `biped replay walk | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        sys.exit(128 + signal.SIGPIPE)
    except KeyboardInterrupt:
        parser.exit(128 + signal.SIGINT, "\n")


def _forget_requirements() -> None:
    """Keep `pkg_resources`, which pygame imports, from looking for our requirements among pip's.

    The script that colcon writes names them in `__requires__`, and ROS's Pinocchio is not pip's.
    """
    vars(sys.modules["__main__"]).pop("__requires__", None)


def _check(arguments: Namespace) -> None:
    """Refuse what the parser cannot, before any process starts."""
    if not getattr(arguments, "view", True) and (arguments.host, arguments.port) != (None, None):
        raise BipedError("--host and --port are those of the view; add --view")
    if "method" in arguments:
        load_plugin("generator", arguments.method)


def _prepare_ros(arguments: Namespace) -> None:
    """Choose the middleware, or check the user's choice, before the command imports rclpy."""
    if arguments.command in ("demo", "bench"):
        stay_on_loopback()
    elif arguments.command == "sim":
        limit_discovery(arguments.subnet)
    elif "ros" in _extras(arguments):
        require_middleware()


def _extras(arguments: Namespace) -> list[str]:
    """Return the extras that this command line needs, so that one install brings them all."""
    extras = list(_EXTRAS_OF_COMMANDS.get(arguments.command, []))
    for option, more in _EXTRAS_OF_OPTIONS.items():
        if getattr(arguments, option, None):
            extras += more
    if getattr(arguments, "flaws", None) == "rigid":
        extras += ["bullet"]
    if arguments.command == "pad" and not arguments.keyboard:
        extras += ["pad"]
    if arguments.command == "view" and not arguments.rviz:
        extras += ["view"] if arguments.bag else ["view", "ros"]
    return list(dict.fromkeys(extras))
