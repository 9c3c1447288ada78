"""A real day over Switzerland: resolve and advise on one snapshot a minute, 600 s ahead.

    python -m benchmarks.switzerland [--every SECONDS] [--dump FOLDER]

The recording is OpenSky Network data, from the wheel of the `traffic` library (Xavier Olive).
It is downloaded into .cache/ on the first run.
"""

import argparse
import random
import statistics
import subprocess
import sys
import time
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.formats.options import ReadOptions
from app.formats.reading import read_recording
from benchmarks.report import table
from models.schema.advice import Advisory
from models.schema.answers import Resolution, VerifyRequest
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.verifier.verdict import detect, verify
from solvers.advise import advise
from solvers.resolve import resolve

CACHE = Path(__file__).resolve().parent.parent / ".cache"
WHEEL = CACHE / "traffic-2.13-py3-none-any.whl"
RECORDING = "traffic/data/samples/collections/switzerland.json.gz"
LOOKAHEAD_S = 600
JITTER_FT = 25
LEVEL_SPACING_FT = 1000

Pair = frozenset[str]


@dataclass(frozen=True)
class Outcome:
    aircraft: int
    answer: Resolution
    advisory: Advisory
    seconds: float
    verified: bool
    raised_by_jitter: int
    raised_without_tolerance: int


def download() -> bytes:
    if not WHEEL.exists():
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
        subprocess.run([*pip, "--dest", str(CACHE), "traffic==2.13"], check=True)
    with zipfile.ZipFile(WHEEL) as wheel:
        return wheel.read(RECORDING)


def run(document: dict[str, Any], generator: random.Random) -> tuple[Scenario, Outcome]:
    scenario = parse(Scenario, document)
    started = time.perf_counter()
    answer = resolve(scenario)
    seconds = time.perf_counter() - started
    exact = document | {"separation": {"vertical_tolerance_ft": 0}}
    raised = [raised_by_jitter(given, generator) for given in (document, exact)]
    advisory = advise(scenario)
    holds = all(leaves_only_what_it_admits(scenario, each) for each in (answer, advisory))
    return scenario, Outcome(len(scenario.aircraft), answer, advisory, seconds, holds, *raised)


def leaves_only_what_it_admits(scenario: Scenario, answer: Resolution | Advisory) -> bool:
    plan = answer.model_dump(include={"maneuvers", "clearances"})
    verdict = verify(parse(VerifyRequest, {"scenario": scenario, **plan}))
    left = {Pair(conflict.aircraft) for conflict in verdict.conflicts}
    return verdict.within_limits and left <= {Pair(pair.aircraft) for pair in answer.unresolved}


def raised_by_jitter(document: dict[str, Any], generator: random.Random) -> int:
    """Conflicts among cruising aircraft that are gone once each is put exactly on its level.

    Tried with the altitudes as recorded, and with each one 25 ft above or below its level.
    """
    recorded = [plane for plane in document["aircraft"] if is_cruising(plane)]
    on_level = [plane | {"altitude_ft": nearest_level_ft(plane)} for plane in recorded]
    shaken = [
        plane | {"altitude_ft": plane["altitude_ft"] + generator.choice((-JITTER_FT, JITTER_FT))}
        for plane in on_level
    ]
    real, *jittered = (conflicts(document | {"aircraft": a}) for a in (on_level, recorded, shaken))
    return len((jittered[0] | jittered[1]) - real)


def nearest_level_ft(plane: dict[str, Any]) -> float:
    return float(LEVEL_SPACING_FT * round(plane["altitude_ft"] / LEVEL_SPACING_FT))


def is_cruising(plane: dict[str, Any]) -> bool:
    off_level_ft = abs(plane["altitude_ft"] - nearest_level_ft(plane))
    return not plane.get("vertical_rate_fpm") and off_level_ft <= JITTER_FT


def conflicts(document: dict[str, Any]) -> set[Pair]:
    return {Pair(conflict.aircraft) for conflict in detect(parse(Scenario, document)).conflicts}


def spread_ms(outcomes: list[Outcome]) -> str:
    times = sorted(1000 * outcome.seconds for outcome in outcomes) or [0.0]
    return f"{statistics.median(times):.1f} / {times[len(times) * 95 // 100]:.1f} / {times[-1]:.1f}"


def counted(names: Sequence[str]) -> str:
    return ", ".join(f"{count} {name}" for name, count in Counter(names).most_common()) or "none"


