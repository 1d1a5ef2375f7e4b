"""The two ends of each tick: screen the sensors before the feedback, and limit its result after."""

from typing import Annotated

from balance_controller.estimation.base import place_at_rest
from balance_controller.interfaces import (
    BodyCommand,
    EstimatedState,
    FootWrench,
    JointCommand,
    Measurement,
    Reference,
)
from balance_controller.sensing.fallbacks import assume_desired_wrench, attitude_from_legs
from balance_controller.sensing.feet import note_free_foot
from balance_controller.sensing.health import IMU, LEFT_FOOT, Sensing
from balance_controller.sensing.measurement import locate_plan_frame, measure, read_imu, soles_yaw
from balance_controller.sensing.screen import screen
from balance_controller.sensing.tare import Tare, tare_foot
from balance_controller.supervision.alarms import (
    OFF,
    RUNAWAY,
    STUCK,
    SWAPPED,
    TURNED,
    Monitors,
    clear_monitors,
    diverges,
    find_alarms,
    is_stuck,
    note_disturbance,
    oscillates,
)
from balance_controller.supervision.checks import StaticSample, take_static_sample
from balance_controller.supervision.plan_feed import find_standstill
from balance_controller.supervision.targets import (
    Targets,
    begin_blend,
    expect_joints,
    limit_targets,
    rise_time,
    set_desired,
)
from balance_controller.supervision.tracking import Tracking, hold_back, joints_are_off
from balance_controller.supervision.wiring import Wiring, feet_are_swapped, imu_yaw, update_wiring
from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record
from biped_core.geometry.planar import heading, wrap
from biped_core.geometry.spatial import GRAVITY, UP, ZERO, flat, mat, put, vec, yaw_of
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import dcm_at
from biped_core.messages.readings import Readings
from biped_core.messages.setpoint import as_foot, evaluate_plan
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.kinematics import Chain
from biped_core.model.robot import Robot
from biped_core.motion.wrench_distribution import nearest_zmp

OPEN_LOOP, STARTING, RISING, BALANCING = range(4)

_EARLIEST = 0.2  # [of settle_time] after which a robot steps rather than tip over
_TRIAL_TIME = 3.0  # [s] of feedback, after which it is not what shakes a standing robot
_HOLD_MEMORY = 0.5  # [s] time constant with which `hold_ratio` forgets a gap
_FULL_HOLD = 0.04  # [s] of gaps in that time, at which it is 1


class Supervisor(Record):
    """The state of the supervision."""

    mode: int  # OPEN_LOOP, in which `targets.desired` is given; STARTING for one tick; and so on
    began: float  # [s] when it last was STARTING
    rise_time: float  # [s] from then until the joints are in the stance
    tipping: bool  # while RISING: the DCM is outside the support polygon
    handover: float  # [s] in which to blend to the feedback's next result, or 0
    has_balanced: bool  # feedback has been on, which fixes odom's heading
    imu_yaw: float  # [rad] of odom's x axis in the IMU's world
    desired_load: float  # [N] on both feet, in the last tick
    desired: Annotated[list[FootWrench], 2]  # of each foot, likewise
    sensing: Sensing
    tares: Annotated[list[Tare], 2]
    chain: Chain
    static: StaticSample  # until BALANCING
    monitors: Monitors
    tracking: Tracking
    wiring: Wiring
    targets: Targets
    dt: float  # [s] that this tick's sample counts for
    alarms: int  # the sum of those of this tick


