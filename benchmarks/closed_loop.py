"""An hour of random entries in the built-in simulation, 20 aircraft present on average."""

import argparse
import statistics
import sys

from app.examples.catalogue import examples
from benchmarks.report import table, targets
from models.schema.parsing import parse
from models.schema.simulation import Simulation, SimulationRequest
from solvers.simulation.run import simulate


def one_hour(seed: int) -> Simulation:
    request = examples()["simulate-hour"].request
    entries = request["random_entries"] | {"seed": seed}
    return simulate(parse(SimulationRequest, request | {"random_entries": entries}))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=8)
    runs = [one_hour(seed) for seed in range(parser.parse_args().seeds)]
    columns = ("Seed", "Flights", "Present", "Losses", "Least NM", "Instructions", "Side changes")
    rows = [
        (
            *(seed, len(run.flights), f"{run.mean_aircraft:.1f}", len(run.losses)),
            *(f"{run.min_separation_nm:.4f}", run.instructions, run.side_changes),
            *(
                f"{run.extra_nm:.0f}",
                f"{run.delay_s:.0f}",
                f"{run.duration_s / run.run_time_s:.0f}",
            ),
        )
        for seed, run in enumerate(runs)
    ]
    table((*columns, "Extra NM", "Delay s", "× real time"), rows)
    losses = sum(len(run.losses) for run in runs)
    present = statistics.mean(run.mean_aircraft for run in runs)
    slowest = min(run.duration_s / run.run_time_s for run in runs)
    return targets(
        [
            (
                "No loss of separation",
                f"{losses}, with {present:.1f} present on average",
                not losses,
            ),
            ("At least 100 times real time", f"{slowest:.0f} times at the slowest", slowest >= 100),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
