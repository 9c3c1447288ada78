import json
import os
import signal
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

from benchmarks.server import free_port
from models.traffic.generate import generate
from tests.support.clock import UNHURRIED_S
from tests.support.processes import running_first, wait_for

SCENARIOS = [generate("random-circle", 12, seed) for seed in range(10)] + [
    {"aircraft": [{"id": "X"}]}
]


def local_cluster(**options):
    return LocalCluster(
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        worker_dashboard_address="127.0.0.1:0",
        **options,
    )


@pytest.fixture(scope="module")
def cluster(counting_clock):
    with local_cluster(n_workers=2, env=counting_clock) as started:
        yield started


def batch(tmp_path, scenarios, *flags, variables=()):
    file = tmp_path / "study.jsonl"
    file.write_text("".join(json.dumps(scenario) + "\n" for scenario in scenarios))
    return subprocess.Popen(
        [sys.executable, "-m", "app", "batch", str(file), "--json", *flags],
        env=os.environ | dict(variables),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def by_index(text):
    lines = [json.loads(line) for line in text.splitlines()]
    for line in lines:
        line.get("resolution", {}).pop("solve_time_s", None)
        line.pop("name", None)
    return sorted(lines, key=lambda line: line["index"])


def test_dask_gives_the_same_answers_as_local_processes(
    cluster, counting_clock, tmp_path, start_service
):
    local = by_index(batch(tmp_path, SCENARIOS, variables=counting_clock).communicate()[0])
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


def test_a_batch_says_that_its_only_worker_died_and_then_gives_up(tmp_path):
    impatient = "import app.batch.runners; app.batch.runners.WAIT_FOR_REPLACEMENT_S = 2"
    endless = [generate("circle", 20) | {"time_limit_s": UNHURRIED_S}] * 2
    with local_cluster(n_workers=0) as empty, running_first(impatient) as variables:
        # Without a nanny, nothing starts the worker again.
        command = [sys.executable, "-m", "distributed.cli.dask_worker", empty.scheduler_address]
        command += ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--host", "127.0.0.1"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as worker:
            try:
                wait_for(lambda: empty.scheduler.workers)
                flags = ("--scheduler", empty.scheduler_address)
                running = batch(tmp_path, endless, *flags, variables=variables)
                wait_for(lambda: len(empty.scheduler.tasks) == len(endless))
            finally:
                worker.kill()
        lines, said = running.communicate()
    assert "was lost; 0 left" in said
    assert running.returncode == 2
    assert [line["error"]["detail"] for line in by_index(lines)] == [
        "no Dask worker is left, and none came in 2 s"
    ] * 2
