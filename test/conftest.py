from dataclasses import replace

import pytest
from hypothesis import HealthCheck, settings

from biped_core.profile import config_folder, load_profile
from biped_core.robot import build_robot
from biped_walk import Walker
from biped_walk.sim.conditions import Conditions
from biped_walk.sim.simulator import Simulator
from biped_walk.sim.trace import TRACE_TICKS, Trace

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def profile():
    return load_profile("jvrc1")


@pytest.fixture(scope="session")
def robot(profile):
    return build_robot(profile)


@pytest.fixture
def edited_profile(tmp_path):
    """Write the built-in profile with one text replaced and some appended, and give its path."""

    def write(old="", new="", extra=""):
        text = (config_folder() / "jvrc1.yaml").read_text()
        assert old in text
        path = tmp_path / "robot.yaml"
        path.write_text(text.replace(old, new, 1) + extra)
        return path

    return write


class Walk:
    """A walker in the simulator, driven by a test. `fault` may spoil each sample."""

    def __init__(self, profile, **conditions):
        self.walker = Walker(profile)
        self.simulator = Simulator(profile, self.walker.stance, replace(Conditions(), **conditions))
        self.targets, self._rows, self._size = [], [], profile.sole.size

    def run(self, seconds, fault=None):
        for _ in range(round(seconds * 1000)):
            sensors = self.simulator.sense()
            self.targets.append(self.walker.tick(fault(sensors) if fault else sensors))
            if self.simulator.ticks % TRACE_TICKS == 0:
                self._rows.append(self.simulator.truth())
            self.simulator.step(self.targets[-1])
        return Trace(self._rows, self._size)


@pytest.fixture
def new_walk(profile):
    return lambda profile=profile, **conditions: Walk(profile, **conditions)


@pytest.fixture
def walk(new_walk):
    return new_walk()
