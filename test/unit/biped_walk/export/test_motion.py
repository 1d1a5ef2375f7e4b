"""An exported motion obeys the laws of kinematics, as Pinocchio computes them."""

import csv
import functools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest

from biped_core.model.body import SIDES, build_model
from biped_core.model.urdf import link_names
from biped_core.profile.loading import load_profile
from biped_walk import BipedError, plan_motion
from biped_walk.extras import EXTRAS
from biped_walk.sim.scenario import load_scenario

POSE, TWIST = ("x", "y", "z", "qx", "qy", "qz", "qw"), ("vx", "vy", "vz", "wx", "wy", "wz")
URDF = "package://jvrc_description/urdf/jvrc1.urdf"
MOTIONS = {
    "spiral": {"velocity": (0.3, 0.05, 0.9), "duration": 6.0},
    "stairs": {"scenario": "stairs_high_up", "duration": 5.0},
    "run": {"method": "ugurlu", "velocity": (0.7, 0.0, 0.2), "duration": 3.0},
}


@functools.cache
def motion(name):
    return plan_motion("jvrc1", rate=1000, **MOTIONS[name])


def table(columns, name, parts):
    return np.column_stack([columns[f"{name}/{part}"] for part in parts])


def assert_kinematics(profile, columns):
    model = build_model(profile)
    data, names = model.createData(), profile.joint_names
    order = np.argsort([model.getJointId(name) for name in names])
    q = np.hstack([table(columns, "base", POSE), table(columns, "angle", names)[:, order]])
    v = np.hstack([table(columns, "base", TWIST), table(columns, "speed", names)[:, order]])
    com = table(columns, "com", ("x", "y", "z", "vx", "vy", "vz"))
    for row in range(0, len(q), 7):
        R_odom_base = pin.XYZQUATToSE3(q[row, :7]).rotation
        v[row, :6] = (v[row, :6].reshape(2, 3) @ R_odom_base).ravel()
        pin.centerOfMass(model, data, q[row], v[row])
        assert np.append(data.com[0], data.vcom[0]) == pytest.approx(com[row], abs=1e-5)
        for side, ankle in zip(SIDES, (names[5], names[11]), strict=True):
            x, y, z, yaw = (columns[f"{side}_sole/{part}"][row] for part in (*"xyz", "yaw"))
            foot = data.oMi[model.getJointId(ankle)]
            assert foot.act(np.array(profile.sole.at)) == pytest.approx((x, y, z), abs=1e-6)
            assert foot.rotation == pytest.approx(pin.rpy.rpyToMatrix(0.0, 0.0, yaw), abs=1e-6)


@pytest.mark.parametrize("name", MOTIONS)
def test_the_base_and_the_joints_give_the_soles_and_the_com(profile, name):
    assert_kinematics(profile, motion(name))


@pytest.mark.parametrize("name", MOTIONS)
def test_speeds_integrate_to_angles_and_a_foot_in_contact_is_still(profile, name):
    columns = motion(name)
    angles, speeds = (table(columns, key, profile.joint_names) for key in ("angle", "speed"))
    integral = np.cumsum(0.5e-3 * (speeds[1:] + speeds[:-1]), axis=0)
    assert np.abs(angles[0] + integral - angles[1:]).max() < 1e-3
    assert np.abs(np.diff(table(columns, "base", POSE), axis=0)).max() < 0.003
    for side in SIDES:
        moves = np.abs(np.diff(table(columns, f"{side}_sole", (*"xyz", "yaw")), axis=0)).max(axis=1)
        down = np.convolve(columns[f"contact/{side}"], (1, 1), "valid") == 2
        assert moves[down].max() < 1e-9 < 2e-4 < moves[~down].max()


def test_only_a_run_flies_and_there_it_has_no_zmp():
    for name in MOTIONS:
        flying = ~table(motion(name), "contact", SIDES).any(axis=1)
        assert flying.any() == (name == "run")
        assert np.array_equal(np.isnan(motion(name)["zmp/x"]), flying)


