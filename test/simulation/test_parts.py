"""The balancer's parts, chosen by name: in `Walker`, in the commands, and in a bag."""

import shutil

import pytest

from biped_walk import BipedError, Walker
from biped_walk.logs.bag.reading import open_recording
from biped_walk.view.playback import Playback

SOURCE = """
class Bent:
    def __init__(self, setup):
        pass

    def update(self, state, reference, body, joints):
        joints.positions[3] += 0.001
"""


def test_a_name_overrides_the_profile_and_a_wrong_one_gets_the_right_ones(
    install, edited_profile, command
):
    install("mine", SOURCE, "solver", bent="Bent")
    path = edited_profile(extra="plugins: {solver: gone}")
    with pytest.raises(BipedError, match="there is no solver 'gone'; valid are bent, default"):
        Walker.load(path)
    Walker.load(path, solver="default")
    for kind in ("estimator", "stabilizer", "solver"):
        with pytest.raises(BipedError, match=f"there is no {kind} 'os:system'"):
            Walker.load("jvrc1", **{kind: "os:system"})
    for line in ("demo", "run --robot jvrc1", "scenario turn"):
        status, _, errors = command(*line.split(), "--solver", "bend")
        assert (status, "did you mean 'bent'" in errors) == (2, True)


def test_a_bag_replays_with_its_own_parts_and_opens_without_them(install, command, tmp_path):
    info = install("mine", SOURCE, "solver", bent="Bent")
    (tmp_path / "stand.yaml").write_text("duration: 1")
    command("scenario", "stand.yaml", "--solver", "bent", "--record", "walk")
    assert command("replay", "walk", "--json")[1]["max_joint_error"] == 0.0

    shutil.rmtree(info)
    status, _, errors = command("replay", "walk")
    assert (status, "solver 'bent', which is not installed" in errors) == (2, True)
    changed = command("replay", "walk", "--json", "--set", "plugins.solver=default")[1]
    assert changed["by_joint"]["L_KNEE"] > 5e-4
    assert command("report", "walk")[0] == 0
    with open_recording(tmp_path / "walk") as recording:
        assert Playback(recording).snapshot(0.9).state == "standing"
