"""What can be checked of the C++ package without ros2_control."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from biped_core.ros import controller_layouts as layouts

PACKAGE = Path(__file__).parents[2] / "biped_controller"


def test_the_reader_of_the_samples_has_the_writers_fields_and_codes():
    source = (PACKAGE / "src/biped_controller.cpp").read_text()

    def members(enum):
        names = re.search(rf"enum {enum} {{(.*?)}}", source, re.DOTALL)[1].split(",")
        return [re.sub(r"(?<=.)(?=[A-Z])", "_", name.strip()[1:]).lower() for name in names]

    assert members("Field") == ["cycle", *layouts.Cycle._fields[1:], "readings"]
    assert [getattr(layouts, name.upper()) for name in members("Status")] == [0, 1, 2]
    assert dict(enumerate(members("Flaw"))) == {0: "none"} | layouts.FLAWS
    assert f'"{layouts.LABEL}"' in source


@pytest.mark.skipif(not shutil.which("clang-format"), reason="clang-format is not installed")
def test_it_is_formatted():
    files = sorted(PACKAGE.glob("*/*.[ch]pp"))
    assert files
    subprocess.run(["clang-format", "--dry-run", "--Werror", *files], check=True)
