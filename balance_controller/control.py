"""One 1 ms tick: estimate, feed back, solve the joints, and keep the targets safe."""

from typing import Annotated

from balance_controller.estimation.base import observe_at_rest
from balance_controller.estimation.dcm import bridge_gap
from balance_controller.estimation.estimator import observe
from balance_controller.estimation.fallbacks import Asked, felt_soles, find_attitude
from balance_controller.estimation.measurement import Attitude, Sole, Sums, measure
from balance_controller.estimation.observer import Observer
from balance_controller.sensing import Sensing, note_free_foot, screen
from balance_controller.sensing.tare import Tares, tare_foot
from balance_controller.stabilization.admittance import Give, as_gripping, give_way, start_giving
from balance_controller.supervision.guards import (
    OFF,
    RUNAWAY,
    STUCK,
    SWAPPED,
    TURNED,
    Guards,
    clear_guards,
    find_alarms,
    is_stuck,
    note_upset,
    runs_away,
    shakes,
)
from balance_controller.supervision.survey import Survey, find_standstill, take_survey
from balance_controller.supervision.tracking import Tracking, hold_back, joints_are_off
from balance_controller.supervision.wiring import Wiring, feet_are_swapped, imu_yaw, weigh_wiring
from balance_controller.whole_body.solver import solve_joints
from balance_controller.whole_body.targets import (
    Targets,
    begin_rise,
    ease,
    expect_joints,
    limit_targets,
)
from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record
from biped_core.messages.estimate import Estimate
from biped_core.messages.plan import Foot, Plan, dcm_at, feet_at, load_at, zmp_at
from biped_core.messages.readings import Readings
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.kinematics import Chain
from biped_core.model.robot import Robot
from biped_core.motion.inverse_kinematics import Posture, start_posture
from biped_core.motion.wrench_distribution import distribute_wrench, nearest_zmp

OPEN_LOOP, STARTING, RISING, BALANCING = range(4)

_EARLIEST = 0.2  # [of settle_time] after which a robot steps rather than tip over
_TRIAL_TIME = 3.0  # [s] of feedback, after which it is not what shakes a standing robot


class Control(Record):
    """What the balancer remembers."""

    mode: int  # OPEN_LOOP, in which `targets.wanted` is given; STARTING for one tick; and so on
    began: float  # [s] when it last was STARTING
    tipping: bool  # while RISING: the DCM is over no sole, nor between the two
    sensing: Sensing
    chain: Chain
    survey: Survey  # until BALANCING
    observer: Observer
    guards: Guards
    tracking: Tracking
    wiring: Wiring
    tares: Tares
    asked: Asked
    gives: Annotated[list[Give], 2]
    posture: Posture
    targets: Targets


@compiled
def tick(
    robot: Robot,
    control: Control,
    raw: Readings,
    plan: Plan,
    estimate: Estimate,
    now: float,
    dt: float,
    gap: float,
) -> int:
    """Update the targets and `estimate` to `now` [s], and return the alarms.

    The sample counts for `dt` [s], and its stamp is `gap` [s] after the last.
    """
    sensing, targets, guards = control.sensing, control.targets, control.guards
    bridge_gap(robot, control.observer, plan, now, dt, gap, estimate)
    estimate.time, balancing = now, control.mode != OPEN_LOOP
    if plan.memory.known:  # kept for planners that are restarted
        estimate.memory = plan.memory
    feet = feet_at(robot, plan, now)
    for side in range(2):
        free = control.asked.shares[side] < robot.balance.contact_load or feet[side].phase >= 0.0
        if control.mode >= RISING and free:
            note_free_foot(raw, side, feet[side].phase, sensing)
    sensing.strict = balancing
    screen(robot, raw, dt, gap, sensing)

    attitude = find_attitude(
        robot, control.observer, sensing, control.chain, plan, feet, balancing, estimate, dt
    )
    sums, soles = measure(robot, sensing.readings, control.chain, attitude)
    if control.mode != BALANCING:
        take_survey(attitude, soles, control.survey)
    upset, fade = control.observer.upset > 0.0, 0.0
    alarms = OFF * joints_are_off(robot, control.tracking, sensing, dt)
    alarms += STUCK * is_stuck(robot, guards, control.tracking, sensing, targets, upset, dt)
    if not balancing:
        _rest(robot, control, soles, estimate)
    else:
        for side in range(2):
            tare_foot(robot, control.tares[side], side, feet[side], soles, dt, sensing)
        if not control.wiring.closed:
            alarms += _check_wiring(robot, control, attitude, (sums, soles), feet, dt)
        soles = felt_soles(robot, sensing, soles, feet, control.asked, estimate)
        alarms += find_alarms(robot, guards, sensing, attitude, soles, feet, dt)
        _balance(robot, control, attitude, (sums, soles), plan, feet, estimate, dt)
        hold_back(robot, control.tracking, targets)
        fade = 1.0 - ease((now - control.began) / targets.rise_time)
        error = abs(estimate.dcm - dcm_at(plan, robot.masses.omega, now))
        note_upset(robot, control.observer, soles, error, dt)
        if control.mode == RISING:
            outside = estimate.dcm - nearest_zmp(robot, feet[LEFT], feet[RIGHT], estimate.dcm)
            control.tipping = abs(outside) > 0.5 * robot.gait.step_threshold
        if now < control.began + robot.balance.settle_time:
            alarms |= RUNAWAY * runs_away(robot, guards, error)
    limit_targets(robot, targets, fade, dt)
    expect_joints(robot, targets, dt, sensing)
    return alarms


