"""From the `BodyCommand` to the `JointCommand`."""

from balance_controller.adaptation.gains import gains_in_force
from balance_controller.interfaces import (
    BodyCommand,
    EstimatedState,
    JointCommand,
    Reference,
    SoleCommand,
)
from balance_controller.whole_body.torques import joint_torque
from biped_core.compute.jit import compiled, kernel
from biped_core.geometry.spatial import inner, mat, raised, vec
from biped_core.messages.setpoint import mean_yaw
from biped_core.model.body import KNEE, LEFT, RIGHT
from biped_core.model.kinematics import Frame
from biped_core.model.robot import Robot
from biped_core.motion.inverse_kinematics import Posture, solve_ik, start_posture
from biped_core.plugins import Setup


class IkSolver:
    """Damped least-squares IK, the torques of the desired wrenches, and damping of the trunk."""

    def __init__(self, setup: Setup) -> None:
        self._robot, self._posture = setup.robot, Posture.zeros()
        inputs = EstimatedState.zeros(), Reference.zeros(), BodyCommand.zeros()
        _solve(self._robot, Posture.zeros(), *inputs, JointCommand.zeros())  # compiles

    def update(
        self, state: EstimatedState, reference: Reference, body: BodyCommand, joints: JointCommand
    ) -> None:
        """See `Solver.update`."""
        _solve(self._robot, self._posture, state, reference, body, joints)


@compiled
def _solve(
    robot: Robot,
    posture: Posture,
    state: EstimatedState,
    reference: Reference,
    body: BodyCommand,
    joints: JointCommand,
) -> None:
    if reference.dt == 0.0:
        start_posture(robot, posture, mean_yaw(reference.now))
    soles = _frame(body.soles[LEFT]), _frame(body.soles[RIGHT])
    solve_ik(robot, posture, vec(body.com), mat(body.trunk_rotation), soles)

    planned, trunk_rate = reference.ahead, raised(state.trunk_rate, 0.0)
    damping = gains_in_force(robot, reference).trunk_damping
    for side in range(2):
        chain, wrench = posture.chains[side], body.soles[side].wrench
        contact = soles[side].position + raised(wrench.cop, 0.0), vec(planned.force) * wrench.share
        accelerations = vec(planned.acceleration), vec(planned.feet[side].acceleration)
        for index in range(6):
            link, joint = chain.links[index], 6 * side + index
            joints.positions[joint] = link.angle
            joints.torques[joint] = joint_torque(robot, chain, side, index, contact, accelerations)
            # The trunk oscillates on the servos of the loaded hip, so those damp its rate.
            rate = inner(trunk_rate, vec(link.axis)) if index < KNEE else 0.0
            joints.offsets[joint] = damping * rate * wrench.share


@kernel
def _frame(sole: SoleCommand) -> Frame:
    return Frame(vec(sole.position), mat(sole.rotation))
