"""One 1 ms tick: estimate, feed back, solve the joints, and keep the targets safe."""

import math
from typing import Annotated

from balance_controller.admittance import Give, as_gripping, give_way
from balance_controller.estimator import Observer, Seen, observe, start_observer
from balance_controller.sensing import screen
from balance_controller.whole_body import Posture, joint_torque, place_body
from biped_core.body import KNEE, LEFT, RIGHT
from biped_core.jit import compiled, kernel
from biped_core.kinematics import Frame
from biped_core.plan import (
    Foot,
    Plan,
    dcm_at,
    feet_at,
    height_at,
    pendulum_at,
    plan_stance,
    with_feet,
    zmp_at,
)
from biped_core.planar import clip
from biped_core.reach import trunk_yaw
from biped_core.record import Record
from biped_core.records import Estimate, Readings
from biped_core.robot import Robot
from biped_core.spatial import GRAVITY, UP, about, flat, inner, put, raised, tilted, vec
from biped_core.support import share_zmp

WAITING, BALANCING, FALLEN = range(3)

_LONGEST_TICK = 0.02  # [s] after a longer gap, filters and joints move as if it were this long
_SPEED_MARGIN = 0.98  # of a joint's speed limit, against rounding in the stamps

Angles = Annotated[list[float], 12]


class Control(Record):
    """What the balancer remembers."""

    mode: int  # WAITING for every sensor, BALANCING, or FALLEN
    halted: bool  # it is to stop walking, and only keep its balance
    origin: float  # [s] stamp of the first balancing tick
    stamp: float  # [s] of the last one
    next_report: float  # [s] when the gait planner is due its next estimate
    readings: Readings
    observer: Observer
    gives: Annotated[list[Give], 2]
    posture: Posture
    wanted: Angles  # [rad] before the limits
    start_offset: Angles  # [rad] measured minus wanted at the first tick, which then fades
    rise_time: float  # [s] in which it fades
    targets: Angles  # [rad]


@compiled
def tick(robot: Robot, control: Control, raw: Readings, plan: Plan, estimate: Estimate) -> bool:
    """Update `control.targets` and `estimate`, and return whether the planner is due that."""
    if control.mode == WAITING:
        if not (screen(raw, 0.0, control.readings) and math.isfinite(raw.time)):
            return False
        _start(robot, control, raw.time, plan)
        dt = 0.0
    elif control.mode == BALANCING and control.stamp < raw.time < math.inf:
        dt = min(raw.time - control.stamp, _LONGEST_TICK)
        screen(raw, raw.time - control.stamp, control.readings)
    else:
        return False
    control.stamp = raw.time
    now = estimate.time = raw.time - control.origin

    feet = feet_at(robot, plan, now)
    seen = observe(robot, control.observer, control.readings, plan, feet, dt, estimate)
    if abs(seen.lean) > math.sin(robot.balance.fall_tilt):
        control.mode = FALLEN
        return False
    correction = robot.balance.dcm_gain * (estimate.dcm - dcm_at(plan, robot.masses.omega, now))
    left, right = as_gripping(control.gives, feet)
    wanted = share_zmp(robot, left, right, zmp_at(plan, now) + correction)
    feet = feet_at(robot, plan, now + robot.balance.lead)
    if dt == 0.0:
        control.gives[LEFT].tilt = control.gives[RIGHT].tilt = seen.slope - seen.lean
    give_way(robot, control.gives, feet, seen, wanted, dt)
    _solve_joints(robot, control, plan, now + robot.balance.lead, feet, seen, correction)
    _limit_targets(robot, control, now, dt)

    estimate.ready = now >= control.rise_time and not control.halted
    for side in range(2):
        estimate.contact[side] = control.gives[side].contact
    due = now + 0.25 * dt >= control.next_report
    if due:
        control.next_report = max(control.next_report, now - dt) + robot.gait.period
    return due


