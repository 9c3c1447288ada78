"""The solvers side by side on the same instances, through a warm server over loopback."""

import argparse
import json
import statistics
import sys
import time
from collections import defaultdict
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple

from app.formats.options import ReadOptions
from app.formats.reading import read_scenario_document
from benchmarks.report import table, targets
from benchmarks.server import largest_process_mb, running_server
from models.errors import InputError
from models.traffic.generate import Kind, generate

Instances = dict[str, list[dict[str, Any]]]

# Named as in acrp-lib: kind, aircraft, instances.
GENERATED: dict[str, tuple[Kind, int, int]] = {
    "CP_6": ("circle", 6, 1),
    "CP_8": ("circle", 8, 1),
    "FP_6": ("flow", 12, 1),
    "GP_4": ("grid", 16, 1),
    "RCP_10": ("random-circle", 10, 20),
    "RCP_20": ("random-circle", 20, 20),
    "RCP_30": ("random-circle", 30, 20),
}
NATIVE_REPEATS = 5


class Timing(NamedTuple):
    seconds: float
    status: str
    cost: float


def instances(folder: Path | None, families: list[str] | None) -> Instances:
    found: Instances = defaultdict(list)
    if folder is None:
        for family, (kind, count, seeds) in GENERATED.items():
            found[family] = [generate(kind, count, seed) for seed in range(seeds)]
    else:
        files = [file for file in folder.iterdir() if file.suffix in (".dat", ".json")]
        for file in sorted(files, key=lambda file: (len(file.name), file.name)):
            family = file.stem.rpartition("_")[0] if file.stem.count("_") > 1 else file.stem
            try:
                document = read_scenario_document(file.read_bytes(), ReadOptions())
            except InputError as error:
                print(f"{file.name} is left out: {error}", file=sys.stderr)
            else:
                found[family].append(document)
    return {name: found[name] for name in sorted(found) if not families or name in families}


def timed(client: HTTPConnection, scenario: dict[str, Any], solver: str, limit_s: float) -> Timing:
    body = json.dumps(scenario | {"solver": solver, "time_limit_s": limit_s}).encode()
    seconds: list[float] = []
    while len(seconds) < NATIVE_REPEATS and (
        not seconds or (solver == "native" and seconds[0] < 1)
    ):
        started = time.perf_counter()
        client.request("POST", "/v1/resolve", body)
        response = client.getresponse()
        text = response.read()
        seconds.append(time.perf_counter() - started)
    if response.status != 200:
        return Timing(seconds[0], f"HTTP {response.status}", float("nan"))
    answer = json.loads(text)
    return Timing(statistics.median(seconds), answer["status"], answer["objective"]["value"])


def cell(timings: list[Timing], native: list[Timing]) -> str:
    median_s = statistics.median(timing.seconds for timing in timings)
    proven = sum(timing.status in ("optimal", "infeasible") for timing in timings)
    words = f"{median_s * 1000:.1f} ms" if median_s < 1 else f"{median_s:.1f} s"
    words += f", {proven}/{len(timings)} proven"
    excess = [t.cost / n.cost - 1 for t, n in zip(timings, native, strict=False) if n.cost > 0]
    worst = max(excess, key=abs, default=0)
    return f"{words}, cost {worst:+.0%}" if abs(worst) > 0.01 else words


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="default: generated instances")
    parser.add_argument("--families", nargs="+", help="such as RCP_20; default: all")
    parser.add_argument("--solvers", nargs="*", default=["scip", "bonmin"], help="beside native")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument(
        "--most", type=int, default=5, help="instances of a family for those solvers"
    )
    given = parser.parse_args()
    results: dict[str, dict[str, list[Timing]]] = defaultdict(dict)
    memory_mb = 0.0
    with (
        running_server() as server,
        closing(HTTPConnection(server.url.removeprefix("http://"))) as client,
    ):
        for family, scenarios in instances(given.folder, given.families).items():
            for solver in ("native", *given.solvers):
                print(f"{family} on {solver}", file=sys.stderr)
                chosen = scenarios if solver == "native" else scenarios[: given.most]
                with largest_process_mb(server) as peak:
                    results[family][solver] = [
                        timed(client, s, solver, given.time_limit) for s in chosen
                    ]
                memory_mb = max(memory_mb, *peak)
    rows = [
        (family, *(cell(t, row["native"]) for t in row.values())) for family, row in results.items()
    ]
    table(("Instances", "native", *given.solvers), rows)
    return targets(
        [
            *speed_targets(results),
            ("Under 500 MB a process", f"{memory_mb:.0f} MB", memory_mb < 500),
        ]
    )


def speed_targets(results: dict[str, dict[str, list[Timing]]]) -> list[tuple[str, str, bool]]:
    found = []
    if "scip" in results.get("RCP_20", {}):
        both = zip(results["RCP_20"]["scip"], results["RCP_20"]["native"], strict=False)
        lead = statistics.geometric_mean(scip.seconds / native.seconds for scip, native in both)
        found.append(("300 times SCIP on RCP_20", f"{lead:.0f} times, geometric mean", lead >= 300))
    if "RCP_30" in results:
        median_ms = 1000 * statistics.median(t.seconds for t in results["RCP_30"]["native"])
        found.append(("RCP_30 median under 25 ms", f"{median_ms:.1f} ms", median_ms < 25))
    return found


if __name__ == "__main__":
    sys.exit(main())
