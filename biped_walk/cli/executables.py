"""The executables of the nodes. Without ROS they say what to install, as `biped` does."""

import importlib
import sys
from functools import partial

from biped_core.errors import BipedError
from biped_walk.runtime.install_advice import explain_import_error
from biped_walk.runtime.middleware import require_middleware


def _run(name: str, module: str, *extras: str) -> None:
    try:
        require_middleware()
        node = importlib.import_module(module)
    except BipedError as error:
        print(f"{name}: {error}", file=sys.stderr)
        sys.exit(2)
    except ImportError as error:
        sys.exit(explain_import_error(name, error, extras))
    node.main()


joystick_teleop = partial(_run, "joystick_teleop", "joystick_teleop.node", "ros")
step_planner = partial(_run, "step_planner", "step_planner.node", "ros")
gait_planner = partial(_run, "gait_planner", "gait_planner.node", "ros")
balance_controller = partial(_run, "balance_controller", "balance_controller.node", "ros")
recorder = partial(_run, "recorder", "biped_walk.logs.bag.recorder", "ros", "bags")
