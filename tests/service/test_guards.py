import gzip
import json

import httpx
import pytest

from models.traffic.generate import generate
from tests.support.traffic import crossing_pair, plane

KEY = "a key for tests"
ORIGIN = "http://radar.test"
SETTINGS = {
    "workers": 1,
    "api_key": KEY,
    "cors_origins": f"{ORIGIN}, http://other.test",
    "max_body_mb": 1,
    "max_unzipped_mb": 2,
    "max_aircraft": 5000,
    "max_time_limit_s": 5,
    "max_batch": 3,
    "max_simulation_s": 1000,
    "wrokers": 3,
}


@pytest.fixture
def post(service):
    def send(route, body, **headers):
        data = body if not isinstance(body, dict | list) else json.dumps(body).encode()
        return service.http.post(route, content=data, headers={"X-API-Key": KEY, **headers})

    return send


@pytest.mark.parametrize("headers", [{}, {"X-API-Key": "wrong"}, {"Authorization": "Bearer wrong"}])
def test_a_missing_or_wrong_key_is_refused(service, headers):
    for response in (
        service.resolve(crossing_pair(), headers=headers),
        service.http.get("/v1/solvers", headers=headers),
    ):
        assert response.status_code == 401
        assert "key" in response.json()["detail"]


@pytest.mark.parametrize("headers", [{"X-API-Key": KEY}, {"Authorization": f"Bearer {KEY}"}])
def test_the_right_key_is_accepted_and_never_logged(service, headers):
    assert service.resolve(crossing_pair(), headers=headers).status_code == 200
    assert KEY not in service.server.log.read_text()


def test_probes_and_pages_need_no_key_and_swagger_can_send_one(service):
    for route in ("/healthz", "/readyz", "/metrics", "/docs", "/"):
        assert service.http.get(route).status_code == 200
    document = service.http.get("/openapi.json").json()
    assert document["components"]["securitySchemes"]["key"]["name"] == "X-API-Key"
    assert document["paths"]["/v1/resolve"]["post"]["security"] == [{"key": []}]


@pytest.mark.parametrize(("origin", "allowed"), [(ORIGIN, ORIGIN), ("http://stranger.test", None)])
def test_cors_admits_only_the_configured_origins(service, origin, allowed):
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "x-api-key",
    }
    response = service.http.options("/v1/resolve", headers={"Origin": origin, **asking})
    assert response.headers.get("access-control-allow-origin") == allowed


MANY = {"aircraft": [plane(str(k), k, 0, 0) for k in range(5001)]}
ON_ONE_POINT = {"aircraft": [plane(str(k), 0, 0, k % 360) for k in range(5000)]}
BOMB = gzip.compress(b" " * 50_000_000)


