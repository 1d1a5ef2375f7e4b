"""Each kind of nonsense from a generator, on a robot that follows its plans perfectly."""

from itertools import islice
from pathlib import Path

import pytest

from biped_core.profile.registry import METHODS
from biped_walk import BipedError
from biped_walk.evaluation.multibody import plans_of
from gait_planner.planner import GaitPlanner

EXAMPLE = (Path(__file__).parents[3] / "examples" / "new_generator.py").read_text()
WALK = [((0.2, 0.0, 0.0), 0.45)]
SPOILT = """
class Spoilt(TextbookGenerator):
    def replan(self, estimate, footsteps, plan, progress):
        if estimate.time >= {since}:
            {before}
        super().replan(estimate, footsteps, plan, progress)
        pieces, swings, last = plan.pieces, plan.swings, plan.pieces[plan.piece_count - 1]
        if estimate.time >= {since}:
            {after}

    def limit_commands(self, limits):
        {limits}
"""


@pytest.fixture
def spoilt(install, profile, robot):
    def make(after="pass", before="pass", limits="pass", since=0.4):
        install("spoilt", EXAMPLE + SPOILT.format(**locals()), spoilt="Spoilt")
        return GaitPlanner(profile, robot, "spoilt")

    return make


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("raise KeyError('a\\0b')", "KeyError: 'a"),
        ("raise SystemExit(3)", "SystemExit: 3"),
        ("pieces[31].start = 0.0", "IndexError: .* MAX_PIECES = 18 pieces and MAX_SWINGS = 4"),
        ("set_zmp(plan, 3.0, range(32), [0j] * 32)", "32 times .* MAX_PIECES = 18"),
        ("plan.piece_count = 32", "32 pieces .* MAX_PIECES = 18"),
        ("plan.swing_count = -1", "-1 swings"),
        ("pieces[17].zmp[2] = np.nan", r"plan\.pieces\.zmp is not finite"),
        ("plan.time = 0.3", "not renewed"),
        ("pieces[2].start = pieces[1].start", "starts must rise"),
        ("swings[1].land_time = swings[1].lift_time", "times of swing 1 are out of order"),
        ("swings[1].side = 2", "swing 1 has the side 2"),
        ("pieces[0].converging += 0.02", "jumps from the last plan by 0.02 m"),
        ("pieces[0].path[1] += 5.0", "the DCM jumps from the last plan"),
        ("pieces[2].path[0] += 0.02", "jumps within the plan"),
        ("swings[1].xy[0] += 0.05", "jumps within the plan"),
        ("swings[1].target.xy += 5.0", "the feet are out of reach"),
        ("swings[1].clearance = 1e300", "the feet are out of reach"),
        ("pieces[2].zmp[0] += 3.0", "the ZMP is out of reach"),
        ("swings[1].target_height = 3.0", "the pendulum is out of reach"),
        ("last.path[1] = 0.1", "does not end in a stand"),
        ("last.start += 1e9", "does not end in a stand"),
        ("last.zmp[0] += 0.4", "does not end in a stand: its ZMP"),
        ("progress.soles[0].yaw = np.inf", r"progress\.soles\.yaw is not finite"),
        ("progress.soles[0].xy = 50.0", r"progress\.soles is off"),
        ("progress.taken = 99", r"progress\.taken went from 1 to 99"),
        ("progress.next_side = 7", r"progress\.next_side"),
        ("progress.standing = True", r"progress\.standing is true"),
        ("progress.last.velocity.linear = 40.0", r"progress\.last\.velocity"),
        ("progress.limits.steps.max_turn = 0.0", r"changed progress\.limits"),
    ],
)
def test_nonsense_is_named_and_the_last_good_plan_is_kept(spoilt, robot, line, reason):
    gait = spoilt(line)
    plans = plans_of(robot, gait, WALK)
    *_, good = islice(plans, 79)
    with pytest.raises(BipedError, match=f"^the generator 'spoilt' failed at 0.400 s: .*{reason}"):
        next(plans)
    assert gait.plan.pieces.tobytes() == good.pieces.tobytes()
    assert gait.plan.swings.tobytes() == good.swings.tobytes()


def test_a_generator_that_does_nothing_but_spoil_its_inputs_fails(spoilt, robot):
    gait = spoilt(before="estimate.time = 9.0; return")
    with pytest.raises(BipedError, match="the plan was not renewed"):
        list(plans_of(robot, gait, WALK))
    assert gait.progress.time == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        ({"limits": "limits.steps.max_turn = 0.0"}, "limits.steps.max_turn is 0; it must be from"),
        ({"limits": "limits.jump[1] = np.nan"}, "limits.jump is not finite"),
        ({"after": "pieces[31]", "since": 0.0}, "IndexError: .* MAX_PIECES = 18"),
    ],
)
def test_what_shows_at_load_is_refused_there(spoilt, spoil, reason):
    with pytest.raises(BipedError, match=f"the generator 'spoilt' failed at load: {reason}"):
        spoilt(**spoil)


@pytest.mark.parametrize(
    "method",
    [METHODS[0], *(pytest.param(method, marks=pytest.mark.slow) for method in METHODS[1:])],
)
def test_the_built_in_methods_pass_every_check(install, profile, robot, method):
    source = f"from gait_planner.{method}.generator import {method.title()}Generator as Copy"
    install("copied", source, copied="Copy")
    gait = GaitPlanner(profile, robot, "copied")
    route = [((1.3, 0.0, 0.0), 4.0), ((-0.3, 0.2, 0.5), 3.0), ((0.0, 0.0, 0.0), 3.0)]
    *_, last = plans_of(robot, gait, route)
    assert (last.swing_count, gait.progress.taken > 8) == (0, True)
