"""The bag's format, and the pairing of its messages."""

import struct

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from biped_core.compute.record import dtype_of
from biped_core.messages import journal, provenance
from biped_walk.logs.bag import pairing


def test_format_1_keeps_its_layout():
    """Bags that users have hold these. To change one, raise the format and go on reading this."""
    assert (provenance.FORMAT, journal.LABEL) == (1, "journal/1")
    assert journal.entry(7, 3, b"ab") == struct.pack("<qII", 7, 3, 2) + b"ab"
    kinds = "START JOY PAD VELOCITY GOAL LIST PROGRESS ESTIMATE PLAN ENABLE RESET FAIL TICK"
    kinds += " OUTLOOK STATE JUMP HOP REFUSAL REMINDER LIMITS LASTING_VELOCITY STEP_OFF_LIST DROP"
    assert [getattr(journal, kind) for kind in kinds.split()] == [*range(23)]

    def words(kind):
        return {name: place[1] // 8 for name, place in kind.fields.items()}

    tick = dtype_of(journal.Tick)
    assert list(words(tick["readings"]).values()) == [0, 1, 13, 25, 29, 32, 35]
    assert words(tick) == {
        **{"readings": 0, "targets": 47, "stamps": 59, "vetoed": 63, "commanding": 64},
        **{"sent": 65, "now": 66, "plan_age": 67, "latency": 68},
    }
    assert words(dtype_of(journal.Outlook)) == {
        **{"dcm": 0, "planned_dcm": 2, "planned_zmp": 4},
        **{"side": 6, "phase": 7, "time_left": 8, "stride": 9, "planned_load": 11},
    }


@given(st.sets(st.integers(0, 59), max_size=30), st.integers(1, 59))
def test_an_altered_command_is_placed_though_others_are_lost(lost, altered):
    sent = np.random.default_rng(1).random((60, 12))
    kept = sorted(set(range(60)) - lost | {altered - 1, altered})
    commands = sent[kept]
    commands[kept.index(altered), 3] += 1e-12
    found = pairing.altered(sent, commands)
    assert {row: found[row] for row in np.flatnonzero(found >= 0)} == {altered: kept.index(altered)}
