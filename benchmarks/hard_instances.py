"""The native engine against its targets on the hard instances, through the whole pipeline."""

import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from app.formats.acrp import read_acrp
from benchmarks.report import table, targets
from models.continuous.build import whole_problem
from models.schema.scenario import Scenario
from models.traffic.generate import generate
from solvers.continuous.native.backend import NativeBackend
from solvers.planning.budget import Budget
from solvers.resolve import resolve

Target = tuple[str, str, bool]

PARTS = ("proofs", "plans", "dense", "start", "scip")
LIMIT_S = 10.0
PROOF_TARGETS = (
    ("Every RCP_30", r"RCP_30_\d+", 0.2, 1.0),
    ("17 in 20 RCP_40", r"RCP_40_\d+", 10.0, 0.85),
    ("CP_10", "CP_10", 1.0, 1.0),
    ("CP_11", "CP_11", 10.0, 1.0),
    ("CP_12", "CP_12", 60.0, 1.0),
    ("FP_11 to FP_13, GP_13, GP_14", "FP_1[123]|GP_1[34]", 10.0, 1.0),
)
COMPARED = r"RCP_20_\d+|CP_[678]"
# These files start with pairs that are already too close, so they have no plan to prove.
LEFT_OUT = ("FP_14", "FP_15", "GP_15")


class Run(NamedTuple):
    seconds: float
    status: str
    cost: float
    bound: float
    unresolved: int

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible")


def solved(document: dict[str, Any], solver: str, limit_s: float) -> Run:
    answer = resolve(
        Scenario.model_validate(document | {"solver": solver, "time_limit_s": limit_s})
    )
    cost, bound = answer.objective.value, answer.objective.bound or 0.0
    return Run(answer.solve_time_s, answer.status, cost, bound, len(answer.unresolved))


def generated(seed: int) -> dict[str, dict[str, Any]]:
    """Named as in acrp-lib, where a flow has two streams and a grid four."""
    found = {f"CP_{n}": generate("circle", n, seed) for n in range(3, 21)}
    found |= {f"FP_{n}": generate("flow", 2 * n, seed) for n in range(4, 14)}
    found |= {f"GP_{n}": generate("grid", 4 * n, seed) for n in range(4, 15)}
    return found | {
        f"RCP_{n}_{k}": generate("random-circle", n, 20 * seed + k)
        for n in (10, 20, 30, 40)
        for k in range(1, 21)
    }


class Bench:
    def __init__(self, instances: dict[str, dict[str, Any]], reference_s: float) -> None:
        self.instances, self.reference_s = instances, reference_s
        self.run = cache(self._run)
        self.curves: dict[str, dict[str, Run]] = {}

    def _run(self, name: str, solver: str, limit_s: float) -> Run:
        run = solved(self.instances[name], solver, limit_s)
        if solver == "native" and run.seconds < 0.05:
            run = sorted([run, *(solved(self.instances[name], solver, limit_s) for _ in "ab")])[1]
        print(f"{name} on {solver}, {limit_s:g} s: {run}", file=sys.stderr)
        return run

    def named(self, pattern: str) -> list[str]:
        return [name for name in self.instances if re.fullmatch(pattern, name)]

    def long_run(self, name: str) -> Run:
        return self.run(name, "native", max(60.0 if name == "CP_12" else 0, self.reference_s))

    def proofs(self) -> Iterator[Target]:
        self.curves["native"] = {name: self.long_run(name) for name in self.instances}
        for words, pattern, limit_s, share in PROOF_TARGETS:
            if runs := [self.long_run(name) for name in self.named(pattern)]:
                in_time = sum(run.proven and run.seconds <= limit_s for run in runs)
                slowest = _duration(max(run.seconds for run in runs))
                measured = f"{in_time} of {len(runs)}, slowest {slowest}"
                yield f"{words} proven in {limit_s:g} s", measured, in_time >= share * len(runs)

    def plans(self) -> Iterator[Target]:
        names = [name for name in self.instances if self.long_run(name).status != "infeasible"]
        runs = {name: self.run(name, "native", 1.0) for name in names}
        safe = [name for name in names if runs[name].status in ("optimal", "feasible")]
        yield "A verified plan in 1 s", f"{len(safe)} of {len(names)}", safe == names
        excess = [runs[name].cost / (self.long_run(name).cost or 1) - 1 for name in safe]
        close = sum(share <= 0.02 for share in excess)
        words = f"Nine in ten within 2% of the optimum, or of a {self.reference_s:g} s run"
        measured = f"{close} of {len(names)}, worst {max(excess, default=0):+.1%}"
        yield words, measured, close >= 0.9 * len(names)
        if cut_short := [run for run in runs.values() if run.status == "feasible"]:
            shares = [run.bound / run.cost for run in cut_short]
            measured = f"{min(shares):.0%} to {max(shares):.0%} of the cost"
            yield "A useful bound after 1 s", measured, min(shares) > 0.1
            late_s = max(run.seconds for run in cut_short) - 1
            yield "Under 10% over a 1 s limit", f"{late_s * 1000:+.0f} ms at worst", late_s < 0.1

    def scip(self) -> Iterator[Target]:
        """Each series is tried by rising size, up to the first size at which nothing is proven."""
        solved(generate("circle", 3), "scip", LIMIT_S)
        runs, hopeless = self.curves.setdefault("SCIP", {}), set()
        for (series, _), names in _by_size(list(self.instances)).items():
            for name in names:
                tried = [runs[other].proven for other in names if other in runs]
                if series not in hopeless and (any(tried) or len(tried) < 3):
                    runs[name] = self.run(name, "scip", LIMIT_S)
            if not any(runs[name].proven for name in names if name in runs):
                hopeless.add(series)
        if names := self.named(COMPARED):
            scip_s = statistics.geometric_mean(
                min(self.run(name, "scip", LIMIT_S).seconds, LIMIT_S) for name in names
            )
            alone_s = statistics.geometric_mean(_engine_s(self.instances[name]) for name in names)
            whole_s = statistics.geometric_mean(self.long_run(name).seconds for name in names)
            for words, seconds in (("engine alone", alone_s), ("whole pipeline", whole_s)):
                lead = scip_s / seconds
                measured = f"{lead:.0f} times: {_duration(seconds)} against {_duration(scip_s)}"
                yield (
                    f"1,000 times SCIP on RCP_20 and CP_6 to CP_8, {words}",
                    measured,
                    lead >= 1000,
                )

    def dense(self) -> Iterator[Target]:
        for words, document in (
            ("a circle", generate("circle", 100)),
            ("a random circle", generate("random-circle", 100)),
            ("a random circle of half the radius", generate("random-circle", 100, 0, 100)),
        ):
            run = solved(document, "native", 1.8)
            measured = f"{run.status} in {_duration(run.seconds)}, {run.unresolved} pairs left"
            yield f"100 aircraft on {words} in 2 s", measured, run.seconds < 2

    def start(self) -> Iterator[Target]:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "small.json")
            file.write_text(json.dumps(generate("circle", 5)))
            command = [str(Path(sys.executable).with_name("deconflict")), "resolve", str(file)]
            seconds = _median_s(lambda: subprocess.run(command, check=True, capture_output=True))
        yield "`deconflict resolve` from the shell in 1.5 s", _duration(seconds), seconds < 1.5


