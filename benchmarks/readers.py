"""Ten times the rows must take at most 15 times the time and the memory, in every reader."""

import gc
import io
import json
import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

from app.formats.options import ReadOptions
from app.formats.reading import read_scenario_document
from benchmarks.report import targets

ROWS, FACTOR, MOST_RATIO = 3000, 10, 15
REPORTS_EACH = 10
START_S = 1_710_406_800
REPEATS = 5


def reports(rows: int) -> Iterator[tuple[str, int, float, float]]:
    """Address, seconds, latitude and longitude. More rows are more aircraft."""
    for row in range(rows):
        second, plane = divmod(row, rows // REPORTS_EACH)
        yield f"{plane:06x}", second, plane % 100 / 2, plane // 100 + second / 1000


def places(rows: int) -> Iterator[tuple[str, float, float]]:
    return ((f"{row:06x}", row % 300 / 5, row // 300 / 5) for row in range(rows))


def daidalus(rows: int) -> str:
    header = "NAME lat lon alt trk gs vs time\n[none] [deg] [deg] [ft] [deg] [knot] [fpm] [s]\n"
    lines = (f"{a}, {lat}, {lon}, 9000, 90, 200, 0, {s}\n" for a, s, lat, lon in reports(rows))
    return header + "".join(lines)


def basestation(rows: int) -> str:
    return "".join(
        f"MSG,3,1,1,{a},1,2024/03/14,09:00:{s:02},,,,9000,200,90,{lat},{lon},0,,,,,0\n"
        for a, s, lat, lon in reports(rows)
    )


def flightradar_csv(rows: int) -> str:
    lines = (f'{START_S + k},,OWN12,"46,{k / 1000}",{9000 + k % 50},200,90\n' for k in range(rows))
    return "Timestamp,UTC,Callsign,Position,Altitude,Speed,Direction\n" + "".join(lines)


def flightradar_feed(rows: int) -> str:
    rest = [90, 9000, 200, "", "", "", "", START_S, "", "", "", 0, 0, ""]
    flights = {a: [a, lat, lon, *rest] for a, lat, lon in places(rows)}
    return json.dumps({"full_count": rows, "version": 4} | flights)


def trace(rows: int) -> str:
    points = [[k, 46, k / 1000, 9000, 200, 90, 0, 0, None] for k in range(rows)]
    return json.dumps({"icao": "f0a001", "timestamp": START_S, "trace": points})


def dump1090(rows: int) -> str:
    rest = {"flight": "", "altitude": 9000, "track": 90, "speed": 200}
    return json.dumps([{"hex": a, "lat": lat, "lon": lon} | rest for a, lat, lon in places(rows)])


def echoes(rows: int) -> str:
    rest = {"alt_baro": 9000, "track": 90, "gs": 200}
    planes = [
        {"hex": mark + a, "lat": lat, "lon": lon} | rest
        for a, lat, lon in places(rows // 2)
        for mark in ("", "~")
    ]
    return json.dumps({"now": START_S, "aircraft": planes})


def parquet(rows: int) -> bytes:
    import pyarrow.parquet

    names = ("icao24", "timestamp", "latitude", "longitude")
    rest = {"altitude": 35_000.0, "groundspeed": 450.0, "track": 90.0}
    records = [dict(zip(names, report, strict=True)) | rest for report in reports(rows)]
    file = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(records), file)
    return file.getvalue()


def bluesky(rows: int) -> str:
    lines = ["WIND 0,0,270,50"]
    for name, lat, lon in places(rows // REPORTS_EACH):
        lines.append(f"CRE A{name},A320,{lat},{lon},90,FL200,250")
        lines += [f"ADDWPT A{name},{lat},{lon + k / 5},FL{200 + 5 * k}" for k in range(1, 9)]
        lines.append(f"VNAV A{name} ON")
    return "".join(f"00:00:00.00>{line}\n" for line in lines)


def acrp(rows: int) -> str:
    columns = "".join(
        f"param {name} :=\n" + "".join(f"{k + 1} {value}\n" for k in range(rows)) + ";\n"
        for name, value in (("v0", 4.0), ("cap", 1.5), ("l0", 2))
    )
    return f"param radius := 2; param nf := 3; param n := {rows}; param d := 0.05;\n{columns}"


READERS: list[tuple[str, Callable[[int], str | bytes], str | None]] = [
    ("DAIDALUS", daidalus, "last"),
    ("BaseStation", basestation, "last"),
    ("Flightradar24 CSV", flightradar_csv, "last"),
    ("Flightradar24 JSON", flightradar_feed, None),
    ("readsb trace", trace, "last"),
    ("readsb with echoes", echoes, None),
    ("dump1090", dump1090, None),
    ("Parquet", parquet, "last"),
    ("BlueSky with routes", bluesky, "120"),
    ("acrp-lib with levels", acrp, None),
]


def cost(content: str | bytes, at: str | None) -> tuple[float, float]:
    """Processor seconds, and peak bytes of Python's own: Arrow's buffers are not traced."""
    data = content.encode() if isinstance(content, str) else content

    def read() -> Any:
        return read_scenario_document(data, ReadOptions(at=at))

    seconds = []
    for _ in range(REPEATS):
        gc.collect()
        started = time.process_time()
        read()
        seconds.append(time.process_time() - started)
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak


def main() -> int:
    rows = []
    for name, write, at in READERS:
        small, large = cost(write(ROWS), at), cost(write(ROWS * FACTOR), at)
        slower, larger = large[0] / small[0], large[1] / small[1]
        measured = f"time {slower:.1f}×, memory {larger:.1f}×, {large[0]:.2f} s"
        rows.append((f"{name}: at most {MOST_RATIO}×", measured, max(slower, larger) <= MOST_RATIO))
    return targets(rows)


if __name__ == "__main__":
    raise SystemExit(main())