def has_risen(robot: Robot, control: Control, estimate: Estimate) -> bool:
    """Return whether the robot has reached its stance, or is tipping and needs a step at once."""
    wait = _EARLIEST * robot.balance.settle_time if control.tipping else control.targets.rise_time
    return bool(estimate.time >= control.began + wait)


@kernel
def _check_wiring(
    robot: Robot,
    control: Control,
    attitude: Attitude,
    body: tuple[Sums, tuple[Sole, Sole]],
    feet: tuple[Foot, Foot],
    dt: float,
) -> int:
    """Return the alarms for sensors that contradict each other, until a foot first lifts."""
    wiring = control.wiring
    wiring.closed = feet[LEFT].phase >= 0.0 or feet[RIGHT].phase >= 0.0
    for sensor in range(4):
        if control.sensing.ages[sensor] > robot.safety.sensor_timeout or control.observer.after_gap:
            wiring.time = 0.0  # the filters begin anew
            return 0
    weigh_wiring(robot, wiring, control.sensing, attitude, body, dt)
    alarms = SWAPPED * feet_are_swapped(robot, wiring) + TURNED * (imu_yaw(wiring) != 0.0)
    return alarms + RUNAWAY * (wiring.time < _TRIAL_TIME and shakes(control.guards, attitude, dt))


@kernel
def _rest(robot: Robot, control: Control, soles: tuple[Sole, Sole], estimate: Estimate) -> None:
    """Without feedback: keep odom, and the stand from which balancing would begin."""
    observe_at_rest(control.observer, soles)
    find_standstill(robot, control.observer, soles, estimate.standstill)
    estimate.T_odom_plan.xy, estimate.T_odom_plan.z, estimate.T_odom_plan.yaw = 0j, 0.0, 0.0
    clear_guards(control.guards)
    control.asked.shares[LEFT] = control.asked.shares[RIGHT] = 0.5
    for index in range(12):
        control.targets.sag[index] = 0.0


@kernel
def _balance(
    robot: Robot,
    control: Control,
    attitude: Attitude,
    body: tuple[Sums, tuple[Sole, Sole]],
    plan: Plan,
    feet: tuple[Foot, Foot],
    estimate: Estimate,
    dt: float,
) -> None:
    """Ask for the ZMP that corrects the DCM, let the soles give way to it, and solve the joints."""
    now, starting = estimate.time, control.mode == STARTING
    dt = 0.0 if starting else dt
    control.asked.load = load = load_at(robot, plan, feet, now)
    seen = observe(robot, control.observer, attitude, body, plan, feet, load, dt, estimate)
    if starting:
        start_giving(control.gives, feet, seen)
        start_posture(robot, control.posture, 0.5 * (feet[LEFT].yaw + feet[RIGHT].yaw))
    correction = robot.balance.dcm_gain * (estimate.dcm - dcm_at(plan, robot.masses.omega, now))
    left, right = as_gripping(control.gives, feet)
    wanted = distribute_wrench(robot, left, right, zmp_at(plan, now) + correction)
    control.asked.shares[LEFT], control.asked.shares[RIGHT] = wanted.shares
    control.asked.centres[LEFT], control.asked.centres[RIGHT] = wanted.cops
    ahead = now + robot.balance.lead
    feet = feet_at(robot, plan, ahead)
    give_way(robot, control.gives, feet, seen, wanted, load, dt)
    solve_joints(
        robot, control.posture, control.gives, plan, ahead, feet, seen, correction, control.targets
    )
    for side in range(2):
        estimate.contact[side] = control.gives[side].contact
    if starting:
        begin_rise(robot, control.targets)
        control.mode, control.began, control.observer.placed = RISING, now, True
