"""The hips' deflection behind their encoders, from the torques that the feet's wrenches imply."""

from typing import Annotated

from balance_controller.interfaces import Measurement, PerJoint
from balance_controller.whole_body.torques import joint_torque
from biped_core.compute.jit import kernel
from biped_core.compute.record import Record
from biped_core.geometry.spatial import UP, about, inner, raised, vec
from biped_core.messages.setpoint import Setpoint
from biped_core.model.body import KNEE
from biped_core.model.compliance import flex_compliance
from biped_core.model.kinematics import Chain
from biped_core.model.robot import Robot


class Legs(Record):
    """The legs as last measured."""

    chains: Annotated[list[Chain], 2]
    flex: PerJoint  # [rad] of each link from its encoder
    flex_rates: PerJoint  # [rad/s]


@kernel
def update_flex(
    robot: Robot, measurement: Measurement, planned: Setpoint, dt: float, legs: Legs
) -> None:
    """Advance as a damped spring does: flex_filter * flex' = -compliance * torque - flex.

    The links' own inertia is taken from the `planned` accelerations.
    """
    R_odom_plan = about(UP, measurement.plan_yaw)
    for side in range(2):
        sole, chain, foot = measurement.soles[side], legs.chains[side], planned.feet[side]
        contact = vec(sole.position), raised(sole.shear, sole.load)
        moment = raised(-1j * sole.cop_moment, 0.0)
        motion = R_odom_plan @ vec(planned.acceleration), R_odom_plan @ vec(foot.acceleration)
        for index in range(KNEE):
            joint, flex = 6 * side + index, 0.0
            compliance = flex_compliance(robot, side, index)
            if compliance > 0.0:
                torque = joint_torque(robot, chain, side, index, contact, motion)
                flex = compliance * (inner(moment, vec(chain.links[index].axis)) - torque)
            legs.flex_rates[joint] = (flex - legs.flex[joint]) / (robot.balance.flex_filter + dt)
            legs.flex[joint] += legs.flex_rates[joint] * dt
