from concurrent.futures import ThreadPoolExecutor

from models.traffic.generate import generate

# A plan comes early, and its proof would take far longer than the test lets it run.
HARD = generate("circle", 60) | {
    "menu": {"turns_deg": list(range(1, 31))},
    "time_limit_s": 600,
}


def test_an_advise_that_is_killed_returns_its_last_verified_plan(start_service):
    service = start_service(workers=1, log_level="debug")
    with ThreadPoolExecutor(1) as thread:
        pending = thread.submit(service.http.post, "/v1/advise", json=HARD)
        (worker,) = service.wait_for(service.long_workers)
        service.wait_for(lambda: "feasible" in service.interim_statuses())
        worker.kill()
    advisory = pending.result().json()
    assert advisory["status"] == "feasible"
    assert "crashed: its worker died" in advisory["warnings"][-1]
    plan = {"scenario": HARD, "clearances": advisory["clearances"]}
    assert service.http.post("/v1/verify", json=plan).json()["separated"]
    assert service.metric("deconflict_interim_answers_total", reason="crashed") == 1
    assert service.metric("deconflict_advisories_total", status="feasible") == 1
