"""What the controller estimates and plans, copied into read-only arrays in `odom`."""

import math
from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike, NDArray

from balance_controller.balancer import Balancer
from balance_controller.supervision.supervisor import RISING
from biped_core.compute.record import Floats
from biped_core.geometry.planar import heading
from biped_core.geometry.spatial import GRAVITY, UP, flat, vec
from biped_core.messages.plan import Plan, plan_standstill, with_feet
from biped_core.messages.setpoint import Setpoint, evaluate_plan
from biped_core.model.body import SIDES
from biped_core.model.robot import Robot
from step_planner.footholds import Footstep

_UNKNOWN = complex(math.nan, math.nan)


class EstimateSnapshot(NamedTuple):
    """The state of the robot by its sensors, in `odom`. Pairs are left, right.

    What is not known is NaN: all before the first sample, and the DCM and the ZMP until feedback
    begins. The base is the URDF's root link, and a quaternion is x, y, z, w.
    """

    time: float  # [s] since the first sample
    base_position: Floats  # [m] x, y, z
    base_quaternion: Floats  # of R_odom_base
    base_linear_velocity: Floats  # [m/s] in the axes of `odom`
    base_angular_velocity: Floats  # [rad/s] likewise
    com: Floats  # [m] x, y, z
    dcm: Floats  # [m] x, y
    zmp: Floats  # [m] x, y; the planned one while the feet bear no weight
    sole_positions: Floats  # [m] 2 x 3, the centre of each sole's underside
    sole_quaternions: Floats  # 2 x 4
    loads: Floats  # [N] upward force on each sole
    contacts: NDArray[np.bool_]  # whether each is on the ground


class PlanSnapshot(NamedTuple):
    """What the plan has now, in `odom`, and its coming footsteps. Pairs are left, right.

    Until feedback begins, it is the standstill from which the plans will start.
    """

    time: float  # [s] since the first sample
    com: Floats  # [m] x, y, z
    dcm: Floats  # [m] x, y
    zmp: Floats  # [m] x, y
    sole_positions: Floats  # [m] 2 x 3
    sole_yaws: Floats  # [rad]
    contacts: NDArray[np.bool_]  # whether each sole is planned to be on the ground
    footsteps: tuple[Footstep, ...]  # that have yet to land; the last ones brake to a stand
    swing_times: Floats  # [s] a row for each of them: lift-off, touchdown


def estimate_snapshot(robot: Robot, balancer: Balancer, R_trunk_base: Floats) -> EstimateSnapshot:
    """Return the balancer's estimate as of its last tick."""
    measurement, state, to_odom = balancer.measurement, balancer.estimated_state, _ToOdom(balancer)
    R_odom_trunk, soles = np.array(measurement.rotation), np.asarray(measurement.soles)
    known = 1.0 if np.any(balancer.supervisor.attitude.last) else math.nan
    trunk = known * np.array(state.odom.trunk_position)
    com = trunk + np.array(measurement.first_moment) / robot.body.mass
    dcm = zmp = _UNKNOWN
    contacts = soles["load"] > robot.balance.contact_load * robot.body.mass * GRAVITY
    if balancer.supervisor.mode >= RISING:
        com[:2], dcm, zmp = to_odom.xy(state.com), state.dcm, state.zmp
        contacts = np.asarray(balancer.body.soles)["contact"] != 0
    return EstimateSnapshot(
        float(balancer.estimate.time),
        _frozen(trunk),
        _frozen(known * _quaternion(R_odom_trunk @ R_trunk_base)),
        _frozen(known * np.array(state.odom.trunk_velocity)),
        _frozen(known * np.array(measurement.angular_velocity)),
        _frozen(com),
        _frozen(to_odom.xy(dcm)),
        _frozen(to_odom.xy(zmp)),
        _frozen(known * np.array(state.odom.soles)),
        _frozen([known * _quaternion(rotation) for rotation in soles["rotation"]]),
        _frozen(known * soles["load"]),
        _frozen(contacts),
    )


def plan_snapshot(robot: Robot, balancer: Balancer) -> PlanSnapshot:
    """Return the plan as of the balancer's last tick."""
    now, to_odom = float(balancer.estimate.time), _ToOdom(balancer)
    plan, planned = balancer.feed.plan, balancer.reference.now
    if balancer.supervisor.mode < RISING:
        plan_standstill(robot, balancer.estimate.standstill, plan := Plan.zeros())
        evaluate_plan(robot, plan, now, planned := Setpoint.zeros())
    soles, over_sole = [vec(foot.position) for foot in planned.feet], UP * robot.masses.foot_height
    com = with_feet(robot, vec(planned.pendulum), soles[0] + over_sole, soles[1] + over_sole)
    swings = [swing for swing in plan.swings[: plan.swing_count] if swing.land_time > now]
    footsteps = tuple(
        Footstep(
            SIDES[swing.side],
            *to_odom.xyz(swing.target.xy, swing.target.z),
            to_odom.yaw + float(swing.target.yaw),
        )
        for swing in swings
    )
    return PlanSnapshot(
        now,
        _frozen(to_odom.xyz(flat(com), com.z)),
        _frozen(to_odom.xy(planned.dcm)),
        _frozen(to_odom.xy(planned.zmp)),
        _frozen([to_odom.xyz(flat(sole), sole.z) for sole in soles]),
        _frozen([to_odom.yaw + foot.yaw for foot in planned.feet]),
        _frozen([foot.phase < 0.0 for foot in planned.feet]),
        footsteps,
        _frozen(np.reshape([(swing.lift_time, swing.land_time) for swing in swings], (-1, 2))),
    )


class _ToOdom:
    """Takes points from the plan frame into `odom`."""

    def __init__(self, balancer: Balancer) -> None:
        self._T_odom_plan = balancer.estimate.T_odom_plan
        self.yaw = float(self._T_odom_plan.yaw)

    def xy(self, point: complex) -> tuple[float, float]:
        point = self._T_odom_plan.xy + heading(self.yaw) * point
        return float(point.real), float(point.imag)

    def xyz(self, point: complex, z: float) -> tuple[float, float, float]:
        return *self.xy(point), float(self._T_odom_plan.z + z)


def _quaternion(rotation: Floats) -> Floats:
    return np.array(pin.Quaternion(np.array(rotation)).coeffs())


def _frozen(values: ArrayLike) -> NDArray[Any]:
    array = np.array(values)
    array.flags.writeable = False
    return array