def _engine_s(document: dict[str, Any]) -> float:
    """Without detection, the verifier and the answer, which any solver needs too."""
    problem = whole_problem(Scenario.model_validate(document))
    return _median_s(lambda: NativeBackend().solve(problem, Budget(time.monotonic() + LIMIT_S)))


def _median_s(job: Callable[[], object]) -> float:
    return statistics.median(timeit.repeat(job, number=1, repeat=3))


def _duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _by_size(names: list[str]) -> dict[tuple[str, int], list[str]]:
    found = defaultdict(list)
    for name in names:
        series, size = re.findall(r"(\D*)(\d*)", name)[0]
        found[series, int(size or 0)].append(name)
    return dict(sorted(found.items()))


def _row_of(name: str) -> str:
    return name.rpartition("_")[0] if name.count("_") > 1 else name.partition("_")[0]


def _summary(runs: dict[str, Run], names: list[str]) -> str:
    seconds = _proof_times([runs[name] for name in names if name in runs])
    if not seconds:
        return "0"
    return f"{len(seconds)} ({_duration(statistics.median(seconds))}, {_duration(max(seconds))})"


def _proof_times(runs: list[Run]) -> list[float]:
    return sorted(run.seconds for run in runs if run.proven and run.seconds <= LIMIT_S)


def print_curves(bench: Bench) -> None:
    rows = defaultdict(list)
    for name in bench.instances:
        rows[_row_of(name)].append(name)
    table(
        ("Series", "Instances", *(f"{name}: proven (median, slowest)" for name in bench.curves)),
        [
            (row, len(names), *(_summary(runs, names) for runs in bench.curves.values()))
            for row, names in sorted(rows.items())
        ],
    )


def plot_curves(bench: Bench, file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes, total = figure.subplots(), len(bench.instances)
    for solver, runs in bench.curves.items():
        seconds = _proof_times(list(runs.values()))
        counts = [*range(len(seconds) + 1), len(seconds)]
        axes.step([1e-4, *seconds, LIMIT_S], counts, where="post", label=solver, linewidth=2)
    axes.axhline(total, color="grey", linestyle=":", label=f"all {total} instances")
    axes.set(xscale="log", xlim=(5e-4, LIMIT_S), ylim=(0, 1.05 * total))
    axes.set(xlabel="Solve time, s", ylabel="Instances proven")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(0, 0.93))
    figure.savefig(file, dpi=120)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of .dat files; default: generated")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--only", default=".*", help="a regular expression, such as 'CP_1.'")
    parser.add_argument("--seed", type=int, default=0, help="for generated instances")
    parser.add_argument("--reference", type=float, default=LIMIT_S, help="seconds for long runs")
    parser.add_argument("--plot", type=Path, help="where to draw instances proven against time")
    given = parser.parse_args()
    if given.folder:
        files = sorted(given.folder.glob("*.dat"), key=lambda file: (len(file.name), file.name))
        found = {f.stem: read_acrp(f.read_text()) for f in files if f.stem not in LEFT_OUT}
    else:
        found = generated(given.seed)
    found = {name: found[name] for name in found if re.fullmatch(given.only, name)}
    if not found:
        parser.error("there are no such instances")
    bench = Bench(found, given.reference)
    solved(generate("circle", 3), "native", LIMIT_S)  # imports are not solve time
    results = [target for part in PARTS if part in given.parts for target in getattr(bench, part)()]
    if bench.curves:
        print_curves(bench)
        if given.plot:
            plot_curves(bench, given.plot)
    return targets(results)


if __name__ == "__main__":
    sys.exit(main())
