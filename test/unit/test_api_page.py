"""The API reference is current, and the docstrings that it is made from are complete."""

import importlib.util
import textwrap
from pathlib import Path

import pytest


@pytest.fixture
def api():
    path = Path(__file__).parents[2] / "docs/make_api.py"
    spec = importlib.util.spec_from_file_location("make_api", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def test_the_page_is_current(api):
    assert api.PAGE.read_text(encoding="utf-8") == api.page(), "docs/api.md is stale: run make docs"


def test_every_public_function_documents_exactly_its_arguments(api):
    wrong = "\n".join(api.undocumented())
    assert not wrong, f"correct the `Args:` of these, and then run make docs:\n{wrong}"


def test_fields_keep_their_comments_and_a_missing_argument_is_found(api, tmp_path, monkeypatch):
    source = '''
        from typing import Annotated
        from biped_core.compute.record import Record

        __all__ = ["SIZE", "Part"]
        SIZE = 3  # of a vector
        Vector = Annotated[list[float], SIZE]

        class Pose(Record):
            position: Vector  # [m] |p| < 1
            yaw: (
                float  # [rad]
            ) = 0.0

        class Part(Record):
            # Left, right
            poses: Annotated[list[Pose], 2]

            def update(self, pose: Pose, *, dt: float) -> None:
                """Move.

                Args:
                    pose: Where
                        to: in odom.
                    gone: Renamed.
                """
    '''
    (tmp_path / "sample_api.py").write_text(textwrap.dedent(source))
    monkeypatch.syspath_prepend(tmp_path)
    api.ROOT, api.MODULES = tmp_path, ("sample_api",)
    assert {
        r"| `position` | float[3] | [m] \|p\| \< 1 |",
        "| `yaw` = `0.0` | float | [rad] |",
        "| `poses` | [Pose](#pose)[2] | Left, right |",
        "Part.update(pose: Pose, *, dt: float) -> None",
        "| `pose` | Where to: in odom. |",
        "| `SIZE` | `3` | of a vector |",
    } <= set(api.page().splitlines())
    assert list(api.undocumented()) == ["sample_api.py:19: Part.update: ['dt', 'gone']"]
