"""From the `Measurement` to the `EstimatedState`."""

from balance_controller.estimation.base import (
    BaseFilter,
    dead_reckon,
    detect_skid,
    filter_ground_tilt,
    fuse_velocity,
    place_by_sole,
)
from balance_controller.estimation.dcm import DcmFilter, correct_dcm, measure_dcm, predict_dcm
from balance_controller.interfaces import EstimatedState, Measurement, Reference
from biped_core.compute.jit import compiled, kernel
from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import GRAVITY, ZERO, flat, mat, put, raised, vec
from biped_core.messages.setpoint import is_flight, mean_yaw
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.plugins import Setup


class DcmEstimator:
    """Leg odometry, a complementary filter for the velocity, and an observer of the DCM."""

    def __init__(self, setup: Setup) -> None:
        self._robot, self._base, self._dcm = setup.robot, BaseFilter.zeros(), DcmFilter.zeros()
        records = Measurement.zeros(), Reference.zeros(), EstimatedState.zeros()
        _estimate(self._robot, BaseFilter.zeros(), DcmFilter.zeros(), *records)  # compiles

    def update(self, measurement: Measurement, reference: Reference, state: EstimatedState) -> None:
        """See `Estimator.update`. The first tick begins at rest, from `state.odom`."""
        _estimate(self._robot, self._base, self._dcm, measurement, reference, state)


@compiled
def _estimate(
    robot: Robot,
    base: BaseFilter,
    observer: DcmFilter,
    measurement: Measurement,
    reference: Reference,
    state: EstimatedState,
) -> None:
    if reference.dt == 0.0:
        base.odom, observer.bias = state.odom, complex(robot.hardware.com_x, robot.hardware.com_y)
        put(base.fused_velocity, ZERO)
        put(base.inertial_velocity, ZERO)
    _estimate_base(robot, measurement, reference, base)
    to_plan = heading(-measurement.plan_yaw)
    state.odom, state.ground_tilt = base.odom, to_plan * base.odom.ground_tilt
    state.trunk_tilt = to_plan * flat(mat(measurement.rotation).z)
    state.trunk_rate = to_plan * flat(vec(measurement.angular_velocity))
    for side in range(2):
        sole = measurement.soles[side]
        state.loads[side], state.cop_moments[side] = sole.load, to_plan * sole.cop_moment
        state.shears[side], state.twists[side] = to_plan * sole.shear, sole.twist
    _estimate_centroidal(robot, measurement, reference, to_plan, base, observer, state)


@kernel
def _estimate_base(
    robot: Robot, measurement: Measurement, reference: Reference, base: BaseFilter
) -> None:
    planned, dt, odom = reference.now, reference.dt, base.odom
    load = max(planned.force[2], measurement.soles[LEFT].load + measurement.soles[RIGHT].load)
    support = LEFT if measurement.support[LEFT] > 0.5 else RIGHT
    skids, inertial_velocity = detect_skid(robot, measurement, support, dt, base)
    # Just before and after a flight, a sole slides and rolls.
    if load < robot.balance.firm_load * robot.body.mass * GRAVITY or is_flight(planned):
        dead_reckon(measurement, vec(odom.trunk_velocity), dt, odom)
    elif skids:
        dead_reckon(measurement, inertial_velocity, dt, odom)
    else:
        place_by_sole(measurement, support, odom)
    stands = dt > 0.0 and measurement.unsettled == 0.0
    base.standing = base.standing + dt if stands else 0.0
    fuse_velocity(robot, measurement, dt, base)
    if not is_flight(planned):
        filter_ground_tilt(robot, measurement, dt, odom)


@kernel
def _estimate_centroidal(
    robot: Robot,
    measurement: Measurement,
    reference: Reference,
    to_plan: complex,
    base: BaseFilter,
    observer: DcmFilter,
    state: EstimatedState,
) -> None:
    """Set the CoM, the ZMP and the DCM. `to_plan` turns odom's axes into the plan frame's."""
    planned, masses, forward = reference.now, robot.masses, heading(mean_yaw(reference.now))
    left, right = measurement.soles[LEFT], measurement.soles[RIGHT]
    trunk, bias = flat(vec(measurement.p_plan_trunk)), forward * observer.bias
    com = to_plan * flat(vec(measurement.first_moment)) * (1.0 / robot.body.mass)
    state.com, state.com_bias, state.zmp = trunk + com + bias, bias, planned.zmp
    if left.load + right.load > robot.balance.contact_load * robot.body.mass * GRAVITY:
        moment = flat(vec(left.position) * left.load + vec(right.position) * right.load)
        zmp = (moment + left.cop_moment + right.cop_moment) * (1.0 / (left.load + right.load))
        state.zmp = trunk + to_plan * zmp

    dcm = measure_dcm(robot, measurement, vec(base.odom.trunk_velocity))
    momentum = planned.pitch_momentum * forward * to_plan.conjugate()  # is not the pendulum's
    dcm -= momentum * (masses.omega / (masses.pendulum_mass * GRAVITY))
    dcm = trunk + to_plan * dcm + bias
    predict_dcm(robot, reference, measurement.lost_time, state.zmp, observer)
    if reference.dt == 0.0:
        observer.dcm = dcm
    elif measurement.after_gap:
        # In a gap the servos jerk the trunk, unseen by the accelerometer, but hardly move the DCM.
        # So the trunk's velocity is corrected instead, to the one that gives the predicted DCM.
        change = (observer.dcm - dcm) * masses.omega * heading(measurement.plan_yaw)
        put(base.fused_velocity, vec(base.fused_velocity) + raised(change, 0.0))
    else:
        correct_dcm(robot, dcm, forward, reference, observer)
    state.dcm, observer.zmp = observer.dcm, state.zmp
