import json
import os
import signal
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

from benchmarks.server import free_port
from models.traffic.generate import generate

SCENARIOS = [generate("random-circle", 12, seed) for seed in range(10)] + [
    {"aircraft": [{"id": "X"}]}
]


@pytest.fixture(scope="module")
def cluster():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options, worker_dashboard_address="127.0.0.1:0") as started:
        yield started


def batch(tmp_path, scenarios, *flags):
    file = tmp_path / "study.jsonl"
    file.write_text("".join(json.dumps(scenario) + "\n" for scenario in scenarios))
    command = [sys.executable, "-m", "app", "batch", str(file), "--json", *flags]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def by_index(text):
    lines = [json.loads(line) for line in text.splitlines()]
    for line in lines:
        line.get("resolution", {}).pop("solve_time_s", None)
        line.pop("name", None)
    return sorted(lines, key=lambda line: line["index"])


def test_dask_gives_the_same_answers_as_local_processes(cluster, tmp_path, start_service):
    local = by_index(batch(tmp_path, SCENARIOS).communicate()[0])
    remote = batch(tmp_path, SCENARIOS, "--scheduler", cluster.scheduler_address)
    assert by_index(remote.communicate()[0]) == local
    assert [line["resolution"]["status"] for line in local[:-1]] == ["optimal"] * 10
    assert (local[-1]["error"]["status"], remote.returncode) == (422, 2)

    service = start_service(workers=1, dask_scheduler=cluster.scheduler_address)
    tasks = len(cluster.scheduler.transition_log)
    served = by_index(service.http.post("/v1/batch", json=SCENARIOS).text)
    assert served == local
    assert len(cluster.scheduler.transition_log) > tasks


def test_no_scenario_is_lost_when_a_dask_worker_is_killed(cluster, tmp_path):
    with Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
    slow = [generate("circle", 20, seed) | {"time_limit_s": 0.4} for seed in range(12)]
    running = batch(tmp_path, slow, "--scheduler", cluster.scheduler_address)
    first = running.stdout.readline()
    os.kill(victim, signal.SIGKILL)
    lines = by_index(first + running.stdout.read())
    assert running.wait() == 0
    assert [(line["index"], line["resolution"]["status"]) for line in lines] == [
        (k, "feasible") for k in range(12)
    ]


def test_a_scheduler_that_is_not_there_is_a_clear_error(cli, monkeypatch):
    monkeypatch.setattr("app.batch.runners.CONNECT_S", 0.3)
    run = cli("batch", "head-on", "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert (run.code, "cannot reach the Dask scheduler" in run.err) == (2, True)
