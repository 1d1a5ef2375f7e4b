"""A record's fields are its memory, however they are reached."""

import copy

from biped_core.compute.record import as_words
from biped_core.geometry.pose import Pose
from biped_core.messages.footsteps import Footsteps, Progress


def test_a_field_reads_what_was_written_by_name_by_index_or_by_words():
    pose = Pose.zeros()
    pose.z, pose["yaw"], as_words(pose)[:2] = 3.0, 4.0, (1.0, 2.0)
    assert (pose.xy, pose["z"], pose.yaw) == (1 + 2j, 3.0, 4.0)
    assert list(as_words(pose)) == [1.0, 2.0, 3.0, 4.0]


def test_a_part_is_a_view_and_its_words_are_only_its_own():
    progress = Progress.zeros()
    last = progress.last
    progress.last.offset.z, progress.soles[1].yaw = 0.1, 0.2
    assert (last.offset.z, progress["soles"]["yaw"][1]) == (0.1, 0.2)
    assert list(as_words(last.offset)) == [0.0, 0.0, 0.1, 0.0]


def test_a_number_that_was_read_and_a_copy_stay_as_they_were():
    footsteps = Footsteps.zeros()
    footsteps.time = 1.0
    time, twin = footsteps.time, copy.copy(footsteps)
    footsteps.time = 2.0
    assert (time, twin.time, footsteps.time) == (1.0, 1.0, 2.0)
