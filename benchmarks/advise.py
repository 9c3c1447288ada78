"""`advise` on random circles, flight-level sets and real density, and beside two general solvers.

    python -m benchmarks.advise [--acrp FOLDER] [--parts ...] [--count N]

The part `rivals` installs CP-SAT and toulbar2 into .cache/ on its first run.
"""

import argparse
import math
import statistics
import sys
import tracemalloc
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.advise_rivals import RIVALS, installed, rivals_on
from benchmarks.hard_instances import Target
from benchmarks.random_circles import Document, on_levels, random_circles, with_destinations
from benchmarks.report import table, targets
from benchmarks.traffic import SEEDS, seconds, traffic
from models.schema.advice import Advisory
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from solvers.advise import advise
from solvers.resolve import resolve

PARTS = ("rivals", "circles", "levels", "density")
FILES, FEW_FILES = 20, 5
RIVAL_LIMIT_S = 20.0
PROVEN_SHARES = {20: 1.0, 30: 1.0, 40: 0.85}


def advised(document: Document, limit_s: float = 10) -> Advisory:
    answer = advise(parse(Scenario, document | {"time_limit_s": limit_s}))
    size, left = len(document["aircraft"]), len(answer.unresolved)
    words = f"{answer.status} in {answer.solve_time_s:.3f} s, {answer.instructed:g} instructed"
    print(f"{size} aircraft, {limit_s:g} s: {words}, {left} left", file=sys.stderr)
    return answer


def summary(answers: list[Advisory]) -> tuple[str, ...]:
    times_s = [answer.solve_time_s for answer in answers]
    statuses = Counter(answer.status for answer in answers).most_common()
    return (
        ", ".join(f"{count} {status}" for status, count in statuses),
        f"{statistics.mean(len(answer.conflicts) for answer in answers):.1f}",
        f"{statistics.mean(answer.instructed for answer in answers):.1f}",
        f"{statistics.median(times_s):.2f} / {max(times_s):.2f}",
    )


SUMMARY = ("Status", "Conflicts", "Instructed", "Median / slowest, s")


@dataclass(frozen=True)
class Bench:
    folder: Path | None
    count: int
    python: Path | None

    def routed(self, size: int, count: int) -> list[Document]:
        return [with_destinations(each) for each in random_circles(self.folder, size, count)]

    def rivals(self) -> Iterator[Target]:
        python, rows, leads, agreed = self.python or installed(), [], [], []
        for number, document in enumerate(self.routed(20, min(self.count, FEW_FILES)), 1):
            own = sorted((advised(document) for _ in range(3)), key=lambda a: a.solve_time_s)[1]
            others = rivals_on(parse(Scenario, document), python, RIVAL_LIMIT_S).values()
            leads.append(min(other.seconds for other in others) / own.solve_time_s)
            agreed += [
                other.instructed == own.instructed
                and math.isclose(other.cost, own.cost, rel_tol=2 * own.settings.gap)
                for other in others
                if other.proven
            ]
            times = [f"{'' if other.proven else 'over '}{other.seconds:.2f}" for other in others]
            tables_s = next(iter(others)).tables_s
            rows.append((f"RCP_20_{number}", f"{own.solve_time_s:.3f}", *times, f"{tables_s:.2f}"))
        table(("Seconds to a proof", "advise", *RIVALS, "Of which tables"), rows)
        lead = statistics.geometric_mean(leads)
        yield "100 times the better rival on RCP_20", f"{lead:.0f} times", lead >= 100
        yield "A rival's optimum is the same", f"{sum(agreed)} of {len(agreed)}", all(agreed)

    def circles(self) -> Iterator[Target]:
        rows = []
        for size, share in PROVEN_SHARES.items():
            documents = self.routed(size, self.count)
            answers = [advised(document) for document in documents]
            rows.append((f"RCP_{size}", *summary(answers)))
            proven = sum(answer.status in ("optimal", "infeasible") for answer in answers)
            words = f"{share:.0%} of RCP_{size} proven in 10 s"
            yield words, f"{proven} of {self.count}", proven >= share * self.count
            full = sum(not advised(document, 1).unresolved for document in documents)
            words = f"A full plan for every RCP_{size} in 1 s"
            yield words, f"{full} of {self.count}", full == self.count
        table(("Series", *SUMMARY), rows)

    def levels(self) -> Iterator[Target]:
        rows, every = [], []
        for size, levels in ((50, 3), (50, 5), (100, 3), (100, 5)):
            documents = on_levels(self.folder, size, levels, min(self.count, FEW_FILES))
            answers = [advised(with_destinations(document)) for document in documents]
            rows.append((f"RCP_FL{levels}_{size}", *summary(answers)))
            every += answers
        table(("Series", *SUMMARY), rows)
        allowed = [answer for answer in every if answer.status != "infeasible"]
        full = sum(not answer.unresolved for answer in allowed)
        words = "Every flight-level set separated, where the menu allows it"
        yield words, f"{full} of {len(allowed)}", full == len(allowed)

    def density(self) -> Iterator[Target]:
        documents = [traffic(3000, seed) for seed in range(min(self.count, SEEDS))]
        times_s = []
        for job in (advise, resolve):
            seconds(job, traffic(1000, SEEDS))  # loading is not solve time
            times_s.append(statistics.median(seconds(job, each)[0] for each in documents))
        tracemalloc.start()
        seconds(advise, documents[0])
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        measured = "{:.2f} s against {:.2f} s".format(*times_s)
        yield "3,000 aircraft in twice the time of resolve", measured, times_s[0] <= 2 * times_s[1]
        yield "3,000 aircraft in under 500 MB", f"{peak_mb:.0f} MB", peak_mb < 500


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--acrp", type=Path, help="a folder of .dat files; default: generated")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--count", type=int, default=FILES, help="at most so many of each series")
    parser.add_argument("--python", type=Path, help="one that has ortools and pytoulbar2 already")
    given = parser.parse_args()
    bench = Bench(given.acrp, given.count, given.python)
    advised(with_destinations(random_circles(None, 10, 1)[0]))  # imports are not solve time
    return targets([target for part in given.parts for target in getattr(bench, part)()])


if __name__ == "__main__":
    sys.exit(main())
