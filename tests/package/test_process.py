import os
import pickle
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import deconflict
from app.embedded import answering
from deconflict import _process
from deconflict._worker import Worker
from tests.support.processes import wait_until_ended

ROOT = Path(__file__).parents[2]
EMPTY = b'{"aircraft": []}'
PROGRAM = """
import multiprocessing, sys, time
import app, models, solvers, deconflict

assert app.MINE and models.MINE and solvers.MINE
print(deconflict.resolve({"aircraft": []}).status, "numpy" in sys.modules, flush=True)
# A fork that outlives its parent must not keep the parent's solvers alive.
multiprocessing.get_context("fork").Process(target=time.sleep, args=[600]).start()
circle = [
    {"id": n, "x_nm": 200 * z.real, "y_nm": 200 * z.imag, "speed_kt": 450,
     "destination": {"x_nm": 0, "y_nm": 0}}
    for n in range(30) for z in [1j ** (n / 7.5)]
]
send = deconflict._process.send
deconflict._process.send = lambda *message: (send(*message), print("asked", flush=True))
deconflict.resolve({"aircraft": circle}, time_limit_s=600)
"""


def start(program, folder):
    environment = os.environ | {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", program], cwd=folder, env=environment, **pipes)


def test_it_works_among_modules_of_our_names_and_dies_with_a_killed_parent(tmp_path):
    for name in ("app", "models", "solvers"):
        (tmp_path / f"{name}.py").write_text("MINE = True")
    with start(PROGRAM, tmp_path) as parent:
        said = [parent.stdout.readline(), parent.stdout.readline()]
        children = psutil.Process(parent.pid).children()
        try:
            assert said == ["optimal False\n", "asked\n"]
            (worker,) = (child for child in children if "app.embedded" in child.cmdline())
            assert worker.net_connections() == []
            parent.kill()
            wait_until_ended(worker)
        finally:
            parent.kill()
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.kill()


def test_nothing_is_left_after_an_ordinary_exit(tmp_path):
    program = "import deconflict; print(deconflict.read([]), flush=True); input()"
    with start(program, tmp_path) as parent:
        assert parent.stdout.readline() == "{'aircraft': []}\n"
        (worker,) = psutil.Process(parent.pid).children()
        parent.communicate("\n")
    assert parent.returncode == 0
    assert not worker.is_running()


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """A worker that answers with its process id, or misbehaves as the job's name says."""
    (tmp_path / "app/embedded").mkdir(parents=True)
    (tmp_path / "app/__init__.py").touch()
    (tmp_path / "app/embedded/__main__.py").write_text(f"""
import os, runpy, signal, sys
messages = runpy.run_path({str(ROOT / "deconflict/_messages.py")!r})
requests, answers = open(0, "rb", 0), open(1, "wb", 0)
while True:
    job = messages["receive"](requests)[0]["job"]
    if job == "crash":
        print("last words", file=sys.stderr, flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
    if job == "slow":
        messages["send"](answers, {{"note": "at work"}})
        signal.pause()
    messages["send"](answers, {{"failed": False}}, b"%d" % os.getpid())
""")
    monkeypatch.setattr(_process, "ROOT", tmp_path)
    worker = Worker()
    yield worker
    worker.stop()


def test_a_crash_is_named_and_the_next_call_starts_afresh(stand_in):
    first = stand_in.run("detect", EMPTY)
    assert stand_in.run("detect", EMPTY) == first
    with pytest.raises(deconflict.ServiceError, match=r"crashed: .* signal 9\nlast words"):
        stand_in.run("crash", EMPTY)
    assert stand_in.run("detect", EMPTY) != first


def test_ctrl_c_ends_the_solve(stand_in, monkeypatch):
    first = stand_in.run("detect", EMPTY)
    monkeypatch.setattr(_process.log, "warning", lambda *_: signal.default_int_handler(2, None))
    with pytest.raises(KeyboardInterrupt):
        stand_in.run("slow", EMPTY)
    assert not psutil.pid_exists(first)
    assert stand_in.run("detect", EMPTY) != first


def test_an_exception_in_a_job_is_a_crash_with_its_cause(monkeypatch):
    monkeypatch.setattr(answering, "converted", lambda *_: 1 / 0)
    head = {"job": "convert", "options": {}, "folder": None}
    outcome, body = answering.Answerer(print).answer(head, EMPTY)
    assert outcome == {"failed": True}
    assert b"the solver crashed: ZeroDivisionError" in body


def test_a_function_can_be_handed_to_a_process_pool():
    copy = pickle.loads(pickle.dumps(deconflict.resolve))
    assert copy.__self__._transport is deconflict.resolve.__self__._transport
