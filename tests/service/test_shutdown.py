import os
import subprocess
import sys

from benchmarks.server import running_server
from models.traffic.generate import generate
from tests.support.processes import PATIENCE_S, wait_until_ended
from tests.support.traffic import crossing_pair

HARD = generate("circle", 20)
# A scenario whose source names a file is not solved until that file exists.
GATED_SOLVER = """
import os, time
import solvers.resolve

ungated = solvers.resolve.resolve

def resolve(scenario, **options):
    while scenario.source and not os.path.exists(scenario.source.notes[0]):
        time.sleep(0.02)
    return ungated(scenario, **options)

solvers.resolve.resolve = resolve
"""


def test_sigterm_drains_then_leaves_nothing_behind(start_service, tmp_path_factory):
    gate = tmp_path_factory.mktemp("gate") / "open"
    service = start_service(startup=GATED_SOLVER, workers=3, drain_s=4, log_level="debug")
    endless = service.in_background(HARD | {"time_limit_s": 600})
    planless = service.in_background(HARD | {"time_limit_s": 600, "solver": "bonmin"})
    service.wait_for(lambda: len(service.long_workers()) == 2)
    service.wait_for(lambda: "feasible" in service.interim_statuses())
    brief = service.in_background(crossing_pair(source={"format": "csv", "notes": [str(gate)]}))
    service.wait_for(lambda: service.metric("deconflict_jobs_running") == 3)
    processes = service.processes()
    assert list(service.folder.iterdir())

    service.server.process.terminate()
    service.wait_for(lambda: "Shutting down" in service.server.log.read_text())
    gate.touch()

    assert brief.result().json()["warnings"] == [str(gate)]  # the note, and no word of a shutdown
    assert endless.result().json()["status"] == "feasible"
    assert "the service is shutting down" in endless.result().json()["warnings"][-1]
    assert (planless.result().status_code, planless.result().headers["retry-after"]) == (503, "2")
    assert service.server.process.wait(PATIENCE_S) == 0
    wait_until_ended(*processes)
    assert list(service.folder.iterdir()) == []
    assert "Traceback" not in service.server.log.read_text()


def test_busy_workers_do_not_outlive_a_killed_service(start_service):
    service = start_service(workers=1)
    pending = service.in_background(HARD | {"time_limit_s": 600, "solver": "bonmin"})
    service.wait_for(service.long_workers)
    processes = service.processes()
    service.server.process.kill()
    assert pending.exception() is not None
    wait_until_ended(*processes)


def test_a_long_temporary_folder_name_is_no_obstacle(tmp_path):
    folder = tmp_path / ("long" * 30)
    folder.mkdir()
    with running_server(TMPDIR=str(folder), DECONFLICT_WORKERS="1"):
        assert list(folder.iterdir())


def test_a_service_whose_workers_cannot_start_exits_and_says_so(tmp_path):
    (tmp_path / "numba.py").write_text("raise RuntimeError('a broken install')")
    run = subprocess.run(
        [sys.executable, "-m", "app", "serve", "--port", "0"],
        env=os.environ | {"PYTHONPATH": str(tmp_path), "DECONFLICT_WORKERS": "1"},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, "a broken install" in run.stderr) == (3, True)
