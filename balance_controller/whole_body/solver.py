"""The joint angles for the plan and the soles' give, and the servos' sag under load."""

from balance_controller.estimation.estimator import Seen
from balance_controller.stabilization.admittance import Give, as_gripping
from balance_controller.whole_body.targets import Targets
from balance_controller.whole_body.torques import joint_torque
from biped_core.compute.jit import kernel
from biped_core.geometry.spatial import (
    GRAVITY,
    UP,
    about,
    inner,
    raised,
    tilted,
    vec,
)
from biped_core.messages.plan import Foot, Plan, height_at, pendulum_at, with_feet, zmp_at
from biped_core.model.body import KNEE, LEFT, RIGHT
from biped_core.model.kinematics import Frame
from biped_core.model.robot import Robot
from biped_core.motion.inverse_kinematics import Posture, com_and_yaw, solve_ik
from biped_core.motion.wrench_distribution import distribute_wrench


@kernel
def solve_joints(
    robot: Robot,
    posture: Posture,
    gives: list[Give],
    plan: Plan,
    time: float,
    feet: tuple[Foot, Foot],
    seen: Seen,
    correction: complex,
    targets: Targets,
) -> None:
    """Set the wanted angles: the plan's posture at `time`, plus what the servos will sag by."""
    left, right = as_gripping(gives, feet)
    x, _, x_acceleration = pendulum_at(plan, robot.masses.omega, time)
    height, _, rise = height_at(plan, time)
    pendulum, acceleration = raised(x - seen.bias, height), raised(x_acceleration, rise)
    com, yaw = com_and_yaw(robot, pendulum, left, right)
    soles = (_given_way(left, gives[LEFT]), _given_way(right, gives[RIGHT]))
    solve_ik(robot, posture, com, about(UP, yaw), soles)

    shares, centres = distribute_wrench(robot, left, right, zmp_at(plan, time) + correction)
    com_acceleration = with_feet(robot, acceleration, left.acceleration, right.acceleration)
    force = (com_acceleration + UP * GRAVITY) * robot.body.mass
    for side in range(2):
        chain, accelerations = posture.chains[side], (acceleration, feet[side].acceleration)
        contact = soles[side].position + raised(centres[side], 0.0), force * shares[side]
        for index in range(6):
            torque = joint_torque(robot, chain, side, index, contact, accelerations)
            sag = torque / robot.body.legs[side].joints[index].stiffness
            sag *= robot.balance.sag_compensation
            angle = chain.links[index].angle + sag
            if index < KNEE:  # a loaded hip steadies the trunk, which sways on it like a mast
                swaying = inner(seen.spin, vec(chain.links[index].axis))
                angle += robot.balance.trunk_damping * swaying * shares[side]
            targets.wanted[6 * side + index] = angle
            targets.sag[6 * side + index] = sag


@kernel
def _given_way(foot: Foot, give: Give) -> Frame:
    return Frame(foot.position + UP * give.rise, tilted(give.tilt, foot.yaw))