@pytest.mark.parametrize(
    ("route", "body", "status", "words"),
    [
        ("/v1/resolve", b" " * 1_100_000, 413, "1 MB"),
        ("/v1/resolve", BOMB, 413, "limit"),
        ("/v1/convert", BOMB, 413, "limit"),
        ("/v1/export", BOMB, 413, "limit"),
        ("/v1/write", BOMB, 413, "limit"),
        ("/v1/batch", BOMB, 413, "limit"),
        ("/v1/detect", b"[" * 100_000, 413, "nested"),
        ("/v1/batch", b"[" * 100_000, 413, "nested"),
        ("/v1/detect", MANY, 413, "5,000"),
        ("/v1/convert", MANY, 413, "5,000"),
        ("/v1/verify", {"scenario": MANY, "maneuvers": []}, 413, "5,000"),
        ("/v1/resolve", ON_ONE_POINT, 413, "conflicts"),
        ("/v1/resolve", crossing_pair(time_limit_s=6), 422, "at most 5"),
        ("/v1/batch", [crossing_pair()] * 4, 413, "limit of 3"),
        ("/v1/simulate", crossing_pair(duration_s=1001), 413, "1000"),
        ("/v1/resolve", generate("circle", 900) | {"solver": "scip"}, 413, "conflicts"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_request_past_a_limit_is_refused(post, route, body, status, words):
    response = post(route, body)
    assert (response.status_code, response.headers["content-type"]) == (
        status,
        "application/problem+json",
    )
    assert words in response.json()["detail"]


def test_a_body_of_no_stated_length_is_cut_off_too(post):
    assert post("/v1/resolve", (b" " * 100_000 for _ in range(12))).status_code == 413


def test_a_general_solver_refuses_a_model_too_large_for_it(post):
    response = post("/v1/resolve", generate("circle", 250) | {"solver": "bonmin"})
    assert response.status_code == 413
    assert "bonmin" in response.json()["detail"]


def test_the_default_time_limit_is_held_to_the_services(post):
    assert (
        post("/v1/resolve", gzip.compress(json.dumps(crossing_pair()).encode())).json()["settings"][
            "time_limit_s"
        ]
        == 5
    )


@pytest.mark.parametrize("field", ["executable", "solver_options", "file"])
def test_a_request_cannot_name_a_file_or_a_solver_option(post, field):
    assert post("/v1/resolve", crossing_pair(**{field: "x"})).status_code == 422


@pytest.mark.parametrize(
    ("model", "field", "keyword", "limit"),
    [
        ("Scenario", "time_limit_s", "maximum", 5),
        ("Scenario", "aircraft", "maxItems", 5000),
        ("VerifyRequest", "maneuvers", "maxItems", 5000),
        ("BatchRequest", "scenarios", "maxItems", 3),
        ("SimulationRequest", "time_limit_s", "maximum", 5),
        ("SimulationRequest", "duration_s", "maximum", 1000),
        ("SimulationRequest", "aircraft", "maxItems", 2000),
        ("DetourRequest", "aircraft", "maxItems", 300),
    ],
)
def test_openapi_states_the_limits_in_force(service, model, field, keyword, limit):
    schemas = service.http.get("/openapi.json").json()["components"]["schemas"]
    stated = schemas[model]["properties"][field]
    assert stated.get("anyOf", [stated])[0][keyword] == limit


def test_openapi_states_the_default_time_limit_in_force(service):
    schemas = service.http.get("/openapi.json").json()["components"]["schemas"]
    assert schemas["Scenario"]["properties"]["time_limit_s"]["description"].endswith("`5.0`.")


def test_openapi_states_the_size_of_a_body(service):
    paths = service.http.get("/openapi.json").json()["paths"]
    for item in (item for item in paths.values() if "post" in item):
        assert "At most 1 MB" in item["post"]["requestBody"]["description"]


def log_entries(service):
    return [json.loads(line) for line in service.server.log.read_text().splitlines()]


def test_requests_are_logged_with_their_ids(service, post):
    assert (
        post("/v1/detect", crossing_pair(), **{"X-Request-ID": "mine-1"}).headers["x-request-id"]
        == "mine-1"
    )
    made = post('/v1/x%0A{"level":"error"}', b"", **{"X-Request-ID": "a b"}).headers["x-request-id"]

    def logged():
        by_id = {entry.get("request_id"): entry for entry in log_entries(service)}
        return by_id if made in by_id else None

    entries = service.wait_for(logged)
    assert (entries["mine-1"]["path"], entries["mine-1"]["status"]) == ("/v1/detect", 200)
    assert (entries[made]["level"], entries[made]["status"]) == ("info", 404)


def test_metrics_count_requests_and_resolutions(service, post):
    counters = [
        ("deconflict_requests_total", {"route": "/v1/resolve", "status": "200"}),
        ("deconflict_resolutions_total", {"status": "optimal", "solver": "native"}),
    ]
    before = [service.metric(name, **labels) for name, labels in counters]
    post("/v1/resolve", crossing_pair())
    assert [service.metric(name, **labels) - 1 for name, labels in counters] == before


def test_a_misspelt_setting_is_pointed_out(service):
    assert any(
        "did you mean DECONFLICT_WORKERS" in entry["message"] for entry in log_entries(service)
    )


def test_a_bad_setting_or_a_taken_port_is_a_clear_error(service, cli, monkeypatch):
    monkeypatch.setattr("app.http.server.configure_logs", lambda level: None)
    taken = cli("serve", "--port", httpx.URL(service.server.url).port)
    assert (taken.code, "cannot listen" in taken.err) == (2, True)
    monkeypatch.setenv("DECONFLICT_MAX_QUEUE", "many")
    bad = cli("serve")
    assert (bad.code, "DECONFLICT_MAX_QUEUE" in bad.err) == (2, True)
