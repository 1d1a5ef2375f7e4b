import math
from dataclasses import replace

import numpy as np
import pytest

from biped_core.compute.record import as_words
from biped_core.errors import ProfileError
from biped_core.model.robot import build_robot
from biped_core.model.tuning import Tuning
from biped_core.profile.catalog import catalog
from biped_core.profile.changes import with_changes
from biped_core.profile.loading import load_profile
from biped_core.profile.schema import value_of
from biped_core.profile.settings import BalanceSettings


def test_every_setting_is_described_by_itself_and_takes_its_own_value(profile):
    assert {f"balance.{key}" for key in vars(BalanceSettings())} < set(catalog())
    assert catalog()["sensors.left_foot.filter"].description.startswith("[s] low-pass")
    for key, setting in catalog().items():
        assert setting.checked(value_of(profile, key)) == value_of(profile, key)
        assert setting.description, key
        for reference in ("...", "likewise", "[same]"):  # to the line above
            assert reference not in setting.description, key


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"balance.dcm_gian": 2}, "did you mean 'balance.dcm_gain'"),
        ({"dcm_gain": 2}, "did you mean 'balance.dcm_gain'"),
        ({"balance": {"dcm_gain": 2}}, "balance is a section; give each setting by its dotted key"),
        ({"servos.stiffness": [1] * 6}, "read only at the start"),
        ({"balance.dcm_gain": 0.5}, "is 0.5; it must be at least 1"),
        ({"gait.period": 1}, "is 1; it must be from 0.001 to 0.02"),
        *(({"gait.lift": bad}, "expected a finite number") for bad in ("0.1", None, True, [0.1])),
        *(({"gait.lift": bad}, "expected a finite number") for bad in (math.nan, 10**400, 1j)),
        ({"kang.rounds": 2.5}, "expected a whole number"),
        ({"sensors.imu.rotation": [0, 0]}, "expected a list of 3 numbers"),
        ({"sensors.imu.rotation": (0, 90, 0)}, r"rotation\[1\] is 90; it must be from -6.3 to 6.3"),
        ({"sensors.imu.gyro_sign": 0}, "^sensors.imu.gyro_sign is 0; it must be 1 or -1"),
        ({"gamepad.layout": "xbox_ubs"}, "^gamepad.layout is 'xbox_ubs'; did you mean 'xbox_usb'"),
        ({"gamepad.stop_button": 9}, "which is the enable_button"),
        ({"stance.width": 0.05}, "the sole's width plus stance.foot_gap"),
        ([("gait.lift", 0.1)], "expected a mapping"),
        ({1: 2}, "expected a mapping"),
    ],
)
def test_a_wrong_change_says_what_would_work(profile, changes, words):
    with pytest.raises(ProfileError, match=words):
        build_robot(with_changes(profile, changes))


def test_numbers_of_any_kind_become_those_of_a_file(profile, edited_profile):
    given = {"gait.rest_cost": 50, "kang.rounds": 6.0, "sensors.imu.position": np.array([0, 0, 1])}
    text = "gait: {rest_cost: 50}\nkang: {rounds: 6}\nsensors: {imu: {position: [0, 0, 1]}}\n"
    changed, loaded = with_changes(profile, given), load_profile(edited_profile(extra=text))
    assert [repr(value_of(changed, key)) for key in given] == ["50.0", "6", "(0.0, 0.0, 1.0)"]
    assert replace(changed, urdf=loaded.urdf) == loaded


def test_a_blend_never_jumps_even_if_another_overtakes_it(profile):
    tuning, gains = Tuning(profile, build_robot(profile)), []
    for changes in ({"balance.dcm_gain": 4, "gait.lift": 0.1}, {"balance.dcm_gain": 1}):
        tuning.begin(tuning.prepare(changes), 0.5)
        for _ in range(300 if "gait.lift" in changes else 501):
            gains.append(tuning.robot.balance.dcm_gain)
            tuning.blend.advance(0.001)
    assert (gains[0], max(gains) > 3, tuning.blend.active) == (
        profile.balance.dcm_gain,
        True,
        False,
    )
    assert np.abs(np.diff(gains)).max() < 0.01
    # What the second change leaves out is as loaded again.
    wanted = build_robot(with_changes(profile, {"balance.dcm_gain": 1}))
    assert np.array_equal(as_words(tuning.robot), as_words(wanted))
