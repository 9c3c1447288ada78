"""The general solvers on acrp-lib, at the default time limit, beside an earlier release."""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from app.formats.options import ReadOptions
from app.formats.reading import read_scenario_document
from benchmarks.release import THIS_TREE, Json, unpacked
from benchmarks.report import table, targets
from solvers.continuous.registry import backend

RELEASE = "b2cc2e7"
FAMILIES = {
    "RCP_20": ("highs", "scip", "couenne", "bonmin"),
    "GP_4": ("highs", "scip", "couenne", "bonmin"),
    "RCP_30": ("bonmin",),
}
# The engine's time is too short to measure once.
NATIVE_REPEATS = 5


class Solved(NamedTuple):
    """One answer."""

    status: str
    cost: float
    wall_s: float
    cpu_s: float


class Compared(NamedTuple):
    """One instance: the native engine's answer, and a solver's, now and in the release."""

    native: Solved
    now: Solved
    # The release's HiGHS refuses speed and heading together.
    before: Solved | None


Results = dict[tuple[str, str], list[Compared]]
Resolve = Callable[[Json, str], Solved]


@contextmanager
def resolving_in(tree: Path) -> Iterator[Resolve]:
    """A function that solves a scenario with a named solver, in a process that runs this tree."""
    with subprocess.Popen(
        [sys.executable, "-P", Path(__file__).with_name("resolving_process.py")],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": str(tree)},
        text=True,
    ) as process:
        requests, answers = process.stdin, process.stdout
        assert requests is not None and answers is not None
        if Path(origin := answers.readline().strip()) != tree.resolve():
            raise RuntimeError(f"the process ran the code in {origin}, not that in {tree}")

        def resolve(scenario: Json, solver: str) -> Solved:
            print(json.dumps(scenario | {"solver": solver}), file=requests, flush=True)
            return Solved(**json.loads(answers.readline()))

        yield resolve


def measure(folder: Path, families: list[str], most: int, solvers: list[str]) -> Results:
    """The two trees take turns on each instance, so that a busy machine slows both alike."""
    results: Results = defaultdict(list)
    with resolving_in(THIS_TREE) as now, resolving_in(unpacked(RELEASE)) as before:
        for family in families:
            files = [*folder.glob(f"{family}.dat"), *folder.glob(f"{family}_*.dat")]
            if not files:
                sys.exit(f"{folder} has no {family}")
            for file in sorted(files, key=lambda file: (len(file.name), file.name))[:most]:
                scenario = read_scenario_document(file.read_bytes(), ReadOptions())
                repeats = [now(scenario, "native") for _ in range(NATIVE_REPEATS)]
                native = sorted(repeats, key=lambda one: one.cpu_s)[NATIVE_REPEATS // 2]
                if native.status != "optimal":
                    sys.exit(f"the native engine did not prove {file.stem}, so there is no optimum")
                for solver in (name for name in FAMILIES[family] if name in solvers):
                    earlier = None if solver == "highs" else before(scenario, solver)
                    compared = Compared(native, now(scenario, solver), earlier)
                    print(file.stem, solver, *compared, file=sys.stderr, flush=True)
                    results[family, solver].append(compared)
    return results


def excess(solved: Solved, native: Solved) -> float:
    """How much dearer than the optimum a plan is. It is infinite if a conflict is left."""
    is_full = solved.status in ("optimal", "feasible")
    return max(solved.cost / native.cost - 1, 0) if is_full else math.inf


def proven(rows: list[Compared]) -> int:
    return sum(row.now.status == "optimal" for row in rows)


def worst(rows: list[Compared]) -> float:
    return max(excess(row.now, row.native) for row in rows)


def speed_up(rows: list[Compared]) -> float:
    """The geometric mean of the release's processor time over this tree's."""
    return statistics.geometric_mean(row.before.cpu_s / row.now.cpu_s for row in rows if row.before)


def cell(answers: list[tuple[Solved, Solved]]) -> str:
    """The median time, the proofs and the worst cost of answers, each beside the engine's."""
    if not answers:
        return "refused"
    median_s = statistics.median(solved.cpu_s for solved, _ in answers)
    count = sum(solved.status == "optimal" for solved, _ in answers)
    most = max(excess(*both) for both in answers)
    cost = "a conflict left" if most == math.inf else f"cost +{most:.1%}"
    return f"{median_s:.1f} s, {count}/{len(answers)} proven" + (f", {cost}" * (most > 1e-3))


def row_of(family: str, solver: str, rows: list[Compared]) -> list[str]:
    lead = statistics.geometric_mean(row.now.cpu_s / row.native.cpu_s for row in rows)
    now = cell([(row.now, row.native) for row in rows])
    before = cell([(row.before, row.native) for row in rows if row.before])
    return [family, solver, now, before, f"{lead:.0f} times"]


def verdicts(results: Results) -> Iterator[tuple[str, str, bool]]:
    for family, share in (("RCP_20", 0.9), ("GP_4", 1)):
        if rows := results.get((family, "highs")):
            count = proven(rows)
            is_met = count >= share * len(rows)
            yield f"HiGHS proves {share:.0%} of {family}", f"{count} of {len(rows)}", is_met
    for family, most in (("RCP_20", 0.01), ("GP_4", 0.01), ("RCP_30", 0.25)):
        if rows := results.get((family, "bonmin")):
            found = worst(rows)
            yield f"Bonmin within {most:.0%} on every {family}", f"{found:.1%}", found <= most
    for solver in ("scip", "couenne"):
        if rows := results.get(("RCP_20", solver)):
            ratio = speed_up(rows)
            yield f"{solver} twice as fast on RCP_20", f"{ratio:.1f} times", ratio >= 2


def main() -> int:
    everyone = list(FAMILIES["RCP_20"])
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds acrp-lib's .dat files")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--solvers", nargs="+", choices=everyone, default=everyone)
    parser.add_argument("--most", type=int, default=20, help="instances of each family")
    given = parser.parse_args()
    solvers = [name for name in given.solvers if not backend(name).missing()]
    for name in set(given.solvers).difference(solvers):
        print(f"{name} is left out: it is not installed", file=sys.stderr)
    results = measure(given.folder, given.families, given.most, solvers)
    columns = ("Instances", "Solver", "Now", f"At {RELEASE}", "The engine's lead")
    table(columns, (row_of(*key, rows) for key, rows in results.items()))
    return targets(list(verdicts(results)))


if __name__ == "__main__":
    sys.exit(main())
