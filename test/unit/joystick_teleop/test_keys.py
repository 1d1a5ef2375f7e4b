import pytest
from hypothesis import given
from hypothesis import strategies as st

from biped_walk.runtime.pad.controls import RELEASED, STOP
from biped_walk.runtime.pad.keys import FIRST_HOLD, REPEAT_HOLD, STOP_READS, Keys

typing = st.binary(max_size=6) | st.sampled_from([b"w", b"f", b"\x1b[A", b"\x1b", b""])


def test_a_held_key_walks_without_a_gap_and_ends_soon_after_its_last_repeat():
    keys, heard = Keys(), {0, *range(66, 200, 4)}  # [cs] as X11 repeats
    walking = [keys.read(b"w" * (tick in heard), tick / 100).enable for tick in range(300)]
    assert walking == sorted(walking, reverse=True)
    assert sum(walking) == pytest.approx(max(heard) + 100 * REPEAT_HOLD, abs=1)


@given(st.lists(typing, max_size=5))
def test_nothing_typed_outlasts_the_hold(chunks):
    keys = Keys()
    for chunk in chunks:
        keys.read(chunk, 0.0)
    assert not keys.read(b"", FIRST_HOLD).enable


@given(typing, typing)
def test_stop_wins_and_is_followed_by_a_release(before, after):
    keys = Keys()
    reads = [keys.read(before + b" " + after, 0.0)]
    reads += [keys.read(b"w", 0.0) for _ in range(2 * STOP_READS)]
    assert reads[:-1] == [STOP] * STOP_READS + [RELEASED] * STOP_READS
    assert reads[-1].enable


@pytest.mark.parametrize(
    ("typed", "letter"),
    [
        (b"\x1b[A", b"w"),
        (b"\x1bOD", b"a"),
        (b"W", b"w"),
        (b"wx", b""),
        (b"w\x1b", b""),
        (b"\x1b[F", b""),  # End
        (b"\x1bOQ", b""),  # F2
        (b"\x1b[[A", b""),  # F1 on a Linux console
        (b"\x1b[1;5C", b""),  # Ctrl and right
        (b"\x1bw", b""),  # Alt and w
    ],
)
def test_a_key_means_the_same_wherever_its_bytes_are_cut(typed, letter):
    for cut in range(len(typed)):
        keys = Keys()
        keys.read(typed[:cut], 0.0)
        assert keys.read(typed[cut:], 0.0) == Keys().read(letter, 0.0)
