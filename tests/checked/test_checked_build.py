"""The checked build finds indexes that are out of range, and otherwise agrees with the fast one.

A process has one build, so each test starts the processes that it needs.
"""

import json
import os
import subprocess
import sys

import pytest

from models.compiled.build import VARIABLE
from models.compiled.cache import ROOT
from tests.checked.results import SCENES
from tests.support.processes import COUNTING_CLOCK

FAST = "0"
CHECKED = "1"
WARM_UP = COUNTING_CLOCK + "import solvers.compile; solvers.compile.warm_up()\n"


def run(build, code):
    command = [sys.executable, "-c", code]
    environment = os.environ | {VARIABLE: build}
    return subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True)


def printed(build, code):
    finished = run(build, code)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def outcomes_of(name):
    """What a function of `overruns.py` returns on the checked build."""
    code = f"from tests.checked import overruns; print(*overruns.{name}())"
    return printed(CHECKED, WARM_UP + code).split()


@pytest.mark.parametrize("place", ["in_a_kernel", "in_a_linked_kernel", "in_a_vector"])
def test_the_last_index_is_allowed_and_the_next_raises(place):
    assert outcomes_of(place) == ["returned", "IndexError"]


def test_each_build_has_its_own_cache():
    code = "import solvers.compile as c; print(*(one.folder for one in c.LIBRARIES), sep='\\n')"
    fast, checked = (set(printed(build, code).splitlines()) for build in (FAST, CHECKED))
    assert len(fast | checked) == 2 * len(fast) > 0


def test_the_checked_build_is_loaded_from_its_cache():
    printed(CHECKED, WARM_UP)
    # Only the compiler needs that module.
    code = WARM_UP + "import sys; print('numba.np.linalg' in sys.modules)"
    assert printed(CHECKED, code).strip() == "False"


def test_a_setting_that_is_neither_0_nor_1_is_refused():
    assert "must be 0 or 1, not 'yes'" in run("yes", "import solvers.compile").stderr


@pytest.fixture(scope="module")
def results():
    code = "import json, tests.checked.results as r; print(json.dumps(r.results()))"
    return {build: json.loads(printed(build, WARM_UP + code)) for build in (FAST, CHECKED)}


def leaves(value, path=""):
    """Every number and word in some JSON, by its path."""
    if isinstance(value, list):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {path: value}
    return {
        where: leaf
        for key, part in value.items()
        for where, leaf in leaves(part, f"{path}/{key}").items()
    }


@pytest.mark.parametrize("name", SCENES)
def test_both_builds_give_the_same_results(results, name):
    fast, checked = (leaves(results[build][name]) for build in (FAST, CHECKED))
    assert checked.keys() == fast.keys()
    for path, value in fast.items():
        # The native engine lets LLVM fuse a product and a sum, which changes the last bits.
        if isinstance(value, float):
            value = pytest.approx(value, rel=1e-9, abs=1e-9, nan_ok=True)
        assert checked[path] == value, path