def test_in_single_support_the_zmp_is_under_the_sole(profile):
    columns = motion("spiral")
    zmp, sole = (table(columns, name, "xy") @ (1, 1j) for name in ("zmp", "left_sole"))
    offsets = ((zmp - sole) * np.exp(-1j * columns["left_sole/yaw"]))[columns["contact/right"] == 0]
    assert np.abs(offsets.real).max() <= profile.sole.size[0] / 2
    assert np.abs(offsets.imag).max() <= profile.sole.size[1] / 2


def test_a_low_rate_samples_the_same_motion():
    for name, column in plan_motion("jvrc1", rate=2, **MOTIONS["spiral"]).items():
        assert column == pytest.approx(motion("spiral")[name][::500], abs=1e-5), name


def test_a_list_ends_on_its_last_foothold():
    columns = plan_motion("jvrc1", scenario="stairs_high_up", rate=1)
    side, *foothold = load_scenario("stairs_high_up").commands[0].footsteps[-1]
    assert table(columns, f"{side}_sole", (*"xyz", "yaw"))[-1] == pytest.approx(foothold)


def test_the_base_is_the_root_link_and_a_joints_name_stays_text(profile, edited_profile, tmp_path):
    name = 'knee,=1+1;"x'
    joint = f'<parent link="turned"/><child link="{link_names(profile)[0]}"/><origin rpy="-1 0 0"/>'
    root = f'<link name="turned"/><joint name="turn" type="fixed">{joint}</joint></robot>'
    urdf = Path(profile.urdf).read_text().replace("</robot>", root)
    (tmp_path / "own.urdf").write_text(urdf.replace('name="L_KNEE"', f"name='{name}'"))
    path = edited_profile(URDF, "own.urdf", "root_rotation: [1, 0, 0]\n")
    path.write_text(path.read_text().replace("L_KNEE", f"'{name}'"))
    columns = plan_motion(path, velocity=(0.2, 0, 0.5), duration=2, output=tmp_path / "walk.csv")
    assert_kinematics(load_profile(path), columns)
    header, *rows = csv.reader((tmp_path / "walk.csv").read_text().splitlines())
    assert "angle/knee%2C=1+1%3B%22x" in header
    assert len(header) == len(columns)
    assert pytest.approx(np.array(list(columns.values())), abs=1e-8) == np.array(rows, float).T


def test_the_command_needs_no_extra(tmp_path):
    blocked = dict.fromkeys(module for extra in EXTRAS.values() for module in extra)
    program = f"import sys; sys.modules.update({blocked})\n"
    program += "from biped_walk.cli.main import main; main()"
    words = ["export", "--velocity", "0.3", "5e-2", "0.9", "--duration", "1", "--rate", "50", "-o"]
    subprocess.run([sys.executable, "-c", program, *words, tmp_path / "walk.NPZ"], check=True)
    with np.load(tmp_path / "walk.NPZ") as saved:
        assert list(saved) == list(motion("spiral"))
        assert saved["com/x"] == pytest.approx(motion("spiral")["com/x"][:1001:20])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenario": "turn"}, "either a scenario"),
        ({"duration": None}, "either a scenario"),
        ({"velocity": (0.3, 0.0)}, "three numbers"),
        ({"velocity": (np.nan, 0.0, 0.0), "duration": 0}, "vx is nan"),
        ({"duration": np.inf}, "from 0 to 3600 s"),
        ({"rate": "fast"}, "from 1 to 1000 Hz"),
        ({"rate": 1000, "duration": 1000}, "1,000,001 rows"),
        ({"method": "takanaka"}, "did you mean 'takenaka'"),
        ({"velocity": None, "scenario": "jump.yaml"}, "use the method ugurlu"),
        ({"output": "walk.txt"}, r"must end in \.csv or \.npz"),
        ({"output": "walk.csv/walk.csv"}, "cannot write"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    files = {"walk.csv": "old", "jump.yaml": "duration: 2\ncommands: [{at: 0.5, jump: 0.1}]"}
    for name, text in files.items():
        Path(name).write_text(text)
    usual = {"velocity": (0.3, 0.0, 0.0), "duration": 1.0, "output": "walk.csv"}
    with pytest.raises(BipedError, match=message):
        plan_motion("jvrc1", **usual | options)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files
