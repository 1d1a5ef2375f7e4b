"""One cycle of the generator: the phases laid anew, and the CoM resolved over them."""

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
from gait_planner.feedback import excess_dcm, followed_share
from gait_planner.generator import lower_limits, set_timing
from gait_planner.knots import move_knots
from gait_planner.levers import TIGHT, Levers, pull
from gait_planner.ugurlu.desired_zmp import Knots, add_zmp_levers, lay_knots
from gait_planner.ugurlu.footholds import move_footholds
from gait_planner.ugurlu.knees import measure_knees
from gait_planner.ugurlu.longest_flight import longest_flight
from gait_planner.ugurlu.phases import Cursor, begin_anew, lay_phases
from gait_planner.ugurlu.resolve import Equation, com_at, needed_dcm, write_pieces
from gait_planner.ugurlu.script import (
    CROUCH,
    STANDSTILL,
    Script,
    catch_up,
    report_progress,
    take_orders,
)
from gait_planner.ugurlu.settings import UgurluSettings


class Work(Record):
    """The generator's memory, and its room for work."""

    script: Script
    cursor: Cursor
    knots: Knots
    equation: Equation
    levers: Levers


class UgurluGenerator:
    """Support phases resolved with the angular momentum, joined by ballistic flights."""

    Settings = UgurluSettings

    def __init__(self, setup: Setup) -> None:
        self._robot, self._settings = setup.robot, setup.settings
        self._knees = measure_knees(setup.robot, setup.settings.sink)
        self.reset()

    def limit_commands(self, limits: Limits) -> None:
        """See `Generator.limit_commands`."""
        own = self._settings
        lower_limits(limits, max_forward=own.max_forward, max_backward=own.max_backward)
        lower_limits(limits, max_sideways=own.max_sideways, max_turn=own.max_turn)
        set_timing(limits, slow_step_time=own.step_time, fast_step_time=own.step_time)
        limits.places_feet = False
        limits.jump = [own.min_flight, self._longest(BOTH, own.max_jump)]
        limits.hop = [own.min_flight, self._longest(LEFT, own.max_hop)]

    def _longest(self, feet: int, allowed: float) -> float:
        """Return the longest flight [s], up to `allowed`, that the trunk and the joints bear."""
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

    catch_up(script, plan, now)
    if script.phases[0].kind == STANDSTILL:
        begin_anew(robot, script, plan, STANDSTILL)
    if estimate.halted:  # keep to the tail that is laid, which stops sooner than any order
        script.leap.until = 0
    elif estimate.ready and take_orders(robot, script, footsteps):
        begin_anew(robot, script, plan, CROUCH)
    mismatch = _lay(robot, work, plan, zmp, (position, velocity))
    if plan.swing_count:
        move_footholds(robot, script, plan, work.knots, work.levers, mismatch)
        mismatch = _lay(robot, work, plan, zmp, (position, velocity))
    _, rest = pull(work.levers, mismatch, TIGHT)
    velocity -= rest * work.equation.rate  # what nothing can take, the plan does not follow
    move_knots(work.levers, work.knots.items)
    write_pieces(robot, script, work.knots, work.equation, (position, velocity), plan)
    report_progress(script, plan, estimate, progress)


@kernel
def _excess(robot: Robot, script: Script, plan: Plan, estimate: Estimate) -> complex:
    """Return the part [m] of the DCM error that the balancer cannot answer.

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
def _lay(
    robot: Robot, work: Work, plan: Plan, zmp: complex, com: tuple[complex, complex]
) -> complex:
    """Lay the phases and the ZMP, and return by how much [m] the DCM misses what they need."""
    lay_phases(robot, work.script, work.cursor, plan)
    lay_knots(robot, work.script, plan, zmp, work.knots)
    needed = needed_dcm(robot, work.script, plan, work.knots, work.equation)
    add_zmp_levers(robot, work.knots, work.levers)
    return com[0] + com[1] * (1.0 / work.equation.rate) - needed
