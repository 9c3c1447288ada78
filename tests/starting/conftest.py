import shutil

import pytest

from solvers.compile import LIBRARIES, warm_up


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    """The folder in which processes that the test starts keep their compiled code."""
    warm_up()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    return tmp_path / "cache"


@pytest.fixture
def full_cache(empty_cache):
    for library in LIBRARIES:
        shutil.copytree(library.folder, empty_cache / library.folder.name)
    return empty_cache


@pytest.fixture
def small_kernel(full_cache):
    """The cache file of a kernel that takes little time to compile again."""
    return min(full_cache.glob("flight-*/*.nbc"), key=lambda file: file.stat().st_size)
