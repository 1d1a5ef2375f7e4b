"""What the checks before the first step look at: the robot as its sensors show it at rest."""

from typing import Annotated

from balance_controller.estimation.base import heading_of
from balance_controller.estimation.measurement import Attitude, Sole
from balance_controller.estimation.observer import Observer
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.planar import dot, heading, wrap
from biped_core.geometry.spatial import flat, inner, put, raised, vec, yaw_of
from biped_core.messages.estimate import Standstill
from biped_core.model.robot import Robot
from biped_core.motion.reach import highest_pendulum


class Survey(Record):
    """One sample, in level axes with x along the soles."""

    lean: complex  # tilt of the trunk's z axis
    upright: float  # upward part of that axis
    lean_rate: complex  # [rad/s] by the gyro
    turn_speed: float  # [rad/s] by the gyro, about any axis
    slope: complex  # tilt of the soles' normal
    support: Triple  # [m/s^2] by the accelerometer
    loads: Annotated[list[float], 2]  # [N]
    shears: Annotated[list[complex], 2]  # [N]
    pressures: Annotated[list[complex], 2]  # [N m]


@kernel
def take_survey(attitude: Attitude, soles: tuple[Sole, Sole], survey: Survey) -> None:
    """Fill `survey`."""
    to_feet = heading(-heading_of(soles))
    survey.lean, survey.upright = to_feet * flat(attitude.rotation.z), attitude.rotation.z.z
    survey.lean_rate = to_feet * flat(attitude.spin) * -1j
    survey.turn_speed = inner(attitude.spin, attitude.spin) ** 0.5
    survey.slope = to_feet * flat(soles[0].frame.rotation.z + soles[1].frame.rotation.z) * 0.5
    put(survey.support, raised(to_feet * flat(attitude.support), attitude.support.z))
    for side in range(2):
        sole = soles[side]
        survey.loads[side], survey.shears[side] = sole.load, to_feet * sole.shear
        survey.pressures[side] = to_feet * sole.pressure


@kernel
def find_standstill(
    robot: Robot, observer: Observer, soles: tuple[Sole, Sole], stand: Standstill
) -> None:
    """Make `stand` the one on the soles as they lie in odom, so that no foot has to be dragged.

    Of their difference in height, the part that the slope explains is left to the admittance.
    """
    yaw = heading_of(soles)
    middle = (vec(observer.anchors[0]) + vec(observer.anchors[1])) * 0.5
    stand.height, stand.offset = robot.masses.height + middle.z, 0j
    for side in range(2):
        anchor, sole = vec(observer.anchors[side]), stand.soles[side]
        sole.xy, sole.z = flat(anchor), anchor.z + dot(observer.slope, flat(anchor - middle))
        sole.yaw = yaw + wrap(yaw_of(soles[side].frame.rotation) - yaw)
        stand.height = min(stand.height, highest_pendulum(robot, side, sole, flat(middle), yaw))
