"""What `--view`, `--host` and `--port` ask for. This needs neither ROS nor the extra."""

from argparse import Namespace

from biped_core.errors import BipedError


def check_view_options(arguments: Namespace) -> None:
    """Refuse an address for a view that is not asked for."""
    if not arguments.view and (arguments.host is not None or arguments.port is not None):
        raise BipedError("--host and --port are those of the view; add --view")