@compiled
def before_feedback(
    robot: Robot,
    supervisor: Supervisor,
    raw: Readings,
    measurement: Measurement,
    reference: Reference,
    state: EstimatedState,
    now: float,
    dt: float,
    gap: float,
    lost: float,
) -> bool:
    """Set `measurement` and `reference` for `now` [s], and return whether feedback is on.

    The sample counts for `dt` [s], and its stamp is `gap` [s] after the last. It confirms
    that `lost` [s] passed unseen before that one.
    """
    sensing, feet, closed_loop = (
        supervisor.sensing,
        reference.now.feet,
        supervisor.mode != OPEN_LOOP,
    )
    # Past the sensors' timeout the frozen legs have moved the ZMP, so no more is predicted.
    measurement.lost_time = lost = min(lost, robot.safety.sensor_timeout)
    measurement.after_gap = gap > dt or lost > 0.0
    hold_ratio = reference.hold_ratio * (1.0 - gap / _HOLD_MEMORY) + lost / _FULL_HOLD
    reference.hold_ratio, supervisor.dt = min(hold_ratio, 1.0), dt
    _evaluate_reference(robot, now, dt, reference)
    if supervisor.mode == STARTING:
        reference.dt = 0.0

    for side in range(2):
        unloaded = supervisor.desired[side].share < robot.balance.contact_load
        if supervisor.mode >= RISING and (unloaded or feet[side].phase >= 0.0):
            note_free_foot(robot, raw, side, feet[side].phase, sensing)
    sensing.closed_loop = closed_loop
    screen(robot, raw, dt, gap, sensing)
    _find_attitude(robot, supervisor, reference, state.odom.ground_tilt, measurement)
    measure(robot, sensing.readings, supervisor.chain, measurement)
    if supervisor.mode != BALANCING:
        take_static_sample(measurement, supervisor.static)

    monitors, tracking = supervisor.monitors, supervisor.tracking
    measurement.disturbed = monitors.disturbed > 0.0
    if lost > 0.0:  # the joints have gone on toward the targets that were held
        expect_joints(robot, supervisor.targets, lost, sensing)
    alarms = OFF * joints_are_off(robot, tracking, sensing, measurement.after_gap, dt)
    alarms += STUCK * is_stuck(robot, monitors, tracking, sensing, supervisor.targets, dt)
    if closed_loop:
        for side in range(2):
            tare_foot(robot, supervisor.tares[side], side, feet[side], measurement, dt, sensing)
        if not supervisor.wiring.closed:
            alarms += _check_wiring(robot, supervisor, measurement, reference)
        for side in range(2):
            if sensing.ages[LEFT_FOOT + side] > robot.safety.sensor_timeout:
                desired, load = supervisor.desired[side], supervisor.desired_load
                sole, plan_yaw = measurement.soles[side], measurement.plan_yaw
                assume_desired_wrench(robot, feet[side], desired, load, plan_yaw, sole)
        alarms += find_alarms(robot, monitors, sensing, measurement, reference.now, dt)
        locate_plan_frame(reference.now, measurement)
    supervisor.alarms = alarms
    return closed_loop


@compiled
def after_feedback(
    robot: Robot,
    supervisor: Supervisor,
    measurement: Measurement,
    reference: Reference,
    state: EstimatedState,
    body: BodyCommand,
    joints: JointCommand,
    estimate: Estimate,
) -> int:
    """Set the joint targets and the gait planner's `estimate`, and return the tick's alarms."""
    estimate.time = reference.now.time
    if reference.plan.memory.known:  # kept for planners that are restarted
        estimate.memory = reference.plan.memory
    if supervisor.mode == OPEN_LOOP:
        _rest(robot, supervisor, measurement, state, estimate)
    else:
        set_desired(robot, joints, supervisor.targets)
        _blend(robot, supervisor, estimate.time)
        hold_back(robot, supervisor.tracking, supervisor.targets)
        _watch_balance(robot, supervisor, measurement, reference, state.dcm)
        _report(measurement, state, estimate)
        supervisor.desired_load = reference.now.force[2]
        for side in range(2):
            supervisor.desired[side] = body.soles[side].wrench_now
            estimate.contact[side] = body.soles[side].contact != 0
    limit_targets(robot, supervisor.targets, estimate.time, supervisor.dt)
    expect_joints(robot, supervisor.targets, supervisor.dt, supervisor.sensing)
    return supervisor.alarms


def compile_supervisor(robot: Robot) -> None:
    """Run one tick on records that are thrown away, so that no real one has to compile."""
    supervisor, records = (
        Supervisor.zeros(),
        (Measurement.zeros(), Reference.zeros(), EstimatedState.zeros()),
    )
    before_feedback(robot, supervisor, Readings.zeros(), *records, 0.0, 0.0, 0.0, 0.0)
    after_feedback(
        robot, supervisor, *records, BodyCommand.zeros(), JointCommand.zeros(), Estimate.zeros()
    )


def has_risen(robot: Robot, supervisor: Supervisor, now: float) -> bool:
    """Return whether the robot has reached its stance, or is tipping and needs a step at once."""
    wait = _EARLIEST * robot.balance.settle_time if supervisor.tipping else supervisor.rise_time
    return bool(now >= supervisor.began + wait)


@kernel
def _evaluate_reference(robot: Robot, now: float, dt: float, reference: Reference) -> None:
    plan, covered = reference.plan, reference.now.time + dt
    evaluate_plan(robot, plan, now, reference.now)
    evaluate_plan(robot, plan, now + robot.balance.lead, reference.ahead)
    reference.dt, reference.dcm_skip = dt, 0j
    if now > covered + 1e-9:
        reference.dcm_skip = reference.now.dcm - dcm_at(plan, robot.masses.omega, covered)


