"""Files as release 0.1.0 wrote them, and as users have them. Never write them anew.

The bag is `biped run --record` on a generated biped, which takes two steps under `cmd_vel` and then
`joy`. To keep it small, `rosout` and the records under `walk/internal/`, which are no part of the
format, were left out, and the other messages were compressed as one file. The profile is what
`biped robot init` wrote for JVRC-1.
"""

from pathlib import Path

import pytest

from biped_core.model.robot import build_robot
from biped_core.profile.loading import load_profile
from biped_walk.logs.bag.reading import open_recording

BAG = Path(__file__).with_name("format_1.mcap.zstd")
PROFILE = Path(__file__).with_name("format_1.yaml")


def test_the_bag_opens_whole():
    with open_recording(BAG) as recording:
        assert (recording.warnings, recording.robot.version) == ([], "0.1.0")
        assert recording.contents.roles.keys() == recording.contents.counts.keys()
        assert (len(recording.samples), recording.profile.scale.mass) == (1596, 60.6)
        assert [state.name for _, state in recording.states[-3:]] == [
            "rising",
            "walking",
            "stopping",
        ]


def test_the_bag_is_reported(command):
    status, summary, _ = command("report", BAG, "--json")
    assert (status, summary["fell"], summary["cause"], summary["steps"]) == (0, False, None, 2)
    assert (summary["duration"], summary["distance"]) == pytest.approx((1.595, 0.15), abs=0.01)


def test_the_bag_replays_to_its_end(command):
    status, summary, _ = command("replay", BAG, "--json")
    assert (status, summary["journalled"], summary["commands"]) == (0, True, 1501)
    assert (summary["gaps"], summary["duration"]) == ([], pytest.approx(1.595))


def test_the_profile_loads_and_stands():
    profile = load_profile(PROFILE)
    assert (profile.stance.com_height, profile.steps.max_forward) == (0.845, 0.813)
    assert (profile.sole.size, profile.servos.stiffness[0]) == ((0.2127, 0.084), 5500)
    assert build_robot(profile).stance_angles[3] > 0.3
