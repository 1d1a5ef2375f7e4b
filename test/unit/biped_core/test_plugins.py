"""Finding and making a plug-in, its section of the profile, and its `Setup`."""

import json
import pickle
import subprocess
import sys
from typing import Protocol

import numpy as np
import pinocchio as pin
import pytest

from biped_core.geometry.spatial import UP, ZERO, about
from biped_core.model.body import SIDES, build_model, trunk_to_root
from biped_core.model.kinematics import Chain, Frame, forward_kinematics
from biped_core.model.robot import build_robot
from biped_core.plugins import Setup, make_plugin
from biped_core.profile.loading import load_profile
from biped_core.profile.registry import plugin_names
from biped_core.profile.schema import profile_values
from biped_walk import BipedError

PARTS = """
from dataclasses import dataclass
from biped_walk.plugins import number
from biped_core.profile.scaling import length

class Bare:
    def __init__(self, setup):
        self.settings = setup.settings
    def solve(self): ...

class Tuned(Bare):
    @dataclass(frozen=True)
    class Settings:
        gain: float = number(1.0, 0.0, 5.0)
        pair: tuple[float, float] = number((0.0, 0.0))
        reach: float = length(0.2)

class Mute(Bare):
    solve = None

class Odd(Bare):
    Settings = {}

def Unmade(setup):
    return 1 / 0
"""


class Solver(Protocol):
    def solve(self): ...


@pytest.fixture
def make(install, edited_profile, robot):
    names = {name.lower(): name for name in ("Bare", "Tuned", "Mute", "Odd", "Unmade", "Absent")}
    install("parts", PARTS, "solver", **names, gait="Tuned")

    def make(name, extra=""):
        return make_plugin("solver", name, Solver, load_profile(edited_profile(extra=extra)), robot)

    return make


def test_listing_and_loading_a_profile_import_no_plug_in(make, edited_profile):
    assert plugin_names("solver")[:3] == ["default", "absent", "bare"]
    profile = load_profile(edited_profile(extra="tuned: {gain: 2}"))
    assert pickle.loads(pickle.dumps(profile)) == profile
    assert "parts" not in sys.modules


def test_only_the_chosen_method_is_imported():
    script = (
        "import sys, biped_walk, biped_core.plugins as p; p.load_plugin('generator', 'kang');"
        "print(*(name for name in sys.modules if name.endswith('.generator')))"
    )
    found = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert sorted(found) == ["gait_planner.generator", "gait_planner.kang.generator"]


def test_a_plug_in_gets_its_section_with_scaled_defaults(make):
    settings = make("tuned", "scale: {leg_length: 0.375}\ntuned: {pair: [1, 2e0]}").settings
    assert (settings.gain, settings.pair, settings.reach) == (1.0, (1.0, 2.0), 0.1)
    assert make("bare").settings is None


@pytest.mark.parametrize(
    ("name", "extra", "message"),
    [
        ("tunde", "", "there is no solver 'tunde'; did you mean 'tuned'"),
        ("os:system", "", "there is no solver 'os:system'"),
        ("absent", "", "'absent' cannot be imported from parts:Absent: AttributeError"),
        ("unmade", "", "'unmade' cannot be made: ZeroDivisionError"),
        ("mute", "", "'mute' lacks solve"),
        ("odd", "", "Settings of the plug-in 'odd' must be a dataclass"),
        ("gait", "", "named as a key of every profile"),
        ("bare", "bare: {gain: 1}", "bare has no settings"),
        ("tuned", "tuned:\n  gian: 1", "line 20: unknown key 'tuned.gian'; did you mean 'gain'"),
        ("tuned", "tuned:\n  gain: 9", "line 20: tuned.gain is 9; it must be from 0 to 5"),
        ("tuned", "tuned: &a {gain: *a}", "line 19: tuned.gain needs a single"),
        ("tuned", "tunde: {gain: 1}", "line 19: unknown key 'tunde'; did you mean 'tuned'"),
        ("bare", "kang:\n  ronds: 3", "line 20: unknown key 'kang.ronds'; did you mean 'rounds'"),
        ("bare", "kagn: {rounds: 3}", "line 19: unknown key 'kagn'; did you mean 'kang'"),
        ("bare", "rounds: 3", "write `rounds:` indented under `kang:`"),
        ("bare", "other_sections: {}", "unknown key 'other_sections'"),
    ],
)
def test_what_cannot_be_made_is_refused_with_its_cause(make, name, extra, message):
    with pytest.raises(BipedError, match=message):
        make(name, extra)


def test_a_name_that_is_entered_twice_is_refused(make, install, profile, robot):
    install("others", PARTS, "solver", bare="Bare")
    with pytest.raises(BipedError, match="'bare' is entered by others and parts"):
        make("bare")
    install("usurper", PARTS, kang="Bare")
    with pytest.raises(BipedError, match="'kang' is entered by biped_walk and usurper"):
        make_plugin("generator", "kang", Solver, profile, robot)


def test_a_profile_is_rebuilt_from_its_values_with_every_section(make, edited_profile, tmp_path):
    given = load_profile(edited_profile(extra="tuned: {pair: [1, 2]}\nkang: {rounds: 7}"))
    (path := tmp_path / "copy.yaml").write_text(
        json.dumps(profile_values(given) | {"urdf": given.urdf})
    )
    assert load_profile(path) == given
    assert profile_values(given)["kang"] == {"rounds": 7}


@pytest.mark.parametrize("name", ["jvrc1", "talos"])
def test_the_pinocchio_model_is_the_urdfs_robot_in_the_controllers_frames(name):
    profile = load_profile(name)
    setup = Setup(profile, robot := build_robot(profile))
    model, urdf = setup.pinocchio_model(), build_model(profile)
    data, (lower, upper, speed) = model.createData(), setup.joint_limits
    assert tuple(model.names)[2:] == setup.joint_names
    assert np.array_equal(model.velocityLimit[6:], speed)

    q = np.r_[0, 0, 0, 0, 0, 0, 1, np.random.default_rng(0).uniform(lower, upper)]
    pin.framesForwardKinematics(model, data, q)
    for side, leg, angles in zip(SIDES, robot.body.legs, q[7:].reshape(2, 6), strict=True):
        chain = Chain.zeros()
        chain.links["angle"] = angles
        ours = forward_kinematics(leg, chain, Frame(ZERO, about(UP, 0.0)))
        sole = data.oMf[model.getFrameId(f"{side}_sole")]
        assert sole.translation == pytest.approx(ours.position, abs=1e-12)
        for axis in np.eye(3):
            assert sole.rotation @ axis == pytest.approx(ours.rotation @ type(UP)(*axis), abs=1e-12)

    joints = [urdf.joints[urdf.getJointId(joint)] for joint in setup.joint_names]
    q_urdf, order = pin.neutral(urdf), [joint.idx_v for joint in joints]
    q_urdf[:7] = pin.SE3ToXYZQUAT(trunk_to_root(profile))
    q_urdf[[joint.idx_q for joint in joints]] = q[7:]
    theirs = pin.computeCentroidalMap(urdf, urdf.createData(), q_urdf)[:, order]
    assert pin.computeCentroidalMap(model, data, q)[:, 6:] == pytest.approx(theirs, abs=1e-9)

    q[:3], q[7:] = robot.stance_trunk, setup.stance
    assert pin.centerOfMass(model, data, q) == pytest.approx((0, 0, setup.com_height), abs=1e-5)
    assert pin.computeTotalMass(model) == pytest.approx(setup.mass)