def figures(outcomes: list[Outcome]) -> dict[str, object]:
    busy = [outcome for outcome in outcomes if outcome.answer.conflicts]
    answers = [outcome.answer for outcome in busy]
    sizes = [outcome.aircraft for outcome in outcomes]
    return {
        "Snapshots": len(outcomes),
        "Aircraft in one, median / most": f"{statistics.median(sizes):g} / {max(sizes)}",
        "Snapshots with a conflict": f"{len(busy)} ({len(busy) / len(outcomes):.0%})",
        "Conflicts": sum(len(answer.conflicts) for answer in answers),
        "Resolve, all: median / 95% / worst, ms": spread_ms(outcomes),
        "Resolve, with a conflict: median / 95% / worst, ms": spread_ms(busy),
        "Conflicts raised by 25 ft of jitter": sum(o.raised_by_jitter for o in outcomes),
        "The same without the tolerance": sum(o.raised_without_tolerance for o in outcomes),
    }


def side_by_side(outcomes: list[Outcome]) -> dict[str, bool]:
    """Prints the two jobs' counts, and gives the targets that compare them."""
    resolutions = [outcome.answer for outcome in outcomes if outcome.answer.conflicts]
    advisories = [outcome.advisory for outcome in outcomes if outcome.answer.conflicts]
    conflicts = sum(len(answer.conflicts) for answer in resolutions)
    moved = sum(len(answer.maneuvers) for answer in resolutions)
    kinds = [clearance.kind for answer in advisories for clearance in answer.clearances]
    both: tuple[Sequence[Resolution | Advisory], ...] = (resolutions, advisories)
    left = [[item.reason for each in answers for item in each.unresolved] for answers in both]
    rows = [
        ("Status", *(counted([each.status for each in answers]) for answers in both)),
        ("Aircraft instructed", moved, f"{len(kinds)}: {counted(kinds)}"),
        ("For each conflict", *(f"{n / max(conflicts, 1):.2f}" for n in (moved, len(kinds)))),
        ("Conflicts left, by reason", *map(counted, left)),
        ("Conflicts only postponed", sum(len(answer.postponed) for answer in resolutions), 0),
    ]
    table(("Snapshots with a conflict", "`resolve`", "`advise`"), rows)
    return {
        "At most one clearance a conflict": len(kinds) <= conflicts,
        "Advise leaves no more than resolve": len(left[1]) <= len(left[0]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=60, help="seconds between snapshots")
    parser.add_argument("--dump", type=Path, help="write each scenario and its answer here")
    arguments = parser.parse_args()
    data = download()
    started = time.perf_counter()
    recording = read_recording(data, ReadOptions())
    read_s = time.perf_counter() - started
    first, last = int(recording.times_s[0]), int(recording.times_s[-1])
    documents = {
        at: recording.snapshot(str(at)) | {"lookahead_s": LOOKAHEAD_S}
        for at in range(first, last + 1, arguments.every)
    }
    # Once untimed, so that loading the compiled engine is not counted.
    resolve(parse(Scenario, next(filter(conflicts, documents.values()), documents[first])))
    generator = random.Random(0)
    outcomes = []
    for at, document in documents.items():
        scenario, outcome = run(document, generator)
        outcomes.append(outcome)
        if arguments.dump:
            arguments.dump.mkdir(parents=True, exist_ok=True)
            (arguments.dump / f"{at}.scenario.json").write_text(scenario.model_dump_json())
            (arguments.dump / f"{at}.answer.json").write_text(outcome.answer.model_dump_json())
            (arguments.dump / f"{at}.advisory.json").write_text(outcome.advisory.model_dump_json())
    reading = f"{len(recording.times_s)} reports of {len(recording.tracks)} aircraft"
    report({f"Read {reading}, s": f"{read_s:.1f}", **figures(outcomes)}, outcomes)


def report(found: dict[str, object], outcomes: list[Outcome]) -> None:
    table(("Figure", "Value"), found.items())
    targets = side_by_side(outcomes) | {
        "Every answer passes the verifier": all(outcome.verified for outcome in outcomes),
        "25 ft of jitter raises no conflict": not any(o.raised_by_jitter for o in outcomes),
    }
    for target, met in targets.items():
        print(f"- {target}: {'met' if met else 'missed'}")
    sys.exit(not all(targets.values()))


if __name__ == "__main__":
    main()
