import os
import subprocess
import sys

import psutil

from benchmarks.server import running_server
from models.traffic.generate import generate

HARD = generate("circle", 20)


def gone(processes):
    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(running, processes))


def test_sigterm_drains_then_leaves_nothing_behind(start_service):
    service = start_service(workers=2, drain_s=4)
    endless = service.in_background(HARD | {"time_limit_s": 600})
    planless = service.in_background(HARD | {"time_limit_s": 600, "solver": "bonmin"})
    service.wait_for(lambda: len(service.long_workers()) == 2)
    brief = service.in_background(HARD | {"time_limit_s": 1.5})
    service.wait_for(lambda: service.metric("deconflict_jobs_running") == 3)
    processes = service.processes()
    assert list(service.folder.iterdir())

    service.server.process.terminate()

    assert brief.result().json()["warnings"] == []
    assert endless.result().json()["status"] == "feasible"
    assert "the service is shutting down" in endless.result().json()["warnings"][-1]
    assert (planless.result().status_code, planless.result().headers["retry-after"]) == (503, "2")
    assert service.server.process.wait(30) == 0
    service.wait_for(lambda: gone(processes))
    assert list(service.folder.iterdir()) == []
    assert "Traceback" not in service.server.log.read_text()


def test_busy_workers_do_not_outlive_a_killed_service(start_service):
    service = start_service(workers=1)
    pending = service.in_background(HARD | {"time_limit_s": 600, "solver": "bonmin"})
    service.wait_for(service.long_workers)
    processes = service.processes()
    service.server.process.kill()
    assert pending.exception() is not None
    service.wait_for(lambda: gone(processes))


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
        timeout=120,
    )
    assert (run.returncode, "a broken install" in run.stderr) == (3, True)
