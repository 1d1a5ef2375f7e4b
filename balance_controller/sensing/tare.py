"""Zero each foot sensor in its swings.

In mid-swing a foot is highest, and nearly in free fall, so it feels little of its own mass.
"""

from balance_controller.interfaces import Measurement
from balance_controller.sensing.health import LEFT_FOOT, Sensing
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.spatial import (
    GRAVITY,
    UP,
    ZERO,
    Vec,
    cross,
    inner,
    mat,
    norm,
    put,
    transposed,
    vec,
)
from biped_core.messages.readings import Wrench
from biped_core.messages.setpoint import FootSetpoint
from biped_core.model.robot import Robot

# [of a swing] the load is zeroed by the middle, from which on the admittance looks for the ground.
# The rest waits for the end, by when the foot has braked as much as it has sped up.
_START, _MIDDLE, _END = 0.3, 0.5, 0.7
_LEAST_TIME = 0.02  # [s] of samples in it
_CLEAR = 0.3  # [of gait.lift] over where it stood, from which a sole is taken to be in the air
_NEGLIGIBLE = 0.25  # [of balance.contact_load] an offset that is left alone


class Tare(Record):
    """What one foot has read in this swing's window, as sums over time."""

    floor: float  # [m] height of its sole over the other's at lift-off
    phase: float  # at the last tick
    time: float  # [s]
    wrench: Wrench  # [N s, N m s] less the zero so far
    squares: float  # [N^2 s] of the load
    inertia: Triple  # [N s] of the foot's own mass, as planned


@kernel
def tare_foot(
    robot: Robot,
    tare: Tare,
    side: int,
    foot: FootSetpoint,
    measurement: Measurement,
    dt: float,
    sensing: Sensing,
) -> None:
    """Collect the readings in the window of the planned `foot`, and move the zero by their mean."""
    height = measurement.soles[side].position[2] - measurement.soles[1 - side].position[2]
    leg, sums = robot.body.legs[side], tare.wrench
    normal = transposed(mat(leg.sensor.rotation)).z  # of the sole, in the sensor's axes
    if foot.phase < 0.0:
        tare.floor = height
    if foot.phase < _START:
        tare.time = tare.squares = 0.0
        for vector in (sums.force, sums.torque, tare.inertia):
            put(vector, ZERO)
    elif sensing.ages[LEFT_FOOT + side] == 0.0 and height > tare.floor + _CLEAR * robot.gait.lift:
        reading, mass = sensing.readings.wrenches[side], leg.joints[5].link.mass
        put(sums.force, vec(sums.force) + vec(reading.force) * dt)
        put(sums.torque, vec(sums.torque) + vec(reading.torque) * dt)
        specific_force = vec(foot.acceleration) + UP * GRAVITY
        put(tare.inertia, vec(tare.inertia) + specific_force * (mass * dt))
        tare.squares += inner(vec(reading.force), normal) ** 2 * dt
        tare.time += dt
    at_middle, at_end = tare.phase < _MIDDLE <= foot.phase, tare.phase < _END <= foot.phase
    tare.phase = foot.phase
    if (at_middle or at_end) and tare.time >= _LEAST_TIME:
        _move_zero(robot, tare, side, normal, at_end, sensing.offsets[side])


@kernel
def _move_zero(robot: Robot, tare: Tare, side: int, normal: Vec, whole: bool, zero: Wrench) -> None:
    """An offset is steady. A foot that drags or strikes something reads anything but that."""
    per_time = 1.0 / tare.time
    force, torque = vec(tare.wrench.force) * per_time, vec(tare.wrench.torque) * per_time
    load, inertia = inner(force, normal), vec(tare.inertia) * per_time
    force = force - normal * load
    if not whole:
        force, torque, inertia = normal * load, ZERO, UP * inertia.z
    touch = robot.balance.contact_load * robot.body.mass * GRAVITY
    steady = tare.squares * per_time - load**2 < (0.5 * touch) ** 2
    if steady and offset_size(robot, side, force, torque) > _NEGLIGIBLE * touch + norm(inertia):
        put(zero.force, vec(zero.force) + force)
        put(zero.torque, vec(zero.torque) + torque)


@kernel
def offset_size(robot: Robot, side: int, force: Vec, torque: Vec) -> float:
    """Return the greater of the force [N], and the moment about the sole over its half-length."""
    mount = robot.body.legs[side].sensor
    R_sole_sensor = mat(mount.rotation)
    moment = R_sole_sensor @ torque + cross(vec(mount.position), R_sole_sensor @ force)
    return max(norm(force), norm(moment) / robot.body.sole_corner.real)
