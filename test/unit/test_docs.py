"""The manual points only at what is there."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
PACKAGES = [path.parent for path in ROOT.glob("*/__init__.py")]
FOLDERS = [*PACKAGES, *(ROOT / name for name in ("examples", "launch", "test"))]
SOURCES = [ROOT / "setup.py", *(path for folder in FOLDERS for path in folder.rglob("*.py"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_source_file_that_a_page_or_a_reading_order_names_exists():
    guides = PAGES + [path for path in SOURCES if path.name == "__init__.py"]
    missing = [
        (guide.relative_to(ROOT), name)
        for guide in guides
        for name in re.findall(r"(?<![\w.])\w[\w/]*\.py\b", guide.read_text(encoding="utf-8"))
        if not any(path.as_posix().endswith(f"/{name}") for path in SOURCES)
    ]
    assert missing == []
