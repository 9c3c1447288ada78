"""Whatever its shape, an invalid body costs a worker little more than decoding it does."""

import json
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.traffic import crossing_pair, plane

# A worker whose priority was lowered is replaced, and its peak would go with it.
SETTINGS = {"workers": 1, "niceness": 0}
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
MANY = 300_000
EMPTY = [{}] * MANY
KEYS = {f"k{number}": [] for number in range(MANY // 2)}
# Decoding takes up to 25 MB for each MB here. Building every error took over 600.
MOST_MB = 120

BODIES = {
    "entries": ("resolve", crossing_pair(passing=EMPTY)),
    "unknown keys": ("detect", crossing_pair(**KEYS)),
    "nested keys": ("simulate", {"aircraft": [plane("A", 0, 0, 0) | {"limits": KEYS}]}),
    "lists in lists": ("export", {"aircraft": [{"route": [{}] * 200}] * 1500}),
    "names": ("resolve", crossing_pair(source={"format": "csv", "notes": EMPTY})),
    "mapping": ("resolve", crossing_pair(source={"format": "csv", "left_out": KEYS})),
    "paths": ("verify", {"scenario": crossing_pair(), "maneuvers": [{"path": [{}] * 9999}] * 30}),
    "answer": ("write", {"scenario": crossing_pair(), "resolution": {"conflicts": EMPTY}}),
    "arrivals": ("crossing", {"arrivals": EMPTY}),
    "methods": ("detour", {"methods": EMPTY}),
    "scenario": ("convert", crossing_pair(passing=EMPTY)),
    "batch": ("batch", [crossing_pair(passing=EMPTY)]),
}
FILES = {
    "states": json.dumps({"time": 1, "states": [[1]] * MANY}),
    "readsb": json.dumps({"now": 1, "aircraft": [{"hex": "a"}, *EMPTY]}),
    "records": json.dumps([{"icao24": "a", "lat": 1, "lon": 1}, *EMPTY]),
    "rows": "time,lat,lon,track,speed_kt\n" + "1,x\n" * MANY,
    "commands": "0:0:0>" + "CRE;" * MANY,
}


def peaks_mb(service):
    peaks = {}
    for process in service.processes():
        with suppress(OSError, IndexError):
            status = Path(f"/proc/{process.pid}/status").read_text()
            peaks[process.pid] = int(status.split("VmHWM:")[1].split()[0]) / 1000
    return peaks


@pytest.fixture
def post(service):
    def posted(route, body):
        before = peaks_mb(service)
        response = service.http.post(f"/v1/{route}", content=body)
        grown = [peak - before[pid] for pid, peak in peaks_mb(service).items() if pid in before]
        assert max(grown) < MOST_MB
        assert len(response.content) < 20_000
        return response.json().get("error", response.json())

    return posted


@pytest.mark.parametrize("name", BODIES)
def test_an_invalid_request_is_refused_in_little_memory(post, name):
    route, document = BODIES[name]
    problem = post(route, json.dumps(document, separators=(",", ":")))
    assert problem["status"] == 422
    assert 0 < len(problem["errors"]) <= 20


@pytest.mark.parametrize("name", FILES)
def test_a_file_of_next_to_empty_rows_is_refused_in_little_memory(post, name):
    problem = post("convert", FILES[name])
    assert (problem["status"], "too short" in problem["detail"]) == (413, True)


def test_generated_aircraft_are_counted_and_not_held(post):
    problem = post("convert", "0:0:0>CRE A A320 EHAM 0 0 250\n" + "0:0:0>MCRE 9999\n" * 1000)
    assert "9999000 placed by the simulator" in problem["detail"]


def test_too_many_lists_and_objects_are_refused_before_they_are_built(post):
    problem = post("resolve", "[" + "[]," * 5_000_000 + "[]]")
    assert (problem["status"], "lists and objects" in problem["detail"]) == (413, True)
