"""The exact engine beside the release, on the instances at which that stopped."""

import argparse
import random
import statistics
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from app.formats.acrp import read_acrp
from benchmarks.release import FIRST_RELEASE, THIS_TREE, Json, timed, unpacked
from benchmarks.report import table, targets
from models.traffic.generate import Kind, generate

Target = tuple[str, str, bool]

PARTS = ("forty", "circles", "levels", "sums")
LONG_S = 60
# (Levels, aircraft, the share that must be proven.)
LEVEL_SETS = ((3, 50, 1), (5, 50, 1), (5, 100, 1), (3, 100, 0.9), (5, 150, 0.9), (3, 150, 0))


class Run(NamedTuple):
    seconds: float
    proven: bool
    gap: float


class Bench:
    def __init__(self, folder: Path | None, seed: int, most: int) -> None:
        self.folder, self.seed, self.most = folder, seed, most
        self.trees, self.rows = (unpacked(FIRST_RELEASE), THIS_TREE), list[tuple[str, ...]]()

    def instance(self, name: str, generated: Callable[[], Json]) -> Json:
        if self.folder is None:
            return generated()
        document = read_acrp(next(self.folder.rglob(f"{name}.dat")).read_text())
        # The release has no fields for the levels' limits. At their 15 degrees, most have no plan.
        return {key: document[key] for key in ("aircraft", "separation")}

    def compared(self, label: str, requests: list[Json]) -> tuple[list[Run], list[Run]]:
        """The release's runs, and this tree's."""
        pairs = [[_run(tree, request) for tree in self.trees] for request in requests]
        print(f"{label}: {pairs}", file=sys.stderr, flush=True)
        old, new = ([pair[k] for pair in pairs] for k in (0, 1))
        self.rows.append((label, _summary(old), _summary(new)))
        return old, new

    def forty(self) -> Iterator[Target]:
        requests = [
            self.instance(f"RCP_40_{k}", partial(generate, "random-circle", 40, self.seed + k))
            for k in range(1, 21)
        ]
        old, new = self.compared("RCP_40", [each | {"time_limit_s": LONG_S} for each in requests])
        for words, mean in (("as a geometric mean", statistics.geometric_mean), ("slowest", max)):
            lead = mean([run.seconds for run in old]) / mean([run.seconds for run in new])
            yield f"RCP_40 four times faster, {words}", f"{lead:.1f} times", lead >= 4

    def circles(self) -> Iterator[Target]:
        old_s = 0.0
        for count in (11, 12):
            (old,), (new,) = self.compared(f"CP_{count}", [self._circle(count, 2 * LONG_S)])
            old_s, lead = old.seconds, old.seconds / new.seconds
            yield f"CP_{count} ten times faster", f"{lead:.1f} times", lead >= 10
        run = _run(THIS_TREE, self._circle(14, old_s))
        yield f"CP_14 in the {old_s:.0f} s of CP_12", _summary([run]), run.proven

    def _circle(self, count: int, limit_s: float) -> Json:
        document = self.instance(f"CP_{count}", lambda: generate("circle", count, self.seed))
        return document | {"time_limit_s": limit_s}

    def levels(self) -> Iterator[Target]:
        for levels, count, share in LEVEL_SETS:
            name = f"RCP_FL{levels}_{count}"
            requests = [self._on_levels(name, levels, count, k + 1) for k in range(self.most)]
            old, new = self.compared(name, requests)
            if share:
                proven = sum(run.proven for run in new)
                yield f"{share:.0%} of {name} proven", _summary(new), proven >= share * len(new)
            else:
                before, after = (statistics.mean(run.gap for run in runs) for runs in (old, new))
                yield (
                    f"The gap of {name} halved",
                    f"{before:.1%} to {after:.1%}",
                    after <= before / 2,
                )

    def _on_levels(self, name: str, levels: int, count: int, number: int) -> Json:
        def generated() -> Json:
            aircraft = generate("random-circle", count, self.seed + number, 200)["aircraft"]
            chance = random.Random(self.seed + number)
            for own in aircraft:
                own["altitude_ft"] = 30_000 + 1000 * chance.randrange(levels)
            return {"aircraft": aircraft}

        return self.instance(f"{name}_{number}", generated)

    def sums(self) -> Iterator[Target]:
        # With speed to spare, most of these would cost nothing.
        delay = {"control_circle": {"radius_nm": 100}, "limits": {"max_speed_ratio": 1}}
        counts: dict[Kind, int] = {"random-circle": self.most, "circle": 1}
        for objective, fields in (("total_turn", {}), ("delay", delay)):
            for kind, count in counts.items():
                traffic = [generate(kind, 12, self.seed + k, 100) for k in range(count)]
                label = f"`{objective}`, {kind} of 12"
                # The release is left out: for these it needs cyipopt, which may be absent.
                new = [_run(THIS_TREE, t | fields | {"objective": objective}) for t in traffic]
                self.rows.append((label, "", _summary(new)))
                yield f"{label} proven", _summary(new), all(run.proven for run in new)


def _run(tree: Path, request: Json) -> Run:
    answer = timed(tree, "resolve", request).answer
    cost, bound = answer["objective"]["value"], answer["objective"]["bound"] or 0.0
    proven = answer["status"] in ("optimal", "infeasible")
    gap = 0.0 if proven else 1.0 if answer["unresolved"] else 1 - bound / cost
    return Run(answer["solve_time_s"], proven, gap)


def _summary(runs: list[Run]) -> str:
    words = f"{sum(run.proven for run in runs)} of {len(runs)} proven"
    if seconds := [run.seconds for run in runs if run.proven]:
        words += f" in {statistics.geometric_mean(seconds):.2g} s"
        words += f" (slowest {max(seconds):.2g} s)" * (len(seconds) > 1)
    if gaps := [run.gap for run in runs if not run.proven]:
        words += f", gap {statistics.mean(gaps):.0%}"
    return words


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of .dat files; default: generated")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seed", type=int, default=0, help="for generated instances")
    parser.add_argument("--most", type=int, default=5, help="instances of each set or objective")
    given = parser.parse_args()
    bench = Bench(given.folder, given.seed, given.most)
    results = [target for part in given.parts for target in getattr(bench, part)()]
    table(("Instances", FIRST_RELEASE, "This tree"), bench.rows)
    return targets(results)


if __name__ == "__main__":
    sys.exit(main())
