"""What `biped papers` prints, on a made-up study."""

import math

import pytest

from biped_walk.evaluation.papers import morisawa
from biped_walk.evaluation.papers.study import Row, Study


@pytest.fixture
def odd_study(monkeypatch):
    rows = [Row("a long name " * 6, "mm", None, 1.5, "why " * 30), Row("lost", "", 2.0, math.nan)]
    study = Study("A title", rows, ["The rest."], lambda figure: figure.subplots())
    monkeypatch.setattr(morisawa, "study", lambda _: study)


@pytest.mark.usefixtures("odd_study")
def test_the_table_wraps_its_texts(command, tmp_path):
    status, text, _ = command("papers", "morisawa", "--picture", "plots/m.svg")
    lines = text.splitlines()
    assert (status, lines[0], lines[-1]) == (0, "A title", "The plots are in plots/m.svg")
    assert max(map(len, lines)) <= 120
    assert "[mm] - 1.5 why" in " ".join(text.split())
    assert "  - The rest." in lines
    assert (tmp_path / "plots/m.svg").exists()


@pytest.mark.usefixtures("odd_study")
def test_json_has_null_for_what_is_no_number(command):
    rows = command("papers", "morisawa", "--json")[1]["morisawa"]["rows"]
    assert [(row["printed"], row["ours"]) for row in rows] == [(None, 1.5), (2.0, None)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["morizawa"], "did you mean 'morisawa'"),
        (["--robot", "nobody"], "'nobody' is neither"),
        (["--picture", "plots.doc"], "must end in .png"),
    ],
)
def test_bad_input_gets_one_line(command, arguments, message):
    status, text, errors = command("papers", *arguments)
    assert (status, text, errors.count("\n")) == (2, "", 1)
    assert message in errors
