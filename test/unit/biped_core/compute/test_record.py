"""A record's fields are its memory, however they are reached."""

import copy
import weakref
from typing import Annotated

import numpy as np
import pytest

from biped_core.compute.record import Record, as_words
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


def test_the_words_of_an_element_of_an_array_are_its_own():
    progress = Progress.zeros()
    as_words(progress.soles[1])[:] = 1.0, 2.0, 3.0, 4.0
    assert (progress.soles[0].yaw, progress.soles[1].yaw) == (0.0, 4.0)


def test_assigning_a_part_copies_it_into_the_view_that_was_read_before():
    progress, pose = Progress.zeros(), Pose.zeros()
    offset, pose.z = progress.last.offset, 1.0
    progress.last.offset = pose
    pose.z = 2.0
    assert offset.z == progress.last.offset.z == 1.0


def test_a_field_takes_what_numpy_would():
    step = Progress.zeros().last
    step.side, step.offset.z, step.offset.xy = np.True_, np.float32(0.5), 2
    assert (step.side, step.offset.z, step.offset.xy) == (1, 0.5, 2 + 0j)
    with pytest.raises(ValueError, match="high"):
        step.offset.z = "high"


@pytest.mark.parametrize(
    "pose",
    [Pose.zeros(), Progress.zeros().last.offset, Progress.zeros().soles[1]],
    ids=["whole", "nested", "element"],
)
def test_a_misspelt_field_raises_with_the_names_that_there_are(pose):
    with pytest.raises(AttributeError, match=r"Pose has no field 'yawn'; did you mean yaw\?"):
        pose.yawn = 1.0
    with pytest.raises(AttributeError, match="'heading'; it has xy, z, yaw"):
        _ = pose.heading
    with pytest.raises(AttributeError, match="'size'"):
        pose.size = 1  # which NumPy's scalars have
    assert not as_words(pose).any()


def test_a_record_prints_with_its_names_and_on_several_lines_if_it_is_long():
    class Feet(Record):
        down: bool
        soles: Annotated[list[Pose], 2]
        loads: Annotated[list[float], 2]

    feet = Feet.zeros()
    feet.down, feet.soles[1].xy, feet.loads = True, 0.1 + 0.2j, (1 / 3, 300.0)
    assert f"{feet.soles[1]}" == "Pose(xy=0.1+0.2j, z=0, yaw=0)"
    assert repr(feet).splitlines() == [
        "Feet(",
        "  down=True,",
        "  soles=[Pose(xy=0+0j, z=0, yaw=0), Pose(xy=0.1+0.2j, z=0, yaw=0)],",
        "  loads=[0.333333, 300],",
        ")",
    ]


def test_a_field_of_another_type_is_refused():
    class Named(Record):
        name: str

    with pytest.raises(TypeError, match="cannot hold <class 'str'>"):
        Named.zeros()


def test_a_record_whose_parts_were_read_is_freed_without_the_garbage_collector():
    progress = Progress.zeros()
    progress.last.offset.z = progress.soles[0].z
    memory = weakref.ref(progress.base)
    del progress
    assert memory() is None
