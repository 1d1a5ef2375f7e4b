import math

import pytest


def test_json_holds_each_study_and_the_plots_are_written(command, tmp_path):
    status, studies, _ = command("papers", "takenaka", "morisawa", "--json")
    assert (status, list(studies)) == (0, ["takenaka", "morisawa"])
    for study in studies.values():
        assert study["unreproducible"]
        for row in study["rows"]:
            assert math.isfinite(row["ours"])
            assert row["reason"] or row["printed"] in (None, row["ours"])
    rows = {row["quantity"]: row["ours"] for row in studies["takenaka"]["rows"]}
    assert rows["speed after that switch"] == pytest.approx(3.0, rel=0.05)
    assert (tmp_path / "biped_papers.png").read_bytes().startswith(b"\x89PNG")
