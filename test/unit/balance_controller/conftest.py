import pytest

from balance_controller.interfaces import Reference
from biped_core.messages.estimate import Standstill
from biped_core.messages.plan import plan_standstill
from biped_core.messages.setpoint import evaluate_plan
from biped_core.motion.reach import stance_soles
from biped_core.plugins import Setup


@pytest.fixture(scope="session")
def setup(profile, robot):
    return Setup(profile, robot)


@pytest.fixture
def reference(robot):
    """The first tick of a plan that stands in the stance, at the origin."""
    standstill, reference = Standstill.zeros(), Reference.zeros()
    stance_soles(robot, standstill.soles)
    standstill.height = robot.masses.height
    plan_standstill(robot, standstill, reference.plan)
    for setpoint in (reference.now, reference.ahead):
        evaluate_plan(robot, reference.plan, 0.0, setpoint)
    return reference
