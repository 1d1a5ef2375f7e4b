"""Level poses: a position and a yaw."""

from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading, wrap


class Pose(Record):
    """A level pose; that of a sole is the centre of its underside."""

    xy: complex  # [m]
    z: float  # [m]
    yaw: float  # [rad] not wrapped


@kernel
def compose(T_a_b: Pose, T_b_c: Pose, T_a_c: Pose) -> None:
    """Set T_a_c = T_a_b T_b_c."""
    T_a_c.xy = T_a_b.xy + heading(T_a_b.yaw) * T_b_c.xy
    T_a_c.z, T_a_c.yaw = T_a_b.z + T_b_c.z, T_a_b.yaw + T_b_c.yaw


@kernel
def relate(T_a_b: Pose, T_a_c: Pose, T_b_c: Pose) -> None:
    """Set T_b_c = T_a_b^-1 T_a_c, with its yaw wrapped to [-pi, pi)."""
    T_b_c.xy = heading(-T_a_b.yaw) * (T_a_c.xy - T_a_b.xy)
    T_b_c.z, T_b_c.yaw = T_a_c.z - T_a_b.z, wrap(T_a_c.yaw - T_a_b.yaw)
