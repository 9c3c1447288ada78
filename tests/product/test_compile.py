"""Where compiled code is kept, and when it is trusted."""

import shutil
import subprocess
import sys

import pytest

from models.compiled import cache
from solvers.compile import LIBRARIES, warm_up


@pytest.fixture
def library(tmp_path, monkeypatch):
    """Makes a library afresh, from sources and with caches of its own."""
    for package in ("own", "used"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "source.py").write_text("")
    shutil.copytree(cache.ROOT / "models" / "compiled", tmp_path / "models" / "compiled")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    return lambda: cache.Library("own", ("used",), tmp_path)


def python(code):
    return subprocess.run([sys.executable, "-c", code], check=True, capture_output=True).stdout


def written():
    return {file: file.stat().st_mtime_ns for one in LIBRARIES for file in one.folder.iterdir()}


def test_asking_does_not_import_numba():
    warm_up()
    code = "import sys, solvers.compile as c; print(c.is_compiled(), 'numba' in sys.modules)"
    assert python(code).split() == [b"True", b"False"]


def test_second_process_compiles_nothing_and_writes_nothing():
    warm_up()
    before = written()
    code = "import sys, solvers.compile as c; c.warm_up(); print('numba.np.linalg' in sys.modules)"
    assert python(code).strip() == b"False"  # only the compiler needs that module
    assert written() == before


@pytest.mark.parametrize("source", ["own/source.py", "used/source.py", "models/compiled/plane.py"])
def test_change_to_any_source_makes_the_cache_stale(library, tmp_path, source):
    assert not library().is_compiled
    (library().folder / cache.COMPLETE).touch()
    assert library().is_compiled
    with (tmp_path / source).open("a") as file:
        file.write("\n")
    assert not library().is_compiled


def test_unwritable_place_falls_back_to_the_users_cache(library, tmp_path):
    (tmp_path / "chosen").touch()
    assert library().folder.is_relative_to(tmp_path / "user")


def test_complete_cache_is_used_even_if_read_only(library, monkeypatch):
    folder = library().folder
    (folder / cache.COMPLETE).touch()
    monkeypatch.setattr(cache, "_can_write", lambda _: False)
    assert library().folder == folder
