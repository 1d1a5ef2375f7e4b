"""The two ends of each tick: screen the sensors before the feedback, and limit its result after."""

from typing import Annotated

from balance_controller.adaptation.joints import JointFits, possible_lag, watch_joints
from balance_controller.adaptation.prediction import (
    History,
    awaits_touchdown,
    evaluate_reference,
    predicted_dcm,
    remember,
)
from balance_controller.adaptation.shaking import Shaking, watch_shaking
from balance_controller.estimation.base import place_at_rest
from balance_controller.interfaces import (
    BodyCommand,
    EstimatedState,
    FootWrench,
    JointCommand,
    Measurement,
    Reference,
)
from balance_controller.sensing.attitude import Attitude, find_attitude
from balance_controller.sensing.fallbacks import assume_desired_wrench, attitude_from_legs
from balance_controller.sensing.feet import note_free_foot
from balance_controller.sensing.flex import Legs, update_flex
from balance_controller.sensing.health import LEFT_FOOT, Sensing
from balance_controller.sensing.measurement import locate_plan_frame, measure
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
from balance_controller.supervision.wiring import (
    Wiring,
    feet_are_swapped,
    gyro_is_reversed,
    imu_yaw,
    torques_disagree,
    update_wiring,
)
from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record, Triple
from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import flat, put, vec
from biped_core.messages.estimate import Estimate
from biped_core.messages.readings import Readings
from biped_core.messages.setpoint import as_foot
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot
from biped_core.motion.wrench_distribution import nearest_zmp

OPEN_LOOP, STARTING, RISING, BALANCING = range(4)

