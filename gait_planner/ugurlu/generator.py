"""One cycle of the generator: the phases planned anew, and the CoM resolved over them."""

from functools import partial

from biped_core.compute.jit import compiled, kernel
from biped_core.compute.record import Record, as_row
from biped_core.geometry.planar import clip_to_box, heading
from biped_core.messages.estimate import Estimate
from biped_core.messages.footsteps import BOTH, Footsteps, Limits, Progress
from biped_core.messages.plan import Plan, dcm_at, feet_at, pendulum_at, plan_standstill, zmp_at
from biped_core.model.body import LEFT
from biped_core.model.robot import Robot
from biped_core.motion.reach import stance_soles
from biped_core.plugins import Setup
from gait_planner.common.adaptation import excess_dcm, followed_share, move_waypoints
from gait_planner.common.qp import TIGHT, Qp, solve_qp
from gait_planner.generator import lower_limits, set_timing
from gait_planner.ugurlu.desired_zmp import Waypoints, add_zmp_variables, place_waypoints
from gait_planner.ugurlu.footholds import move_footholds
from gait_planner.ugurlu.knees import measure_knees
from gait_planner.ugurlu.longest_flight import longest_flight
from gait_planner.ugurlu.phases import Cursor, plan_phases, restart_phase
from gait_planner.ugurlu.resolve import Equation, com_at, needed_dcm, write_pieces
from gait_planner.ugurlu.script import (
    CROUCH,
    STANDSTILL,
    Script,
    advance,
    report_progress,
    take_commands,
)
from gait_planner.ugurlu.settings import UgurluSettings


class Work(Record):
    """The generator's state, and its scratch space."""

    script: Script
    cursor: Cursor
    points: Waypoints
    equation: Equation
    qp: Qp


class UgurluGenerator:
    """Support phases resolved with the angular momentum, joined by ballistic flights."""

    Settings = UgurluSettings

    def __init__(self, setup: Setup) -> None:
        self._robot, self._settings = setup.robot, setup.settings
        self._knees = measure_knees(setup.robot, setup.settings.sink)
        self._longest_jump = self._longest(BOTH, setup.settings.max_jump)  # [s]
        self._longest_hop = self._longest(LEFT, setup.settings.max_hop)  # [s]
        self.reset()

    def limit_commands(self, limits: Limits) -> None:
        """See `Generator.limit_commands`."""
        own = self._settings
        lower_limits(limits, max_forward=own.max_forward, max_backward=own.max_backward)
        lower_limits(limits, max_sideways=own.max_sideways, max_turn=own.max_turn)
        set_timing(limits, slow_step_time=own.step_time, fast_step_time=own.step_time)
        limits.places_feet = False
        limits.jump = [own.min_flight, self._longest_jump]
        limits.hop = [own.min_flight, self._longest_hop]

    def _longest(self, feet: int, allowed: float) -> float:
        """Return the longest flight [s], up to `allowed`, within the pitch and joint limits."""
        own, plan_leap = self._settings, partial(self._plan_leap, feet)
        pitch = own.jump_pitch if feet == BOTH else own.hop_pitch
        allowed = min(allowed, round(self._knees.flight_for(pitch), 2))
        return longest_flight(self._robot, own, plan_leap, allowed)

    def _plan_leap(self, feet: int, flight_time: float) -> Plan:
        """Return the plan for one flight [s] on LEFT, RIGHT or BOTH, from the stance at time 0."""
        robot, plan = self._robot, Plan.zeros()
        estimate, footsteps = Estimate.zeros(), Footsteps.zeros()
        estimate.ready, estimate.standstill.height = True, robot.masses.height
        stance_soles(robot, estimate.standstill.soles)
        plan_standstill(robot, estimate.standstill, plan)
        footsteps.leap.feet, footsteps.leap.flight_time, footsteps.leap.until = feet, flight_time, 1
        self.reset()
        self.replan(estimate, footsteps, plan, Progress.zeros())
        return plan

    def reset(self) -> None:
        """See `Generator.reset`."""
        self._work, own = Work.zeros(), self._settings
        self._work.script.settings = as_row(own)
        longest = self._knees.flight_for(own.run_pitch)
        self._work.script.bound_flight = min(own.step_time * own.flight_share, longest)

    def replan(
        self, estimate: Estimate, footsteps: Footsteps, plan: Plan, progress: Progress
    ) -> None:
        """See `Generator.replan`."""
        plan.momentum_arm = self._knees.arm * self._settings.momentum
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
    zmp = zmp_at(plan, now)
    position, velocity = com_at(robot, plan, now, pendulum_at(plan, omega, now))
    velocity += _excess(robot, script, plan, estimate) * (omega * followed_share(robot))

    advance(script, plan, now)
    if script.phases[0].kind == STANDSTILL:
        restart_phase(robot, script, plan, STANDSTILL)
    if estimate.halted:  # keep the planned tail, which stops sooner than any command
        script.leap.until = 0
    elif estimate.ready and take_commands(robot, script, footsteps):
        restart_phase(robot, script, plan, CROUCH)
    mismatch = _build(robot, work, plan, zmp, (position, velocity))
    if plan.swing_count:
        move_footholds(robot, script, plan, work.points, work.qp, mismatch)
        mismatch = _build(robot, work, plan, zmp, (position, velocity))
    _, residual = solve_qp(work.qp, mismatch, TIGHT)
    velocity -= residual * work.equation.rate  # the plan does not follow the residual
    move_waypoints(work.qp, work.points.items)
    write_pieces(robot, script, work.points, work.equation, (position, velocity), plan)
    report_progress(script, plan, estimate, progress)


@kernel
def _excess(robot: Robot, script: Script, plan: Plan, estimate: Estimate) -> complex:
    """Return the part [m] of the DCM error that the stabilizer cannot correct.

    On one foot or none, that is all beyond what a sole can hold: a flight has no ZMP to go by.
    """
    left, right = feet_at(robot, plan, estimate.time)
    if left.phase < 0.0 and right.phase < 0.0:
        return excess_dcm(robot, plan, estimate)
    error = estimate.dcm - dcm_at(plan, robot.masses.omega, estimate.time)
    forward = heading(0.5 * (left.yaw + right.yaw))
    share = script.settings.dead_band * robot.balance.zmp_area / robot.balance.dcm_gain
    held = robot.body.sole_corner * share
    return error - forward * clip_to_box(error * forward.conjugate(), -held, held)


@kernel
def _build(
    robot: Robot, work: Work, plan: Plan, zmp: complex, com: tuple[complex, complex]
) -> complex:
    """Plan the phases and the ZMP, and return by how much [m] the DCM misses what they need."""
    plan_phases(robot, work.script, work.cursor, plan)
    place_waypoints(robot, work.script, plan, zmp, work.points)
    needed = needed_dcm(robot, work.script, plan, work.points, work.equation)
    add_zmp_variables(robot, work.points, work.qp)
    return com[0] + com[1] * (1.0 / work.equation.rate) - needed