@kernel
def _start(robot: Robot, control: Control, stamp: float, plan: Plan) -> None:
    control.mode, control.origin = BALANCING, stamp
    plan_stance(robot, plan, 0.0)
    start_observer(robot, control.observer, control.readings)
    masses = robot.masses
    com = with_feet(robot, UP * masses.height, UP * masses.foot_height, UP * masses.foot_height)
    put(control.posture.trunk_from_com, vec(robot.stance_trunk) - com)
    for side in range(2):
        control.gives[side].contact, control.gives[side].grip = True, 1.0
        for index in range(6):
            control.posture.chains[side].links[index].angle = robot.stance_angles[6 * side + index]


@kernel
def _solve_joints(
    robot: Robot,
    control: Control,
    plan: Plan,
    time: float,
    feet: tuple[Foot, Foot],
    seen: Seen,
    correction: complex,
) -> None:
    """Set `control.wanted`: the plan's posture at `time`, plus what the servos will sag by."""
    left, right = as_gripping(control.gives, feet)
    x, _, x_acceleration = pendulum_at(plan, robot.masses.omega, time)
    height, _, rise = height_at(plan, time)
    over_sole = UP * robot.masses.foot_height
    pendulum, acceleration = raised(x - seen.bias, height), raised(x_acceleration, rise)
    com = with_feet(robot, pendulum, left.position + over_sole, right.position + over_sole)
    soles = (_given_way(left, control.gives[LEFT]), _given_way(right, control.gives[RIGHT]))
    yaw = trunk_yaw(robot, flat(left.position - right.position), 0.5 * (left.yaw + right.yaw))
    place_body(robot, control.posture, com, about(UP, yaw), soles)

    share, on_left, on_right = share_zmp(robot, left, right, zmp_at(plan, time) + correction)
    com_acceleration = with_feet(robot, acceleration, left.acceleration, right.acceleration)
    force = (com_acceleration + UP * GRAVITY) * robot.body.mass
    shares = (share, 1.0 - share)
    contacts = (
        (soles[LEFT].position + raised(on_left, 0.0), force * share),
        (soles[RIGHT].position + raised(on_right, 0.0), force * (1.0 - share)),
    )
    for side in range(2):
        chain, accelerations = control.posture.chains[side], (acceleration, feet[side].acceleration)
        for index in range(6):
            torque = joint_torque(robot, chain, side, index, contacts[side], accelerations)
            sag = torque / robot.body.legs[side].joints[index].stiffness
            angle = chain.links[index].angle + robot.balance.sag_compensation * sag
            if index < KNEE:  # a loaded hip steadies the trunk, which sways on it like a mast
                swaying = inner(seen.spin, vec(chain.links[index].axis))
                angle += robot.balance.trunk_damping * swaying * shares[side]
            control.wanted[6 * side + index] = angle


@kernel
def _given_way(foot: Foot, give: Give) -> Frame:
    return Frame(foot.position + UP * give.rise, tilted(give.tilt, foot.yaw))


@kernel
def _limit_targets(robot: Robot, control: Control, now: float, dt: float) -> None:
    """Start from the measured angles, and stay finite and inside the URDF's limits."""
    settings, measured = robot.balance, control.readings.joint_positions
    if dt == 0.0:
        control.rise_time = settings.settle_time
        for index in range(12):
            offset = control.start_offset[index] = measured[index] - control.wanted[index]
            control.rise_time = max(control.rise_time, abs(offset) / settings.rise_speed)
            control.targets[index] = measured[index]
    fade = 0.5 + 0.5 * math.cos(math.pi * min(now / control.rise_time, 1.0))
    for index in range(12):
        joint, last = robot.body.legs[index // 6].joints[index % 6], control.targets[index]
        target = control.wanted[index] + fade * control.start_offset[index]
        if math.isfinite(target):
            step = _SPEED_MARGIN * joint.max_speed * dt
            last = clip(target, last - step, last + step)
        control.targets[index] = clip(last, joint.lower, joint.upper)
