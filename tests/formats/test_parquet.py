import io
import sys
from datetime import UTC, datetime

import pyarrow as pa
import pytest
from pyarrow import parquet

from app.formats.options import ReadOptions
from app.formats.reading import read_scenario_document
from models.errors import InputError, TooLargeError
from tests.formats.samples import by_id, notes, read

NOW = datetime(2024, 3, 14, 9, tzinfo=UTC)
TRAFFIC = {
    "timestamp": pa.array([NOW, NOW], pa.timestamp("ns", "UTC")),
    "icao24": pa.array(["f0a001", "f0a002"]).dictionary_encode(),
    "callsign": pa.array(["OWN12", None], pa.large_string()),
    "latitude": [46.5, 46.5],
    "longitude": [7.25, 8.25],
    "groundspeed": pa.array([450, 440], pa.float32()),
    "track": [90, 270],
    "altitude": [35_000.0, 35_025.0],
    "onground": [False, None],
    "serials": [[1, 2], []],
}


def saved(columns, **how):
    file = io.BytesIO()
    parquet.write_table(pa.table(columns), file, **how)
    return file.getvalue()


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"compression": "zstd", "row_group_size": 1},
        {"use_deprecated_int96_timestamps": True},
        {"use_dictionary": False, "column_encoding": {"callsign": "DELTA_BYTE_ARRAY"}},
    ],
)
def test_as_traffic_saves_it(how):
    scenario = read(saved(TRAFFIC, **how))
    assert [(p["id"], p["speed_kt"]) for p in scenario["aircraft"]] == [
        ("OWN12", 450),
        ("f0a002", 440),
    ]
    assert "as traffic-parquet at 2024-03-14T09:00:00Z" in notes(scenario)
    assert "Columns not read: serials" in notes(scenario)


def test_as_pyopensky_saves_it():
    metric = TRAFFIC | {"altitude": [10_668.0, 10_675.62], "groundspeed": [231.5, 231.5]}
    plane = by_id(read(saved(metric)))["OWN12"]
    assert (plane["altitude_ft"], plane["speed_kt"]) == (35_000, 450)


def test_in_a_batch_and_posted(cli, client, tmp_path):
    (path := tmp_path / "day.parquet").write_bytes(saved(TRAFFIC))
    assert "1 optimal" in cli("batch", path, "--workers", 1).out
    assert len(client.post("/v1/convert", content=saved(TRAFFIC)).json()["aircraft"]) == 2
    assert "/v1/convert" in client.post("/v1/detect", content=saved(TRAFFIC)).json()["detail"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (saved(TRAFFIC)[:-20], "damaged or cut short"),
        (saved({"rawmsg": ["8d"]}), "not recognised: it is Parquet with the columns rawmsg"),
        (saved(TRAFFIC | {"track": [[90], [270]]}), "'track' holds lists"),
        (saved(TRAFFIC | {"callsign": ["A" * 2000, "B"]}), "limit of 1,000 characters"),
        (saved(pa.table(TRAFFIC).slice(0, 0)), "no aircraft"),
    ],
    ids=["cut", "other", "lists", "long", "empty"],
)
def test_a_bad_file_is_told_why(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


def test_a_small_file_of_very_many_rows_is_refused():
    data = saved(dict.fromkeys(("lat", "lon", "track", "gs_kt"), pa.repeat(1.0, 100_000)))
    assert len(data) < 10_000
    with pytest.raises(TooLargeError, match="limit of 1000000 bytes"):
        read_scenario_document(data, ReadOptions(), max_bytes=1_000_000)


def test_without_pyarrow_the_extra_is_named(monkeypatch):
    data = saved(TRAFFIC)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"atm-deconflict\[parquet\]"):
        read(data)