@kernel
def _find_attitude(
    robot: Robot,
    supervisor: Supervisor,
    reference: Reference,
    ground_tilt: complex,
    measurement: Measurement,
) -> None:
    """Take the IMU's attitude, or while it is dead the legs'.

    Until the first feedback, odom's x axis lies along the soles. From then on it never jumps.
    """
    readings, last = supervisor.sensing.readings, mat(measurement.rotation)
    was_dead = measurement.imu_dead
    measurement.imu_dead = supervisor.sensing.ages[IMU] > robot.safety.sensor_timeout
    if measurement.imu_dead:
        put(measurement.angular_velocity, ZERO)
        put(measurement.specific_force, UP * GRAVITY)
        if supervisor.mode != OPEN_LOOP:
            measure(robot, readings, supervisor.chain, measurement)
            attitude_from_legs(reference.now, ground_tilt, supervisor.dt, measurement)
        return
    read_imu(robot, readings, supervisor.imu_yaw, measurement)
    if not supervisor.has_balanced:
        measure(robot, readings, supervisor.chain, measurement)
        turn = soles_yaw(measurement)
    elif was_dead:
        turn = yaw_of(mat(measurement.rotation)) - yaw_of(last)
    else:
        return
    supervisor.imu_yaw = wrap(supervisor.imu_yaw + turn)
    read_imu(robot, readings, supervisor.imu_yaw, measurement)


@kernel
def _check_wiring(
    robot: Robot, supervisor: Supervisor, measurement: Measurement, reference: Reference
) -> int:
    """Return the alarms for sensors that contradict each other, until a foot first lifts."""
    wiring, sensing, dt = supervisor.wiring, supervisor.sensing, supervisor.dt
    wiring.closed = max(reference.now.feet[LEFT].phase, reference.now.feet[RIGHT].phase) >= 0.0
    for sensor in range(4):
        if sensing.ages[sensor] > robot.safety.sensor_timeout or measurement.after_gap:
            wiring.time = 0.0  # the filters begin anew
            return 0
    update_wiring(robot, wiring, sensing.readings, measurement, dt)
    alarms = SWAPPED * feet_are_swapped(robot, wiring) + TURNED * (imu_yaw(wiring) != 0.0)
    shakes = wiring.time < _TRIAL_TIME and oscillates(supervisor.monitors, measurement, dt)
    return alarms + RUNAWAY * shakes


@kernel
def _rest(
    robot: Robot,
    supervisor: Supervisor,
    measurement: Measurement,
    state: EstimatedState,
    estimate: Estimate,
) -> None:
    """Without feedback: keep odom, and the standstill from which feedback would begin."""
    place_at_rest(measurement, state.odom)
    find_standstill(robot, measurement, state.odom, estimate.standstill)
    estimate.T_odom_plan.xy, estimate.T_odom_plan.z, estimate.T_odom_plan.yaw = 0j, 0.0, 0.0
    measurement.plan_yaw = supervisor.targets.blend_time = 0.0
    clear_monitors(supervisor.monitors)
    supervisor.desired[LEFT].share = supervisor.desired[RIGHT].share = 0.5
    for index in range(12):
        supervisor.targets.deflections[index] = 0.0


@kernel
def _blend(robot: Robot, supervisor: Supervisor, now: float) -> None:
    """Begin from the last targets when feedback begins, and when one of its parts is replaced."""
    targets = supervisor.targets
    if supervisor.mode == STARTING:
        supervisor.handover = supervisor.rise_time = rise_time(robot, targets.desired, targets.sent)
        supervisor.mode, supervisor.began, supervisor.has_balanced = RISING, now, True
    if supervisor.handover > 0.0:
        begin_blend(now, supervisor.handover, targets)
        supervisor.handover = 0.0


@kernel
def _watch_balance(
    robot: Robot,
    supervisor: Supervisor,
    measurement: Measurement,
    reference: Reference,
    dcm: complex,
) -> None:
    planned, monitors = reference.now, supervisor.monitors
    error = abs(dcm - planned.dcm)
    note_disturbance(robot, monitors, measurement, error, supervisor.dt)
    if supervisor.mode == RISING:
        left, right = planned.feet[LEFT], planned.feet[RIGHT]
        held = nearest_zmp(robot, as_foot(left, left.max_load), as_foot(right, right.max_load), dcm)
        supervisor.tipping = abs(dcm - held) > 0.5 * robot.gait.step_threshold
    if planned.time < supervisor.began + robot.balance.settle_time:
        supervisor.alarms |= RUNAWAY * diverges(robot, monitors, error)


@kernel
def _report(measurement: Measurement, state: EstimatedState, estimate: Estimate) -> None:
    estimate.com, estimate.dcm, estimate.zmp = state.com, state.dcm, state.zmp
    p_odom_trunk, p_plan_trunk = vec(state.odom.trunk_position), vec(measurement.p_plan_trunk)
    T_odom_plan, to_odom = estimate.T_odom_plan, heading(measurement.plan_yaw)
    T_odom_plan.xy = flat(p_odom_trunk) - flat(p_plan_trunk) * to_odom
    T_odom_plan.z, T_odom_plan.yaw = p_odom_trunk.z - p_plan_trunk.z, measurement.plan_yaw
