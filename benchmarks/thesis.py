"""The thesis's figure 3.28 for each back end, and both controls against one alone.

python -m benchmarks.thesis [--time-limit SECONDS]
"""

import argparse
import math
from typing import Any

from app.examples.catalogue import examples
from models.continuous.build import whole_problem
from models.continuous.formulations.combined import combined_model
from models.continuous.formulations.spec import ModelSpec
from models.schema.answers import Resolution
from models.schema.scenario import Scenario
from models.units import METRES_PER_NM
from solvers.continuous.registry import backend, warm_up
from solvers.resolve import resolve

KM_PER_NM = METRES_PER_NM / 1000
# In the order of figure 3.28, with the seconds that it reports. A star marks a random case.
CASES = {
    "3": ("thesis-3", 0.5),
    "3*": ("thesis-random-1", 1.03),
    "5": ("thesis-5", 2.81),
    "5*": ("thesis-random-2", 4.13),
    "7": ("thesis-7", 5.74),
    "7*": ("thesis-random-3", 8.34),
    "9": ("thesis-9", 9.89),
}
SOLVERS = ("auto", "scip", "couenne", "bonmin", "ipopt")
CONTROLS = {"both": ["speed", "heading"], "speed": ["speed"], "heading": ["heading"]}
FIGURES = ("Turn, rad", "Speed change, km/min", "Separation, km")
TARGET_S = 1.0
ZERO_DELAY_S = 1e-3


def scenario(name: str, **settings: Any) -> Scenario:
    return Scenario.model_validate(examples()[name].request | settings)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*names: str) -> None:
    row(*names)
    print("|" + "---|" * len(names))


def plan_figures(answer: Resolution) -> list[str]:
    """The largest turn and speed change, and the least distance, in the thesis's units."""
    if answer.unresolved:
        return ["", "", ""]
    turn_deg = max(abs(maneuver.turn_deg) for maneuver in answer.maneuvers)
    change_kt = max(abs(maneuver.speed_change_kt) for maneuver in answer.maneuvers)
    assert answer.min_separation_nm is not None
    return [
        f"{math.radians(turn_deg):.3f}",
        f"{change_kt * KM_PER_NM / 60:.3f}",
        f"{answer.min_separation_nm * KM_PER_NM:.3f}",
    ]


def delay_table(time_limit_s: float) -> list[Resolution]:
    """Returns the answers of `auto`."""
    header("n", "Variables", "Thesis, s", "Solver", "Status", "Time, s", "Delay, s", *FIGURES)
    by_auto = []
    for label, (name, thesis_s) in CASES.items():
        model = combined_model(ModelSpec.of(whole_problem(scenario(name)))).model
        for solver in SOLVERS:
            if solver != "auto" and backend(solver).missing():
                continue
            answer = resolve(scenario(name, solver=solver, time_limit_s=time_limit_s))
            first = [label.replace("*", r"\*"), model.nvariables(), thesis_s]
            row(
                *(first if solver == "auto" else ["", "", ""]),
                solver,
                answer.status,
                f"{answer.solve_time_s:.2f}",
                f"{answer.objective.value:.3f}",
                *plan_figures(answer),
            )
            if solver == "auto":
                by_auto.append(answer)
    return by_auto


def controls_table(time_limit_s: float) -> None:
    header("n", "Controls", "Status", "Deviation", *FIGURES, "native, s", "highs, s")
    shared = {"objective": "deviation", "control_circle": None, "time_limit_s": time_limit_s}
    for label, (name, _) in CASES.items():
        for controls, allow in CONTROLS.items():
            settings = shared | {"allow": allow}
            answer = resolve(scenario(name, **settings))
            row(
                label.replace("*", r"\*") if controls == "both" else "",
                controls,
                answer.status,
                "" if answer.unresolved else f"{answer.objective.value:.6f}",
                *plan_figures(answer),
                f"{answer.solve_time_s:.3f}",
                highs_time(scenario(name, solver="highs", **settings), answer),
            )


def highs_time(request: Scenario, expected: Resolution) -> str:
    answer = resolve(request)
    note = "" if answer.status == expected.status else f" ({answer.status})"
    return f"{answer.solve_time_s:.2f}{note}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=5, help="for each solve, seconds")
    time_limit_s = parser.parse_args().time_limit
    warm_up()
    resolve(scenario("thesis-3"))
    by_auto = delay_table(time_limit_s)
    print()
    controls_table(time_limit_s)
    slowest_s = max(answer.solve_time_s for answer in by_auto)
    met = slowest_s < TARGET_S and all(
        answer.status == "optimal" and answer.objective.value < ZERO_DELAY_S for answer in by_auto
    )
    print(
        f"\n- `auto` gives each case study a verified zero-delay plan within {TARGET_S:g} s "
        f"(slowest {slowest_s:.2f} s): {'met' if met else 'missed'}"
    )
    if reason := backend("couenne").missing():
        print(f"- Couenne was left out: {reason}")


if __name__ == "__main__":
    main()
