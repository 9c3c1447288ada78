from concurrent.futures import ThreadPoolExecutor

import pytest

# A day in a small, crowded sector, which takes far longer than the test lets it run.
LONG_RUN = {
    "random_entries": {"mean_aircraft": 40, "radius_nm": 100},
    "dynamics": {},
    "duration_s": 40_000,
    "time_limit_s": 600,
}


def test_a_simulation_that_is_killed_returns_what_it_has_flown(start_service):
    service = start_service(workers=1, log_level="debug")
    with ThreadPoolExecutor(1) as thread:
        pending = thread.submit(service.http.post, "/v1/simulate", json=LONG_RUN)
        (worker,) = service.wait_for(service.long_workers)
        service.wait_for(lambda: len(service.interim_statuses()) >= 2)
        worker.kill()
    assert pending.result().status_code == 200
    run = pending.result().json()
    assert run["completed"] is False
    assert "crashed: its worker died" in run["warnings"][-1]
    assert 0 < run["duration_s"] < LONG_RUN["duration_s"]
    assert run["instructions"] > 0
    under_way = [flight for flight in run["flights"] if flight["exit_s"] is None]
    assert under_way
    assert [flight["path"][-1]["t_s"] for flight in under_way] == pytest.approx(
        [run["duration_s"]] * len(under_way), abs=0.01
    )
    assert service.metric("deconflict_interim_answers_total", reason="crashed") == 1
