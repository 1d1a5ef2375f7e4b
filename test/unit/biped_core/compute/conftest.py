import pytest

from biped_core.compute import cache


@pytest.fixture(autouse=True)
def cache_folder(monkeypatch, tmp_path):
    """Move the cache to an empty folder."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    cache._say_once.cache_clear()
    return tmp_path / "cache"
