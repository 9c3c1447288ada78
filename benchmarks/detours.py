"""Time the detour searches and the crossing procedure: python -m benchmarks.detours"""

import statistics
import time
from collections.abc import Callable
from functools import partial

from app.examples.catalogue import examples
from models.schema.crossing import Arrival, CrossingRequest
from models.schema.detour import DetourRequest, Search
from solvers.crossing.procedure import plan_crossing
from solvers.detours.search import plan_detours

DETOURS = ("detour-35", "detour-90", "detour-traffic")
TARGETS_MS: dict[Search, float] = {"step": 20, "optimal": 1000}
ARRIVALS = (125, 250, 500, 1000, 2000)
# Growth is linear if the time for each arrival rises by no more than this over those sizes.
LINEAR_WITHIN = 1.5
REPEATS = 7


def median_ms(run: Callable[[], object]) -> float:
    """CPU time, after one run that loads the libraries."""
    run()
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        run()
        times.append(time.process_time() - start)
    return 1000 * statistics.median(times)


def time_detours() -> dict[str, bool]:
    print("| Example | Search | Best | Length, NM | Three methods, both sides, ms |")
    print("|---|---|---|--:|--:|")
    slowest_ms = dict.fromkeys(TARGETS_MS, 0.0)
    for name in DETOURS:
        for search in TARGETS_MS:
            given = examples()[name].request | {"search": search, "side": "best"}
            run = partial(plan_detours, DetourRequest.model_validate(given))
            answer, taken_ms = run(), median_ms(run)
            best = next(detour for detour in answer.detours if detour.method == answer.best)
            slowest_ms[search] = max(slowest_ms[search], taken_ms)
            print(
                f"| `{name}` | {search} | {best.method} | {best.length_nm:.2f} | {taken_ms:.1f} |"
            )
    return {
        f"`{search}` search under {target:g} ms (slowest {slowest_ms[search]:.1f})": (
            slowest_ms[search] < target
        )
        for search, target in TARGETS_MS.items()
    }


def time_crossings() -> dict[str, bool]:
    print("| Arrivals | Time, ms | For each arrival, ms |")
    print("|--:|--:|--:|")
    each_ms = []
    for count in ARRIVALS:
        arrivals = [Arrival(id=str(k), route=k % 2 + 1, time_s=21.2 * k) for k in range(count)]
        request = CrossingRequest(speed_kt=450, spacing_nm=5.3, arrivals=arrivals)
        taken_ms = median_ms(partial(plan_crossing, request))
        each_ms.append(taken_ms / count)
        print(f"| {count} | {taken_ms:.0f} | {each_ms[-1]:.2f} |")
    growth = each_ms[-1] / each_ms[0]
    target = f"crossing time linear in the arrivals (time for each changes {growth:.2f}-fold)"
    return {target: growth <= LINEAR_WITHIN}


def main() -> None:
    targets = time_detours()
    print()
    targets |= time_crossings()
    print()
    for target, met in targets.items():
        print(f"- {target}: {'met' if met else 'missed'}")


if __name__ == "__main__":
    main()
