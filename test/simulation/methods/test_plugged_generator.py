"""The example generator as an installed plug-in: it walks, fails safely, and replays."""

import shutil
import sys
from pathlib import Path

import pytest

from biped_core.profile.loading import load_profile

EXAMPLE = (Path(__file__).parents[3] / "examples" / "new_generator.py").read_text()
FLAKY = """
class Flaky(TextbookGenerator):
    def replan(self, estimate, footsteps, plan, progress):
        super().replan(estimate, footsteps, plan, progress)
        if {start} <= estimate.time < {start} + 0.01:
            plan.swings[0].target.xy = 9.0
            raise RuntimeError("no solution")
"""


@pytest.fixture
def flaky(install, new_walk):
    def make(start):
        install("flaky", EXAMPLE + FLAKY.format(start=start), flaky="Flaky")
        return new_walk(method="flaky")

    return make


def test_it_walks_and_after_raising_stands_with_the_reason_until_a_reset(flaky):
    walk = flaky(3.6)
    walker = walk.walker
    walker.set_velocity(0.2, 0.0, 0.0)
    assert walk.run(3.5).velocity(1.8, 3.5) == pytest.approx((0.2, 0.0, 0.0), abs=0.02)
    walker.walk_to(3.0, 0.0, 0.0)
    walk.run(0.2)
    reason = "the generator 'flaky' failed at 3.600 s: RuntimeError: no solution"
    assert (walker.task.state, walker.task.reason) == ("failed", reason)
    walker.set_velocity(0.2, 0.0, 0.0)
    trace = walk.run(4.5)
    assert (trace.failures(), walker.state) == ([], ("fault", reason))

    walker.reset()
    walker.walk_to(trace.end_pose[0] + 0.15, 0.0, 0.0)
    assert walk.run(5.0).failures() == []
    assert (walker.state, walker.task.state) == (("standing", ""), "done")


def test_a_reset_in_the_very_tick_of_the_failure_is_not_lost(flaky):
    walk = flaky(1.0)
    while walk.walker.state.name != "fault":
        walk.run(0.001)
    walk.walker.reset()
    walk.walker.set_velocity(0.1, 0.0, 0.0)
    assert not walk.run(2.5).fell
    assert walk.walker.state.name == "walking"


def test_its_bag_replays_with_its_section_and_opens_without_it(
    install, edited_profile, tape, command
):
    info = install("textbook", EXAMPLE + FLAKY.format(start=1.3), textbook="Flaky")
    profile = load_profile(edited_profile(extra="textbook: {max_speed: 0.1}"))
    bag, _ = tape(1.6, walker_profile=profile, method="textbook")
    assert command("replay", bag, "--json")[1]["matches"]
    assert not command("replay", bag, "--json", "--set", "textbook.max_speed=0.2")[1]["matches"]
    status, _, errors = command("replay", bag, "--set", "textbook.max_sped=0.2")
    assert (status, "did you mean 'max_speed'" in errors) == (2, True)

    del sys.modules["textbook"]
    assert "RuntimeError: no solution" in str(command("report", bag, "--json")[1])
    assert "textbook" not in sys.modules
    shutil.rmtree(info)
    assert "RuntimeError: no solution" in str(command("report", bag, "--json")[1])
    status, _, errors = command("replay", bag)
    assert (status, "there is no method 'textbook'" in errors) == (2, True)
