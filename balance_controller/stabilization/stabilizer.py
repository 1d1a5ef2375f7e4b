"""From the `EstimatedState` to the `BodyCommand`."""

from balance_controller.adaptation.gains import gains_in_force
from balance_controller.adaptation.prediction import predicted_error
from balance_controller.interfaces import BodyCommand, EstimatedState, Reference
from balance_controller.stabilization.admittance import (
    Admittance,
    load_limited_feet,
    start_admittance,
    update_admittance,
)
from biped_core.compute.jit import compiled
from biped_core.geometry.spatial import UP, about, flat, put, put_matrix, raised, tilted, vec
from biped_core.model.robot import Robot
from biped_core.motion.inverse_kinematics import com_and_yaw
from biped_core.motion.wrench_distribution import distribute_wrench
from biped_core.plugins import Setup


class DcmStabilizer:
    """The built-in stabilizer: desired ZMP = planned ZMP + dcm_gain * (DCM - planned DCM).

    It distributes that ZMP between the feet, and moves each sole by an admittance law until it
    bears its part. For another feedback law, subclass it and call `track_zmp` from `update`.

    Args:
        setup: The robot and its settings.
    """

    def __init__(self, setup: Setup) -> None:
        self.__robot, self.__admittance = setup.robot, Admittance.zeros()
        records = EstimatedState.zeros(), Reference.zeros(), BodyCommand.zeros()
        _stabilize(setup.robot, Admittance.zeros(), *records, False, 0j)  # compiles

    def update(self, state: EstimatedState, reference: Reference, body: BodyCommand) -> None:
        """Write the whole of `body`.

        Args:
            state: The estimator's result.
            reference: The plan, and the time step.
            body: The result.
        """
        _stabilize(self.__robot, self.__admittance, state, reference, body, True, 0j)

    def track_zmp(
        self, offset: complex, state: EstimatedState, reference: Reference, body: BodyCommand
    ) -> None:
        """Do as `update` does, but for a desired ZMP of your own. Call either once in a tick.

        Args:
            offset: The desired ZMP minus the planned one [m]. It is clipped to the soles.
            state: The estimator's result.
            reference: The plan, and the time step.
            body: The result.
        """
        _stabilize(self.__robot, self.__admittance, state, reference, body, False, complex(offset))


@compiled
def _stabilize(
    robot: Robot,
    admittance: Admittance,
    state: EstimatedState,
    reference: Reference,
    body: BodyCommand,
    dcm_feedback: bool,
    zmp_offset: complex,
) -> None:
    now, ahead = reference.now, reference.ahead
    if reference.dt == 0.0:
        start_admittance(state, now, admittance)
    zmp_offset += dcm_feedback * robot.balance.dcm_gain * predicted_error(reference, state.dcm)
    left, right = load_limited_feet(admittance, now)
    desired = distribute_wrench(robot, left, right, now.zmp + zmp_offset - reference.zmp_pending)
    gains = gains_in_force(robot, reference)
    update_admittance(robot, gains, state, reference, desired, admittance)

    left, right = load_limited_feet(admittance, ahead)
    shares, cops = distribute_wrench(robot, left, right, ahead.zmp + zmp_offset)
    # A rigid robot follows at once, and that speed would feed back into the bias.
    kept = gains.bias_lag / (gains.bias_lag + reference.dt) if reference.dt else 0.0
    admittance.com_bias = admittance.com_bias * kept + state.com_bias * (1.0 - kept)
    pendulum = raised(flat(vec(ahead.pendulum)) - admittance.com_bias, ahead.pendulum[2])
    com, yaw = com_and_yaw(robot, pendulum, left, right)
    put(body.com, com)
    put_matrix(body.trunk_rotation, about(UP, yaw))
    for side in range(2):
        sole, offset, foot = body.soles[side], admittance.soles[side], ahead.feet[side]
        flex = robot.hardware.mount_compliance * ahead.force[2] * shares[side] * cops[side]
        put(sole.position, vec(foot.position) + raised(offset.shift, offset.height))
        put_matrix(sole.rotation, tilted(offset.tilt + flex, foot.yaw + offset.yaw))
        sole.wrench.share, sole.wrench.cop, sole.contact = shares[side], cops[side], offset.contact
        sole.wrench_now.share, sole.wrench_now.cop = desired[0][side], desired[1][side]
