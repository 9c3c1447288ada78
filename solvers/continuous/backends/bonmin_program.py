"""Bonmin as a program. CasADi's wheel holds the library, but no executable.

A script: it reads `model.nl` and `options.json` from its folder and writes `answer.json`.
"""

import json
from pathlib import Path

import casadi


def main() -> None:
    nl = casadi.NlpBuilder()
    nl.import_nl("model.nl")
    options = json.loads(Path("options.json").read_text())
    problem = {"x": casadi.vertcat(*nl.x), "f": nl.f, "g": casadi.vertcat(*nl.g)}
    bonmin = casadi.nlpsol("bonmin", "bonmin", problem, options | {"expand": True})
    result = bonmin(x0=nl.x_init, lbx=nl.x_lb, ubx=nl.x_ub, lbg=nl.g_lb, ubg=nl.g_ub)
    answer = {
        "status": bonmin.stats()["return_status"],
        "cost": float(result["f"]),
        "values": result["x"].elements(),
    }
    Path("answer.json").write_text(json.dumps(answer))


if __name__ == "__main__":
    main()
