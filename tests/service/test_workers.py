import httpx
import psutil
import pytest

from models.traffic.generate import generate
from tests.support.flying import assert_sound
from tests.support.traffic import crossing_pair

SETTINGS = {"workers": 1, "max_queue": 1, "grace_s": 1}
# No solver proves this, so it runs to its time limit.
HARD = generate("circle", 20)


def assert_still_serves(service):
    assert service.resolve(crossing_pair()).json()["status"] == "optimal"


def with_a_plan_in_hand(service):
    """The worker of a long native solve, once it is past its first look."""
    (worker,) = service.wait_for(service.long_workers)
    spent_s = worker.cpu_times().user
    service.wait_for(lambda: worker.cpu_times().user > spent_s + 0.7)
    return worker


def test_a_worker_killed_mid_solve_leaves_its_best_verified_plan(service):
    pending = service.in_background(HARD | {"time_limit_s": 60})
    with_a_plan_in_hand(service).kill()
    answer = pending.result().json()
    assert answer["status"] == "feasible"
    assert "crashed: its worker died" in answer["warnings"][-1]
    assert_sound(HARD, answer)
    assert_still_serves(service)


def test_a_worker_killed_with_no_plan_gives_a_clear_error_and_harms_no_other(service):
    crashes = service.metric("deconflict_workers_replaced_total", reason="crashed")
    doomed = service.in_background(HARD | {"solver": "bonmin", "time_limit_s": 60})
    (worker,) = service.wait_for(service.long_workers)
    bystander = service.in_background(HARD | {"time_limit_s": 1})
    worker.kill()
    assert doomed.result().status_code == 500
    assert "worker died" in doomed.result().json()["detail"]
    assert bystander.result().json()["warnings"] == []
    assert service.metric("deconflict_workers_replaced_total", reason="crashed") == crashes + 1


def test_a_solver_that_overruns_is_killed(service):
    pending = service.in_background(HARD | {"solver": "bonmin", "time_limit_s": 2})
    (worker,) = service.wait_for(service.long_workers)
    worker.suspend()
    assert pending.result().status_code == 504
    assert "overran its limit of 2 s" in pending.result().json()["detail"]
    service.wait_for(lambda: not worker.is_running())
    assert_still_serves(service)


def test_idle_workers_that_die_are_replaced(service):
    for process in service.processes():
        if process.ppid() != service.server.process.pid:
            process.kill()
            service.wait_for(lambda: not process.is_running())  # noqa: B023
    assert_still_serves(service)


def test_a_client_that_disconnects_frees_its_worker(service):
    abandoned = service.metric("deconflict_workers_replaced_total", reason="abandoned")
    with pytest.raises(httpx.ReadTimeout):
        service.resolve(HARD | {"solver": "bonmin", "time_limit_s": 600}, timeout=1)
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
    slow = HARD | {"solver": "bonmin", "time_limit_s": 15}
    held = []
    for gauge in ("deconflict_jobs_running", "deconflict_jobs_waiting"):
        held.append(service.in_background(slow))
        service.wait_for(lambda: service.metric(gauge, lane="medium"))  # noqa: B023
    refused = service.resolve(slow)
    assert (refused.status_code, refused.headers["retry-after"]) == (503, "2")
    assert refused.headers["content-type"] == "application/problem+json"
    assert_still_serves(service)
    assert service.resolve(HARD | {"time_limit_s": 0.5}).json()["warnings"] == []
    assert not any(pending.done() for pending in held)
    for pending in held:
        service.wait_for(service.long_workers)[0].kill()
        assert pending.result().status_code == 500


def test_a_long_time_limit_does_not_lower_the_priority(start_service):
    service = start_service(workers=1, niceness="0,1,1,9")
    pending = service.in_background(HARD | {"solver": "bonmin", "time_limit_s": 600})
    (worker,) = service.wait_for(service.long_workers)
    assert service.metric("deconflict_jobs_running", lane="long") == 1
    own = psutil.Process(service.server.process.pid).nice()
    assert worker.nice() == own + 1
    service.wait_for(lambda: worker.nice() == own + 9)
    worker.kill()
    assert pending.result().status_code == 500


def test_a_job_that_lost_its_seat_runs_again_in_full(service):
    pending = [service.in_background(HARD | {"time_limit_s": 1}) for _ in range(3)]
    for answer in (one.result().json() for one in pending):
        assert (answer["status"], answer["warnings"]) == ("feasible", [])


def test_a_solvers_own_process_is_lowered_and_ended_with_its_worker(service):
    pending = service.in_background(HARD | {"solver": "bonmin", "time_limit_s": 60})
    (worker,) = service.wait_for(service.long_workers)
    service.wait_for(lambda: len(worker.children(recursive=True)) == 2)
    solver = worker.children(recursive=True)
    worker.nice(19)
    service.wait_for(lambda: {process.nice() for process in solver} == {19})
    worker.kill()
    assert pending.result().status_code == 500
    service.wait_for(lambda: not any(p.is_running() and p.status() != "zombie" for p in solver))
