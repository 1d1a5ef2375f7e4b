"""What a picture of the walk shows on the ground: the footholds, the ZMP and the DCM, in odom."""

from typing import NamedTuple

import numpy as np

from biped_core.compute.record import Floats
from biped_core.geometry.planar import heading
from biped_core.geometry.pose import Pose
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Plan, dcm_at, zmp_at

POINTS = ("zmp", "dcm", "planned_zmp", "planned_dcm")
POINT_COLOURS = ((255, 127, 14), (31, 119, 180))  # of the ZMP and the DCM; paler where planned
SOLE_COLOURS = ((44, 160, 44), (148, 103, 189))  # left, right


class Foothold(NamedTuple):
    """The centre of a sole's underside [m], and its heading [rad]."""

    side: int
    x: float
    y: float
    z: float
    yaw: float


class Overlay(NamedTuple):
    """The footholds and the four points at one moment."""

    soles: list[Foothold]  # where each foot last stood
    coming: list[Foothold]
    points: Floats  # [m] x, y, z of each of POINTS; NaN where it is unknown

    @property
    def ground(self) -> float:
        """The height [m] of the lower sole."""
        return min((sole.z for sole in self.soles), default=0.0)


def read_overlay(estimate: Estimate, plan: Plan, omega: float) -> Overlay:
    """Return the estimated and the planned state. `omega` [1/s] is the pendulum's."""
    # On ROS the plan may be the newer of the two, and it does not hold before its own time.
    now, T_odom_plan = max(estimate.time, plan.time), estimate.T_odom_plan
    turn = heading(T_odom_plan.yaw)

    def position(xy: complex, z: float) -> tuple[float, float, float]:
        xy = T_odom_plan.xy + turn * xy
        return xy.real, xy.imag, T_odom_plan.z + z

    def foothold(side: int, sole: Pose) -> Foothold:
        return Foothold(int(side), *position(sole.xy, sole.z), T_odom_plan.yaw + sole.yaw)

    points = estimate.zmp, estimate.dcm, zmp_at(plan, now), dcm_at(plan, omega, now)
    ground = min(sole.z for sole in plan.soles)
    return Overlay(
        [foothold(side, sole) for side, sole in enumerate(plan.soles)],
        [foothold(swing.side, swing.target) for swing in plan.swings[: plan.swing_count]],
        np.array([position(point, ground) for point in points]),
    )
