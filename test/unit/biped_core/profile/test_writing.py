import errno
import os
from dataclasses import replace

import pytest
import yaml

from biped_core.errors import ProfileError
from biped_core.profile.changes import with_changes
from biped_core.profile.loading import load_profile
from biped_core.profile.writing import save_profile


def test_a_saved_profile_is_the_same_from_any_folder(profile, tmp_path, monkeypatch):
    changes = {"gait.lift": 0.1 + 0.2, "gait.tempo_cost": 1e-5, "gamepad.stop_button": 3}
    changed = with_changes(replace(profile, imu_frame="no: #é "), changes)
    monkeypatch.chdir(tmp_path)
    file = save_profile(changed, "a b/c.yaml", "Top\nline", {"gait.lift": "about\n0.3"})
    moved = file.rename(tmp_path / "moved.yaml")
    assert load_profile(moved) == changed
    text = moved.read_text("utf-8")
    assert text.startswith("# Top\n# line\n")
    assert "  lift: 0.30000000000000004  # about 0.3\n" in text
    assert "  period: 0.005  # [s] between plans\n" in text
    assert yaml.safe_load(text)["gait"]["tempo_cost"] == 1e-5


def test_the_section_of_a_plug_in_is_kept(install, edited_profile, tmp_path):
    install("theirs", "", "stabilizer", **{"my.part": "Part"})
    section = "my.part: {gain: 1.50, 'a: b': 'no', taps: [1, x y]}\n"
    profile = load_profile(edited_profile(extra=section))
    file = save_profile(profile, tmp_path / "saved.yaml")
    assert load_profile(file) == profile
    assert yaml.safe_load(file.read_text())["my.part"] == yaml.safe_load(section)["my.part"]


def test_a_full_disk_loses_nothing(profile, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (file := tmp_path / "robot.yaml").write_text("mine")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ProfileError, match=r"cannot write .*robot\.yaml: No space left"):
        save_profile(profile, file)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "mine")


def test_a_link_and_the_permissions_stay(profile, tmp_path):
    (file := tmp_path / "robot.yaml").touch(0o600)
    (link := tmp_path / "link.yaml").symlink_to(file)
    save_profile(profile, link)
    assert (link.is_symlink(), file.stat().st_mode & 0o777) == (True, 0o600)
    assert load_profile(file) == profile


def test_only_a_profile_is_replaced(profile, tmp_path):
    (urdf := tmp_path / "robot.urdf").write_text("<robot/>")
    paths = {urdf: "the URDF itself", tmp_path: "no ordinary file", urdf / "x": "cannot write"}
    for path, words in (paths | {None: "give a file's", "": "give a file's"}).items():
        with pytest.raises(ProfileError, match=words):
            save_profile(replace(profile, urdf=str(urdf)), path)
    assert (list(tmp_path.iterdir()), urdf.read_text()) == ([urdf], "<robot/>")
