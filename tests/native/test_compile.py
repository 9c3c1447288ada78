"""Where the compiled engine is kept, and when it is trusted."""

import shutil
import subprocess
import sys

import pytest

from solvers.native import compile as compiled


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    """A copy of the sources, with caches of its own."""
    compiled.warm_up()
    sources = tmp_path / "sources"
    shutil.copytree(compiled.SOURCES, sources, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(compiled, "SOURCES", sources)
    monkeypatch.setattr(compiled, "fingerprint", compiled.fingerprint.__wrapped__)
    monkeypatch.setattr(compiled, "cache_folder", compiled.cache_folder.__wrapped__)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    return tmp_path


def python(code):
    return subprocess.run([sys.executable, "-c", code], check=True, capture_output=True).stdout


def test_asking_does_not_import_numba():
    compiled.warm_up()
    code = (
        "import sys, solvers.native.backend, solvers.native.partial, solvers.native.compile as c;"
        "print(c.is_compiled(), 'numba' in sys.modules)"
    )
    assert python(code).split() == [b"True", b"False"]


def test_second_process_compiles_nothing_and_writes_nothing():
    compiled.warm_up()
    written = {file: file.stat().st_mtime_ns for file in compiled.cache_folder().iterdir()}
    code = "import sys, solvers.native.__main__; print('numba.np.linalg' in sys.modules)"
    assert python(code).strip() == b"False"  # only the compiler needs that module
    assert written == {file: file.stat().st_mtime_ns for file in compiled.cache_folder().iterdir()}


def test_change_to_any_source_makes_the_cache_stale(elsewhere):
    assert not compiled.is_compiled()
    (compiled.cache_folder() / compiled.COMPLETE).touch()
    assert compiled.is_compiled()
    with (elsewhere / "sources" / "plane.py").open("a") as source:
        source.write("\n")
    assert not compiled.is_compiled()


def test_unwritable_place_falls_back_to_the_users_cache(elsewhere):
    (elsewhere / "chosen").touch()
    assert compiled.cache_folder().is_relative_to(elsewhere / "user")


def test_complete_cache_is_used_even_if_read_only(elsewhere, monkeypatch):
    folder = compiled.cache_folder()
    (folder / compiled.COMPLETE).touch()
    monkeypatch.setattr(compiled, "_can_write", lambda _: False)
    assert compiled.cache_folder() == folder
