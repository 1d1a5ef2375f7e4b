"""The joint angles for the plan and the soles' give, and the servos' sag under load."""

from balance_controller.admittance import Give, as_gripping
from balance_controller.estimator import Seen
from balance_controller.targets import Targets
from biped_core.body import KNEE, LEFT, RIGHT
from biped_core.inverse_kinematics import Posture, com_and_yaw, place_body
from biped_core.jit import kernel
from biped_core.kinematics import Chain, Frame
from biped_core.plan import Foot, Plan, height_at, pendulum_at, with_feet, zmp_at
from biped_core.robot import Robot
from biped_core.spatial import GRAVITY, UP, ZERO, Vec, about, cross, inner, raised, tilted, vec
from biped_core.support import share_zmp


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
    place_body(robot, posture, com, about(UP, yaw), soles)

    shares, centres = share_zmp(robot, left, right, zmp_at(plan, time) + correction)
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


@kernel
def joint_torque(
    robot: Robot,
    chain: Chain,
    side: int,
    joint: int,
    contact: tuple[Vec, Vec],
    accelerations: tuple[Vec, Vec],
) -> float:
    """Return the torque [N m] that one joint of a placed leg has to give.

    `contact` is the ground's point of action [m] and force [N]. `accelerations` [m/s^2] are the
    trunk's and the sole's; a link's lies between them, by its share in the sole's motion.
    """
    (point, force), (of_trunk, of_sole) = contact, accelerations
    pivot = vec(chain.links[joint].origin)
    moment = ZERO - cross(point - pivot, force)
    for index in range(joint, 6):
        acceleration = of_trunk + (of_sole - of_trunk) * robot.masses.leg_shares[index]
        inertial = (acceleration + UP * GRAVITY) * robot.body.legs[side].joints[index].link.mass
        moment = moment + cross(vec(chain.links[index].com) - pivot, inertial)
    return inner(moment, vec(chain.links[joint].axis))
