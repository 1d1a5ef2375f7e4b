"""What the feet add to the pendulum's ZMP, in the three-mass model of Takenaka's paper."""

from biped_core.compute.jit import kernel
from biped_core.geometry.spatial import GRAVITY, flat
from biped_core.messages.plan import Foot, Plan, feet_at, height_at
from biped_core.model.body import LEFT, RIGHT
from biped_core.model.robot import Robot


@kernel
def mass_ratio(robot: Robot) -> float:
    """Return mu = m_total / m_pend."""
    return robot.body.mass / robot.masses.pendulum_mass


@kernel
def pendulum_zmp(robot: Robot, plan: Plan, time: float, zmp: complex, x: complex) -> complex:
    """Return the z_pend [m] in x'' = w^2 (x - z_pend) that puts the whole robot's ZMP at `zmp`.

    Moments about the ZMP cancel (eq. 1-3, 8): m_pend ((x - zmp)(g + h'') - h x'') + M_feet = 0.
    The paper holds the height h still. Here it may change, and then the result depends slightly on
    the pendulum's position `x`, for which the plan of 5 ms ago is good enough.
    """
    masses = robot.masses
    feet = feet_at(robot, plan, time)
    ground = _ground(feet[LEFT], feet[RIGHT])
    height, _, upward = height_at(plan, time)
    moment = masses.pendulum_mass * (GRAVITY + upward) * (x - zmp)
    for foot in feet:
        arm = foot.position.z + masses.foot_height - ground
        weight = (GRAVITY + foot.acceleration.z) * (flat(foot.position) - zmp)
        moment += masses.foot_mass * (weight - arm * flat(foot.acceleration))
    return x - moment * (1.0 / (masses.pendulum_mass * (height - ground) * masses.omega**2))


@kernel
def _ground(left: Foot, right: Foot) -> float:
    """Return the height [m] of the ZMP: that of the soles, by the load that each may bear."""
    load = left.max_load + right.max_load
    if load > 0.0:
        return (left.position.z * left.max_load + right.position.z * right.max_load) / load
    return min(left.position.z, right.position.z)
