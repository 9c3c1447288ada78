import json
from contextlib import closing, suppress
from http.client import HTTPConnection

import httpx
import psutil

from models.traffic.generate import generate
from tests.support.clock import UNHURRIED_S
from tests.support.flying import assert_sound
from tests.support.processes import REAL_CLOCK, wait_until_ended
from tests.support.traffic import crossing_pair


def medium_lane_until(seconds):
    """Start-up code that changes how long a job may run before it counts as long."""
    return f"import app.workers.lanes; app.workers.lanes.MEDIUM_S = {seconds}"


SETTINGS = {
    # Lanes go by real seconds, so these jobs' limits must too. Long jobs stay in the medium lane.
    "startup": REAL_CLOCK + medium_lane_until(UNHURRIED_S),
    "workers": 1,
    "max_queue": 1,
    "log_level": "debug",
}
# No solver proves this, so it runs to its time limit.
HARD = generate("circle", 20)
# Bonmin tells of no plan until it ends.
PLANLESS = HARD | {"solver": "bonmin", "time_limit_s": UNHURRIED_S}


def assert_still_serves(service):
    assert service.resolve(crossing_pair()).json()["status"] == "optimal"


def test_a_worker_killed_mid_solve_leaves_its_best_verified_plan(service):
    told_before = len(service.interim_statuses())
    pending = service.in_background(HARD | {"time_limit_s": UNHURRIED_S})
    (worker,) = service.wait_for(service.long_workers)
    service.wait_for(lambda: "feasible" in service.interim_statuses()[told_before:])
    worker.kill()
    answer = pending.result().json()
    assert answer["status"] == "feasible"
    assert "crashed: its worker died" in answer["warnings"][-1]
    assert_sound(HARD, answer)
    assert_still_serves(service)


def test_a_worker_killed_with_no_plan_gives_a_clear_error_and_harms_no_other(service):
    crashes = service.metric("deconflict_workers_replaced_total", reason="crashed")
    doomed = service.in_background(PLANLESS)
    (worker,) = service.wait_for(service.long_workers)
    bystander = service.in_background(HARD | {"time_limit_s": 1})
    worker.kill()
    assert doomed.result().status_code == 500
    assert "worker died" in doomed.result().json()["detail"]
    assert bystander.result().json()["warnings"] == []
    assert service.metric("deconflict_workers_replaced_total", reason="crashed") == crashes + 1


def test_idle_workers_that_die_are_replaced(service):
    for process in service.processes():
        # A worker's own child ends with it, and so may have gone already.
        with suppress(psutil.NoSuchProcess):
            if process.ppid() != service.server.process.pid:
                process.kill()
                service.wait_for(lambda: not process.is_running())  # noqa: B023
    assert_still_serves(service)


def test_a_client_that_disconnects_frees_its_worker(service):
    abandoned = service.metric("deconflict_workers_replaced_total", reason="abandoned")
    with closing(HTTPConnection("127.0.0.1", httpx.URL(service.server.url).port)) as leaving:
        leaving.request("POST", "/v1/resolve", json.dumps(PLANLESS))
        service.wait_for(service.long_workers)
    service.wait_for(lambda: not service.metric("deconflict_jobs_running"))
    service.wait_for(lambda: not service.long_workers())
    assert service.metric("deconflict_workers_replaced_total", reason="abandoned") == abandoned + 1


def test_a_client_that_leaves_a_batch_frees_its_workers(service):
    scenarios = [crossing_pair(), *[HARD | {"time_limit_s": 600}] * 5]
    with service.http.stream("POST", "/v1/batch", json=scenarios) as response:
        assert '"optimal"' in next(response.iter_lines())
    service.wait_for(lambda: not service.metric("deconflict_jobs_running"))
    assert service.metric("deconflict_jobs_waiting") == 0


def test_a_full_queue_refuses_long_solves_and_still_serves_quick_ones(service):
    held = []
    for gauge in ("deconflict_jobs_running", "deconflict_jobs_waiting"):
        held.append(service.in_background(PLANLESS))
        service.wait_for(lambda: service.metric(gauge, lane="medium"))  # noqa: B023
    refused = service.resolve(PLANLESS)
    assert (refused.status_code, refused.headers["retry-after"]) == (503, "2")
    assert refused.headers["content-type"] == "application/problem+json"
    assert_still_serves(service)
    assert service.resolve(HARD | {"time_limit_s": 0.5}).json()["warnings"] == []
    assert not any(pending.done() for pending in held)
    for pending in held:
        # A worker that served one of the other requests may still be on its way out.
        service.wait_for(lambda: len(service.long_workers()) == 1)
        service.long_workers()[0].kill()
        assert pending.result().status_code == 500


def test_a_long_time_limit_does_not_lower_the_priority(start_service):
    service = start_service(startup=medium_lane_until(1000), workers=1, niceness="0,1,1,9")
    pending = service.in_background(PLANLESS)
    (worker,) = service.wait_for(service.long_workers)
    service.wait_for(lambda: service.metric("deconflict_jobs_running", lane="long") == 1)
    own = psutil.Process(service.server.process.pid).nice()
    assert worker.nice() == own + 1
    worker.kill()
    assert pending.result().status_code == 500


def test_a_job_that_lost_its_seat_runs_again_in_full(service):
    pending = [service.in_background(HARD | {"time_limit_s": 1}) for _ in range(3)]
    for answer in (one.result().json() for one in pending):
        assert (answer["status"], answer["warnings"]) == ("feasible", [])


def test_a_solvers_own_process_is_lowered_and_ended_with_its_worker(start_service):
    service = start_service(startup=medium_lane_until(2.5), workers=1, niceness="0,1,2,9")
    pending = service.in_background(PLANLESS)
    (worker,) = service.wait_for(service.long_workers)
    lowest = min(psutil.Process(service.server.process.pid).nice() + 9, 19)
    service.wait_for(lambda: worker.nice() == lowest)
    service.wait_for(lambda: len(worker.children(recursive=True)) == 2)
    solver = worker.children(recursive=True)
    # The service has made its last change, so this one stays. It comes after the solver's start.
    worker.nice(19)
    service.wait_for(lambda: {process.nice() for process in solver} == {19})
    worker.kill()
    assert pending.result().status_code == 500
    wait_until_ended(*solver)
