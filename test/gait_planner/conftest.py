import pytest

from biped_core.plan import feet_at, pendulum_at
from biped_core.spatial import flat


@pytest.fixture(scope="session")
def assert_ends_at_rest(robot):
    """Check that `after` [s] from now a plan stands on both feet, at rest midway between them."""

    def check(plan, after=10.0, tolerance=1e-6):
        left, right = feet_at(robot, plan, plan.time + after)
        position, velocity, acceleration = pendulum_at(plan, robot.masses.omega, plan.time + after)
        off_centre = position - flat(left.position + right.position) / 2
        assert left.max_load == right.max_load == 1.0
        assert abs(off_centre) + abs(velocity) + abs(acceleration) < tolerance

    return check