_EARLIEST = 0.2  # [of settle_time] after which a robot steps rather than tip over
_TRIAL_TIME = 3.0  # [s] of feedback, after which it is not what shakes a standing robot
_SPENT = 0.95  # `back_off`, past which lower gains will not end the shaking
_SETTLING = 6.0  # [s] in which an IMU's own filter forgets a walk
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
    desired_force: Triple  # [N] on both feet, in the last tick
    desired: Annotated[list[FootWrench], 2]  # of each foot, likewise
    sensing: Sensing
    tares: Annotated[list[Tare], 2]
    attitude: Attitude
    legs: Legs
    history: History
    joint_fits: JointFits
    shaking: Shaking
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
    if supervisor.mode <= STARTING:
        supervisor.history.count = 0
    evaluate_reference(robot, supervisor.history, supervisor.targets.sent, now, dt, reference)
    if supervisor.mode == STARTING:
        reference.dt = 0.0

    for side in range(2):
        unloaded = supervisor.desired[side].share < robot.balance.contact_load
        if supervisor.mode >= RISING and (unloaded or feet[side].phase >= 0.0):
            note_free_foot(robot, raw, side, feet[side].phase, sensing)
    sensing.closed_loop = closed_loop
    screen(robot, raw, dt, gap, sensing)
    attitude, legs, ground = supervisor.attitude, supervisor.legs, state.odom.ground_tilt
    find_attitude(robot, sensing, legs, supervisor.has_balanced, dt, attitude, measurement)
    if measurement.imu_dead and closed_loop:
        measure(robot, sensing.readings, legs, measurement)
        attitude_from_legs(reference.now, ground, dt, measurement)
    measure(robot, sensing.readings, legs, measurement)
    if supervisor.mode != BALANCING:
        take_static_sample(measurement, supervisor.static)

    monitors, tracking = supervisor.monitors, supervisor.tracking
    measurement.disturbed = monitors.disturbed > 0.0
    moves = closed_loop and (reference.plan.swing_count > 0 or measurement.disturbed)
    measurement.unsettled = _SETTLING if moves else max(measurement.unsettled - dt, 0.0)
    lag = robot.balance.lead + reference.delay
    if lost > 0.0:  # the joints have gone on toward the targets that were held
        expect_joints(supervisor.targets, lag, lost, sensing)
    lag += possible_lag(supervisor.joint_fits, supervisor.shaking.shook != 0)
    alarms = OFF * joints_are_off(robot, tracking, sensing, measurement.after_gap, lag, dt)
    alarms += STUCK * is_stuck(robot, monitors, tracking, sensing, supervisor.targets, dt)
    if closed_loop:
        for side in range(2):
            tare_foot(robot, supervisor.tares[side], side, feet[side], measurement, dt, sensing)
        if not supervisor.wiring.closed:
            alarms += _check_wiring(robot, supervisor, measurement, reference)
        for side in range(2):
            if sensing.ages[LEFT_FOOT + side] > robot.safety.sensor_timeout:
                desired, force = supervisor.desired[side], vec(supervisor.desired_force)
                sole, plan_yaw = measurement.soles[side], measurement.plan_yaw
                assume_desired_wrench(robot, feet[side], desired, force, plan_yaw, sole)
        alarms += find_alarms(robot, monitors, sensing, measurement, reference.now, dt)
        locate_plan_frame(reference.now, measurement)
        watch_shaking(robot, supervisor.shaking, measurement, reference)
        watch_joints(
            robot,
            supervisor.joint_fits,
            supervisor.shaking.shook != 0,
            sensing,
            supervisor.history,
            supervisor.targets,
            measurement,
            reference,
        )
    update_flex(robot, measurement, reference.now, dt, legs)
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
    history = supervisor.history
    estimate.time = history.due.time
    if reference.plan.memory.known:  # kept for planners that are restarted
        estimate.memory = reference.plan.memory
    if supervisor.mode == OPEN_LOOP:
        _rest(robot, supervisor, measurement, state, estimate)
    else:
        set_desired(robot, reference, joints, supervisor.targets)
        _blend(robot, supervisor, estimate.time)
        hold_back(robot, supervisor.tracking, supervisor.targets)
        _watch_balance(robot, supervisor, measurement, reference, state.dcm)
        _report(history, measurement, reference, state, body, estimate)
        remember(history, supervisor.targets.sent, reference, body)
        put(supervisor.desired_force, vec(reference.now.force))
        for side in range(2):
            supervisor.desired[side] = body.soles[side].wrench_now
    limit_targets(robot, supervisor.targets, estimate.time, supervisor.dt)
    lag = robot.balance.lead + reference.delay
    expect_joints(supervisor.targets, lag, supervisor.dt, supervisor.sensing)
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
    update_wiring(robot, wiring, sensing, measurement, dt)
    alarms = SWAPPED * feet_are_swapped(robot, wiring) + TURNED * (imu_yaw(wiring) != 0.0)
    spent = wiring.time < _TRIAL_TIME and supervisor.shaking.shook and reference.back_off > _SPENT
    shakes = spent and oscillates(supervisor.monitors, measurement, dt)
    return alarms + RUNAWAY * (shakes or gyro_is_reversed(wiring))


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
    error = dcm - planned.dcm
    note_disturbance(robot, monitors, measurement, abs(error), supervisor.dt)
    if supervisor.mode == RISING:
        left, right = planned.feet[LEFT], planned.feet[RIGHT]
        held = nearest_zmp(robot, as_foot(left, left.max_load), as_foot(right, right.max_load), dcm)
        supervisor.tipping = abs(dcm - held) > 0.5 * robot.gait.step_threshold
    # The ankles' gain is whole only after settle_time. From then on, a push has to be ruled out.
    elapsed = (planned.time - supervisor.began) / robot.balance.settle_time
    if elapsed < 1.0 or (elapsed < 2.0 and torques_disagree(robot, supervisor.wiring)):
        supervisor.alarms |= RUNAWAY * diverges(robot, monitors, error, supervisor.dt)


@kernel
def _report(
    history: History,
    measurement: Measurement,
    reference: Reference,
    state: EstimatedState,
    body: BodyCommand,
    estimate: Estimate,
) -> None:
    """The DCM and the contacts are predicted for the planner's time."""
    estimate.com, estimate.zmp = state.com, state.zmp
    estimate.dcm = predicted_dcm(history, reference, state.dcm)
    for side in range(2):
        landed = body.soles[side].contact != 0
        estimate.contact[side] = landed or awaits_touchdown(history, reference, side)
    p_odom_trunk, p_plan_trunk = vec(state.odom.trunk_position), vec(measurement.p_plan_trunk)
    T_odom_plan, to_odom = estimate.T_odom_plan, heading(measurement.plan_yaw)
    T_odom_plan.xy = flat(p_odom_trunk) - flat(p_plan_trunk) * to_odom
    T_odom_plan.z, T_odom_plan.yaw = p_odom_trunk.z - p_plan_trunk.z, measurement.plan_yaw
