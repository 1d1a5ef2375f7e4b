"""One cycle of the generator: the phases laid anew, and the CoM resolved over them."""

from functools import partial
from typing import Any

from biped_core.body import LEFT
from biped_core.jit import compiled, kernel
from biped_core.plan import Plan, dcm_at, feet_at, pendulum_at, plan_stand, zmp_at
from biped_core.planar import clip_to_box, heading
from biped_core.reach import stance_soles, step_box
from biped_core.record import Record
from biped_core.records import BOTH, Estimate, Footsteps, Limits, Progress
from biped_core.robot import Robot
from biped_core.swing import within_reach
from gait_planner.feedback import excess_dcm, followed_share
from gait_planner.levers import Levers, add_lever, pull
from gait_planner.ugurlu.knees import measure_knees
from gait_planner.ugurlu.phases import Pen, begin_anew, lay_phases
from gait_planner.ugurlu.range import longest_flight
from gait_planner.ugurlu.resolve import Equation, com_at, needed_dcm, write_pieces
from gait_planner.ugurlu.script import CROUCH, RUNNING, STAND, Script, catch_up, report, take_orders
from gait_planner.ugurlu.zmp import Knots, add_knot_levers, lay_knots, move_knots

_SLACK = 1e-4  # [1/s] see `levers.py`


class Work(Record):
    """The generator's memory, and its room for work."""

    script: Script
    previous: Plan
    pen: Pen
    knots: Knots
    equation: Equation
    levers: Levers


