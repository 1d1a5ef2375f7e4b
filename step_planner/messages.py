"""Goals, footstep lists and hops, as they come in messages."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from biped_core.compute.record import Floats
from biped_core.errors import CommandError
from biped_core.geometry.spatial import from_quaternion, yaw_of
from biped_core.model.body import SIDES
from step_planner.footholds import require_length


def goal_pose(goal: Any, prefix: str | None = None) -> tuple[float, float, float]:
    """Return x, y [m] and yaw [rad] of a geometry_msgs/PoseStamped.

    `prefix` is that of this robot's frames. If it is not known, any that ends in / is accepted.
    """
    frame, position, turn = goal.header.frame_id, goal.pose.position, goal.pose.orientation
    if prefix is None:
        prefix = frame[: frame.rfind("/") + 1]
    odom = f"{prefix}odom"
    if frame.lstrip("/") not in ("", "odom", odom.lstrip("/")):  # TF ignores a leading slash
        raise CommandError(f"the goal is refused: its frame_id is {frame!r}; it must be {odom!r}")
    quaternion = turn.x, turn.y, turn.z, turn.w
    if not 1e-6 < math.hypot(*quaternion) < 1e6:
        raise CommandError(
            f"the goal is refused: its orientation {quaternion} is no unit quaternion"
        )
    return position.x, position.y, yaw_of(from_quaternion(*quaternion))


def listed_rows(data: Sequence[float]) -> Floats:
    """Return the numbers of `walk/footsteps`, with a row for each step."""
    require_length(len(data) // 5)
    if len(data) % 5 or not set(data[::5]) <= {0.0, 1.0}:
        raise CommandError(
            f"the list is refused: it has {len(data)} numbers; it needs five for each step: "
            "side (0 left, 1 right), x, y, z, yaw"
        )
    return np.reshape(data, (-1, 5))


def asked_hops(data: Sequence[float]) -> tuple[str, int, float]:
    """Return the side, the count and the flight time [s] in the numbers of `walk/hop`."""
    if len(data) != 3 or data[0] not in (0.0, 1.0) or not float(data[1]).is_integer():
        raise CommandError(
            f"the hop is refused: its numbers are {list(data[:4])}; it needs three: "
            "side (0 left, 1 right), a whole count, flight time"
        )
    return SIDES[int(data[0])], int(data[1]), data[2]
