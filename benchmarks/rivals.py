"""CP-SAT or toulbar2 on a pickled selection. It runs in their environment, with NumPy alone.

python rivals.py NAME FILE SECONDS
"""

import json
import pickle
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Each aircraft's price for each clearance, and for two aircraft the clearances that clash.
Prices = list[list[int]]
Clashes = list[tuple[int, int, NDArray[np.bool_]]]
Found = tuple[list[int] | None, bool]


def cp_sat(prices: Prices, clashes: Clashes, deadline: float) -> Found:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    chosen = [[model.new_bool_var("") for _ in own] for own in prices]
    for own in chosen:
        model.add_exactly_one(own)
    for source, target, matrix in clashes:
        # Sets that all clash make far fewer and stronger constraints than pairs do.
        for its in np.unique(matrix[matrix.any(axis=1)], axis=0):
            sources = [chosen[source][k] for k in np.flatnonzero(matrix[:, its].all(axis=1))]
            model.add_at_most_one(sources + [chosen[target][k] for k in np.flatnonzero(its)])
    flat = [[each for own in nested for each in own] for nested in (chosen, prices)]
    model.minimize(cp_model.LinearExpr.weighted_sum(*flat))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0.01)
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    choice = [[solver.value(each) for each in own].index(1) for own in chosen]
    return choice, status == cp_model.OPTIMAL


def toulbar2(prices: Prices, clashes: Clashes, deadline: float) -> Found:
    import pytoulbar2

    forbidden = sum(map(max, prices)) + 1
    network = pytoulbar2.CFN(forbidden)
    for number, own in enumerate(prices):
        network.AddVariable(f"a{number}", range(len(own)))
        network.AddFunction([number], own)
    for source, target, matrix in clashes:
        network.AddFunction([source, target], (matrix.ravel() * forbidden).tolist())
    answer = network.Solve(timeLimit=max(round(deadline - time.monotonic()), 1))
    return (list(answer[0]), network.Limit is None) if answer else (None, False)


def main() -> None:
    name, file, seconds = sys.argv[1:]
    prices, listed = pickle.loads(Path(file).read_bytes())
    clashes = [
        (source, target, np.frombuffer(cells, bool).reshape(len(prices[source]), -1))
        for source, target, cells in listed
    ]
    solve: Any = {"CP-SAT": cp_sat, "toulbar2": toulbar2}[name]
    solve([[0, 1], [0, 1]], [], time.monotonic() + 10)  # imports are not solve time
    started = time.monotonic()
    choice, proven = solve(prices, clashes, started + float(seconds))
    print(json.dumps({"choice": choice, "proven": proven, "seconds": time.monotonic() - started}))


if __name__ == "__main__":
    main()