class UgurluGenerator:
    """Support phases resolved with the angular momentum, joined by ballistic flights."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._knees = measure_knees(robot)
        self.begin()

    def narrow(self, limits: Limits) -> None:
        """See `Generator.narrow`."""
        steps: Any = limits.steps  # a record here, and no frozen dataclass
        own = self._robot.ugurlu
        steps.max_forward = min(steps.max_forward, own.max_forward)
        steps.max_backward = min(steps.max_backward, own.max_backward)
        steps.max_sideways = min(steps.max_sideways, own.max_sideways)
        steps.max_turn = min(steps.max_turn, own.max_turn)
        steps.slow_step_time = steps.fast_step_time = own.step_time
        limits.places_feet = False
        limits.jump = [own.min_flight, self._longest(BOTH, own.max_jump)]
        limits.hop = [own.min_flight, self._longest(LEFT, own.max_hop)]

    def _longest(self, feet: int, allowed: float) -> float:
        own, plan_leap = self._robot.ugurlu, partial(self._plan_leap, feet)
        pitch = own.jump_pitch if feet == BOTH else own.hop_pitch
        allowed = min(allowed, round(self._knees.flight_for(pitch), 2))
        return longest_flight(self._robot, plan_leap, own.min_flight, allowed)

    def _plan_leap(self, feet: int, flight_time: float) -> Plan:
        """Return the plan for one flight [s] on LEFT, RIGHT or BOTH, from the stance at time 0."""
        robot, plan = self._robot, Plan.zeros()
        estimate, footsteps = Estimate.zeros(), Footsteps.zeros()
        estimate.ready, estimate.stand.height = True, robot.masses.height
        stance_soles(robot, estimate.stand.soles)
        plan_stand(robot, estimate.stand, plan)
        footsteps.leap.feet, footsteps.leap.flight_time, footsteps.leap.until = feet, flight_time, 1
        self.begin()
        self.replan(estimate, footsteps, plan, Progress.zeros())
        return plan

    def begin(self) -> None:
        """See `Generator.begin`."""
        self._work, own = Work.zeros(), self._robot.ugurlu
        longest = self._knees.flight_for(own.run_pitch)
        self._work.script.bound_flight = min(own.step_time * own.flight_share, longest)

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """See `Generator.replan`."""
        plan.knee_arm = self._knees.arm * self._robot.ugurlu.momentum
        _replan(self._robot, self._work, estimate, footsteps, plan, progress)


@compiled
def _replan(
    robot: Robot,
    work: Work,
    estimate: Estimate,
    footsteps: Footsteps,
    plan: Plan,
    progress: Progress,
) -> None:
    script, now, omega = work.script, estimate.time, robot.masses.omega
    work.previous = plan
    zmp = zmp_at(plan, now)
    c, velocity = com_at(robot, plan, now, pendulum_at(plan, omega, now))
    velocity += _excess(robot, plan, estimate) * (omega * followed_share(robot))

    catch_up(script, work.previous, plan, now)
    if script.phases[0].kind == STAND:
        begin_anew(robot, script, plan, STAND)
    if estimate.halted:  # keep to the tail that is laid, which stops sooner than any order
        script.leap.until = 0
    elif estimate.ready and take_orders(robot, script, footsteps):
        begin_anew(robot, script, plan, CROUCH)
    mismatch = _lay(robot, work, plan, zmp, (c, velocity))
    if plan.swing_count:
        _move_footholds(robot, work, plan, mismatch)
        mismatch = _lay(robot, work, plan, zmp, (c, velocity))
    velocity -= pull(work.levers, mismatch, _SLACK)[1] * work.equation.rate
    move_knots(work.levers, work.knots)
    write_pieces(robot, script, work.knots, work.equation, (c, velocity), plan)
    report(script, plan, estimate, progress)


@kernel
def _excess(robot: Robot, plan: Plan, estimate: Estimate) -> complex:
    """Return the part [m] of the DCM error that the balancer cannot answer.

    On one foot or none, that is all beyond what a sole can hold: a flight has no ZMP to go by.
    """
    left, right = feet_at(robot, plan, estimate.time)
    if left.phase < 0.0 and right.phase < 0.0:
        return excess_dcm(robot, plan, estimate)
    error = estimate.dcm - dcm_at(plan, robot.masses.omega, estimate.time)
    forward = heading(0.5 * (left.yaw + right.yaw))
    held = robot.body.sole_corner * (
        robot.ugurlu.dead_band * robot.balance.zmp_area / robot.balance.dcm_gain
    )
    return error - forward * clip_to_box(error * forward.conjugate(), -held, held)


@kernel
def _lay(
    robot: Robot, work: Work, plan: Plan, zmp: complex, com: tuple[complex, complex]
) -> complex:
    """Lay the phases and the ZMP, and return by how much [m] the DCM misses what they need."""
    lay_phases(robot, work.script, work.pen, plan)
    lay_knots(robot, work.script, plan, zmp, work.knots)
    needed = needed_dcm(robot, work.script, plan, work.knots, work.equation)
    add_knot_levers(robot, work.knots, work.levers)
    return com[0] + com[1] * (1.0 / work.equation.rate) - needed


@kernel
def _move_footholds(robot: Robot, work: Work, plan: Plan, mismatch: complex) -> None:
    """Share the `mismatch` [m] between the ZMP and the footholds, and keep the footholds' part."""
    script, levers, knots, settings = work.script, work.levers, work.knots, robot.ugurlu
    first = levers.count
    for index in range(plan.swing_count):
        swing, step, shift = plan.swings[index], script.steps[index], script.shifts[index]
        if step.fixed:
            script.shifts[index] = 0j
            continue
        weight = 0.0  # a foothold takes all later ones along
        for later in range(knots.count):
            weight += knots.items[later].weight * (knots.items[later].time >= swing.land_time)
        forward = heading(swing.target.yaw - step.offset.yaw)
        box = _shift_box(robot, script, plan, index)
        gain = weight / settings.step_cost
        add_lever(levers, index, forward, box, weight, gain, settings.step_dead_zone)
        mismatch += weight * forward * shift
    pull(levers, mismatch, 1.0 / robot.gait.rest_cost)
    for index in range(first, levers.count):
        script.shifts[levers.items[index].owner] = levers.items[index].value


@kernel
def _shift_box(robot: Robot, script: Script, plan: Plan, index: int) -> tuple[complex, complex]:
    """Return the corners [m] of the shifts that the leg can reach and the foot can make in time."""
    swing, step, shift = plan.swings[index], script.steps[index], script.shifts[index]
    span = swing.arrive_time - swing.since
    if span < robot.gait.freeze_time:
        return shift, shift
    low, high = -robot.body.sole_corner, robot.body.sole_corner
    if script.leap.feet == RUNNING:
        low, high = step_box(robot, step.side, step.offset.yaw)
        low, high = low - step.offset.xy, high - step.offset.xy
    coast, room = within_reach(swing.xy, span, robot.gait.swing_acceleration)
    coast = (coast - swing.target.xy) * heading(step.offset.yaw - swing.target.yaw) + shift
    near, far = coast - complex(room, room), coast + complex(room, room)
    return clip_to_box(near, low, high), clip_to_box(far, low, high)
