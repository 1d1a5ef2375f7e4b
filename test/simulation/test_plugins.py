"""An estimator, a stabilizer or a solver from another package walks, or ends in a stand."""

import re
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from biped_core.parts import with_parts
from biped_walk import BipedError, Walker

EXAMPLES = Path(__file__).parents[2] / "examples"
PARTS = {"estimator": "centroidal", "stabilizer": "integral", "solver": "least_squares"}

BREAKABLE = """
class Part:
    defect, begun = None, 0

    def __init__(self, setup):
        pass

    def update(self, *records):
        Part.begun += records[1].dt == 0.0
        return Part.defect and Part.defect(*records)
"""

# It knows nothing of the built-in stabilizer, whose admittance therefore winds up beside it.
COM_ADMITTANCE = """
import numpy as np
import pinocchio as pin

class Part:
    defect = None

    def __init__(self, setup):
        self.shift = 0j

    def update(self, state, reference, body):
        if Part.defect:
            raise RuntimeError("the QP is infeasible")
        error, zmp_error = state.dcm - reference.now.dcm, state.zmp - reference.now.zmp
        self.shift += reference.dt * (0.5 * zmp_error - 1.0 * error - 2.0 * self.shift)
        body.com[:2] += self.shift.real, self.shift.imag
        for sole, foot in zip(body.soles, reference.ahead.feet):
            sole.position, sole.rotation = foot.position, pin.rpy.rpyToMatrix(0.0, 0.0, foot.yaw)
            sole.contact = foot.phase < 0.0
"""


@pytest.fixture
def examples(install):
    """Install the balancer's parts that examples/pyproject.toml enters."""
    groups = tomllib.loads((EXAMPLES / "pyproject.toml").read_text())["project"]["entry-points"]
    for kind, name in PARTS.items():
        module, part = groups[f"biped_walk.{kind}s"][name].split(":")
        install(f"{module}_{kind}", (EXAMPLES / f"{module}.py").read_text(), kind, **{name: part})


@pytest.fixture
def breakable(install, new_walk, profile):
    """Give a walk with a plug-in of that kind, and the plug-in's class."""

    def make(kind, source=BREAKABLE):
        install("breakable", source, kind, mine="Part")
        return new_walk(with_parts(profile, {kind: "mine"})), sys.modules["breakable"].Part

    return make


def test_the_examples_together_walk_and_take_a_push(examples, new_walk, profile):
    walk = new_walk(with_parts(profile, PARTS))
    walk.walker.set_velocity(0.3, 0.0, 0.0)
    assert walk.run(4.5).velocity(2.5, 4.5) == pytest.approx((0.3, 0.0, 0.0), abs=0.03)
    walk.simulator.push(200j)
    walk.run(0.1)
    walk.simulator.push(0j)
    walk.walker.set_velocity(0.0, 0.0, 0.0)
    assert walk.run(4.5).failures() == []
    assert str(walk.walker.state) == "standing"


def test_a_bag_replays_with_its_plug_in_and_its_settings(
    examples, edited_profile, command, tmp_path
):
    scenario = tmp_path / "short.yaml"
    scenario.write_text("format: 1\nduration: 1.5\n")
    robot = edited_profile(extra="\nintegral:\n  gain: 2.6\n")
    command("scenario", scenario, "--robot", robot, "--stabilizer", "integral", "--record", "bag")
    bag = tmp_path / "bag"
    assert command("replay", bag, "--json")[1]["matches"]
    for change in ("integral.gain=2", "plugins.stabilizer=default"):
        assert command("replay", bag, "--json", "--set", change)[1]["max_joint_error"] > 1e-6


def test_the_tutorial_runs_and_its_stabilizer_is_the_example(monkeypatch, capsys):
    page = (EXAMPLES.parent / "docs/tutorial.md").read_text(encoding="utf-8")
    loop, stabilizer = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert (EXAMPLES / "own_stabilizer.py").read_text().endswith(stabilizer)
    monkeypatch.syspath_prepend(EXAMPLES.parent)
    exec(loop, {})
    assert capsys.readouterr().out.splitlines()[-2].startswith("walking")


def fail(*_):
    raise ZeroDivisionError("no mass")


def setting(field, value):
    return lambda *records: setattr(records[-1], field, value)


def lifting_a_sole(state, reference, body):
    body.soles[0].position[2] += 0.06


def freezing():
    held = []

    def defect(*records):
        held.append(np.array(records[-1].positions))
        records[-1].positions = held[0]

    return defect


@pytest.mark.parametrize(
    ("kind", "defect", "at", "words"),
    [
        ("estimator", fail, 2.0, "raised ZeroDivisionError: no mass"),
        ("estimator", setting("dcm", complex("nan")), 2.1, "set dcm.real to nan"),
        ("estimator", setting("dcm", 0j), 3.0, "from the built-in part's"),
        ("stabilizer", lambda *_: sys.exit(3), 2.2, "raised SystemExit"),
        ("stabilizer", setting("comm", [0.0] * 3), 0.0, "raised AttributeError"),
        ("stabilizer", lifting_a_sole, 2.3, "made soles[0].position[2] jump by 0.06"),
        ("stabilizer", setting("trunk_rotation", 0.97 * np.eye(3)), 0.0, "no rotation"),
        ("solver", setting("positions", np.zeros(12)), 0.0, "set positions[0] to 0,"),
        ("solver", lambda *_: np.zeros(12), 2.4, "must write into its last argument"),
        ("solver", freezing(), 2.15, "set positions"),
    ],
)
def test_a_part_that_fails_ends_in_a_stand_with_the_reason(breakable, kind, defect, at, words):
    walk, part = breakable(kind)
    walk.walker.set_velocity(0.4, 0.0, 0.0)
    if at:
        walk.run(at)
        assert walk.walker.state.name == "walking"
    part.defect = defect
    assert walk.run(4.5 if at else 1.5).failures() == []
    assert walk.walker.state.name == "fault"
    assert walk.walker.state.reason.startswith(f"the {kind} 'mine' ")
    assert words in walk.walker.state.reason


def test_the_built_in_stabilizer_takes_over_from_one_that_moved_the_soles_itself(breakable):
    walk, part = breakable("stabilizer", COM_ADMITTANCE)
    walk.run(2.0)
    assert str(walk.walker.state) == "standing"
    part.defect = True
    assert walk.run(3.0).failures() == []
    assert "the QP is infeasible" in walk.walker.state.reason


def test_after_a_reset_the_plug_in_begins_anew_and_its_inputs_are_its_own(breakable):
    def spoil_inputs(state, reference, body):
        state.dcm, reference.ahead.pendulum, reference.plan.height = 9.0, [9.0] * 3, 9.0

    walk, part = breakable("stabilizer")
    walk.run(1.0)
    part.defect = fail
    walk.run(0.1)
    part.defect = spoil_inputs
    walk.walker.reset()
    walk.walker.set_velocity(0.2, 0.0, 0.0)
    assert walk.run(2.5).end_pose[0] > 0.15
    assert (str(walk.walker.state), part.begun) == ("walking", 2)


def test_a_part_that_is_not_installed_or_lacks_its_method_is_refused(install):
    install("lacking", "class Part:\n    def __init__(self, setup): ...", "solver", mine="Part")
    with pytest.raises(BipedError, match="no stabilizer 'mine'"):
        Walker.load("jvrc1", stabilizer="mine")
    with pytest.raises(BipedError, match="lacks update"):
        Walker.load("jvrc1", solver="mine")
