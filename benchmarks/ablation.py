"""What each stage and tuning value of the planning core is worth: take it out, and compare.

A row sums over the scenarios that could be affected. Values that only guard the time limit or the
memory are measured by the benchmarks `time_limit` and `long_routes`.
"""

import argparse
import math
import re
import sys
import time
from dataclasses import replace
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks.hard_traffic import banked_circle, on_routes
from benchmarks.mixed import mixed, with_conditions
from benchmarks.random_circles import on_levels, random_circles, with_destinations
from benchmarks.report import table
from models.schema.advice import Advisory
from models.schema.parsing import parse
from models.schema.statistics import PlanRequest
from solvers.advise import advise
from solvers.planning.parameters import TUNING, tuned
from solvers.resolve import resolve

Json = dict[str, Any]

CLOSEST = re.compile(r"closest ([\d.]+) NM")


class Ablation(NamedTuple):
    """The values that take something out, and the steps that a solve must have had to notice."""

    changes: Json
    steps: tuple[str, ...]


def stage(name: str) -> Ablation:
    """Take out one of resolve's selections."""
    given = getattr(TUNING, name)
    return Ablation({name: replace(given, most_movers=0)}, (given.name,))


def value(*steps: str, **changes: object) -> tuple[str, Ablation]:
    """Give a value the setting at which it does nothing."""
    return ", ".join(f"{key} = {each}" for key, each in changes.items()), Ablation(changes, steps)


STAGES = ("recovery", "scaling", "grid", "wide_grid", "widening")
SELECTIONS = ("recovery", "scaling", "grid")
ABLATIONS = {name: stage(name) for name in STAGES} | dict(
    [
        value("fine grid", refinements=0),
        value("fine grid", refinements=1),
        value("correction", most_corrections=0),
        value("correction", curved_margin=(0.0, 1.0), straight_margin=(0.0, 1.0)),
        value("model in full", resolves_postponed=False),
        value("model", most_case_rounds=1),
        value("model", solved_whole=0),
        value("model", worth_splitting=1000),
        value("model", efforts=(0.999,)),
        value("model", search_share=1.0),
        value("model", "menu", near=1.0),
        value(*SELECTIONS, away_s=0.0),
        value(*SELECTIONS, "menu", most_retries=0, most_retries_for_a_proof=0),
        value("grid", "sweep", "menu", work_a_leg=0),
        value("errors × 0.5", fall_backs=()),
        value("errors × 0.5", fall_backs=(0.0,)),
        value("menu", nearly_all=2.0),
        value("part of the menu", first_clearances=(10**9, 10**9)),
        value("sweep with part of the menu", thinnings=(0,)),
        value("sweep with part of the menu", crowded_movers=8),
        value("sweep", sweep_movers=(8,)),
    ]
)


class Outcome(NamedTuple):
    """What one solve came to."""

    steps: set[str]
    left: int
    nominal: int
    without_recovery: int
    instructed: int
    cost: float
    delay_s: float
    # The sum of the distances at which the pairs that are left pass.
    passing_nm: float
    is_proven: bool
    cpu_s: float


def scenarios(seeds: int) -> list[tuple[str, Json]]:
    """Jobs and their requests: mixed features, dense circles, and routes with errors."""
    some = [mixed(seed, (8, 16, 30)[seed % 3]) for seed in range(seeds)]
    some = [with_conditions(seed, each) if seed % 2 else each for seed, each in enumerate(some)]
    circles = [with_destinations(each) for each in random_circles(None, 20, 2)]
    levels = [with_destinations(each) for each in on_levels(None, 100, 3, 1)]
    erring = on_routes(200, 20, 700, climbing=0.5) | {"uncertainty": "typical", "time_limit_s": 6}
    jobs = [("resolve", each) for each in (*some, *circles, banked_circle(12), erring)]
    jobs += [("advise", each) for each in (*some[: seeds // 2], *circles, *levels, erring)]
    return [(job, {"time_limit_s": 0.7, "stats": True} | each) for job, each in jobs]


def solve(job: str, document: Json) -> Outcome:
    """Run one job with the values in force."""
    request = parse(PlanRequest, document)
    started = time.process_time()
    # Limits count CPU time here, so that other work on the machine changes no outcome.
    with patch("time.monotonic", time.process_time):
        answer = advise(request) if job == "advise" else resolve(request)
    cpu_s = time.process_time() - started
    has_goal = {each.id for each in request.aircraft if each.destination or each.route}
    if isinstance(answer, Advisory):
        cost, delays_s = answer.cost, [each.delay_s or 0.0 for each in answer.clearances]
        without_recovery = 0
    else:
        cost, delays_s = answer.objective.value, [each.delay_s or 0.0 for each in answer.maneuvers]
        without_recovery = sum(
            each.id in has_goal and each.delay_s is None for each in answer.maneuvers
        )
    return Outcome(
        {record.step for record in answer.stats or ()},
        len(answer.unresolved),
        sum(not each.only_margin for each in answer.unresolved),
        without_recovery,
        len(delays_s),
        cost,
        sum(map(abs, delays_s)),
        sum(float(nm) for each in answer.unresolved for nm in CLOSEST.findall(each.detail)),
        answer.stopped == "proven",
        cpu_s,
    )


def row_of(name: str, pairs: list[tuple[Outcome, Outcome]]) -> tuple[object, ...]:
    """How the outcomes without something differ from those with it."""

    def more(field: str) -> str:
        return f"{sum(getattr(new, field) - getattr(old, field) for old, new in pairs):+.3g}"

    # A plan that leaves more is cheaper for that, so costs compare only between equals.
    equals = [(old, new) for old, new in pairs if old[1:4] == new[1:4]]
    logs = [math.log(new.cost / old.cost) for old, new in equals if min(old.cost, new.cost) > 0]
    cost = math.exp(sum(logs) / max(len(logs), 1)) - 1
    cpu = sum(new.cpu_s for _, new in pairs) / max(sum(old.cpu_s for old, _ in pairs), 1e-9)
    counted = ("left", "nominal", "without_recovery", "instructed", "is_proven", "passing_nm")
    return name, len(pairs), *map(more, (*counted, "delay_s")), f"{cost:+.1%}", f"{cpu:.2f}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=60, help="the number of mixed scenarios")
    parser.add_argument("--only", nargs="+", default=[""], help="rows whose names hold a text")
    given = parser.parse_args()
    jobs = scenarios(given.seeds)
    twice = [(solve(*job), solve(*job), job) for job in jobs]
    # Where the limit falls just as a plan is found, two runs differ with nothing taken out.
    steady = [(second, job) for first, second, job in twice if first[1:4] == second[1:4]]
    print(f"{len(steady)} of {len(jobs)} scenarios come out the same twice", file=sys.stderr)
    rows = []
    for name, (changes, steps) in ABLATIONS.items():
        if not any(text in name for text in given.only):
            continue
        affected = [(old, job) for old, job in steady if old.steps.intersection(steps)]
        with tuned(**changes):
            rows.append(row_of(name, [(old, solve(*job)) for old, job in affected]))
        print(*rows[-1], sep=" | ", file=sys.stderr)
    counts = ("Left", "Nominal", "No recovery", "Instructed", "Proven", "Passing NM", "Delay s")
    table(("Taken out", "Scenarios", *counts, "Cost", "Time ×"), rows)
    return 0


if __name__ == "__main__":
    sys.exit(main())
