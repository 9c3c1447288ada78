"""Couenne: the combined model, solved to a global optimum by a separately installed program."""

import io
import math
import os
import re
import shutil
import time
from pathlib import Path

from models.continuous.formulations.spec import Formulation
from models.errors import InputError, SolverError
from solvers.continuous.backends.branching import GeneralBackend
from solvers.continuous.backends.child import run_child
from solvers.continuous.backends.general import Run, RunLimits
from solvers.planning.trace import Effort

SETTING = "DECONFLICT_COUENNE"
HOW_TO_GET = (
    "run `pip install idaes-pse` and `idaes get-extensions`, or install AMPL's `coin` module or "
    f"Fedora's `coin-or-Couenne`; then put `couenne` on PATH, or its path in {SETTING}"
)
# AMPL's result codes come in ranges of a hundred.
SOLVED, INFEASIBLE, LIMIT = 0, 2, 4
# The log gives the bound to six figures.
PRINTED_ERROR = 5e-6


def find_couenne() -> str | None:
    if setting := os.environ.get(SETTING):
        found = shutil.which(setting)
    else:
        idaes = Path(os.environ.get("IDAES_DATA") or os.path.expanduser("~/.idaes"))  # noqa: PTH111
        found = shutil.which("couenne") or shutil.which("couenne", path=idaes / "bin")
    return found and str(Path(found).absolute())


class CouenneBackend(GeneralBackend):
    name = "couenne"
    description = "Couenne on the combined Pyomo MINLP: every objective, with proof."
    proves_optimality = True

    def missing(self) -> str | None:
        if find_couenne():
            return None
        return f"{SETTING} does not name an executable" if os.environ.get(SETTING) else HOW_TO_GET

    def run(self, formulation: Formulation, limits: RunLimits) -> Run:
        from pyomo.contrib.solver.solvers.asl_sol_reader import parse_asl_sol_file

        from models.continuous.formulations.text import write_nl

        program = find_couenne()
        if program is None:
            raise SolverError(f"couenne is not installed: {self.missing()}")
        written = write_nl(formulation.model)
        files = {"model.nl": written.text, "couenne.opt": _options(limits)}
        command = [program, "model.nl", "-AMPL"]
        remains = run_child(self.name, command, files, "model.sol", limits.deadline)
        effort = _effort(remains.log, *written.size)
        if remains.answer is None:
            return Run(solved=False, finished=False, effort=effort)
        answer = parse_asl_sol_file(io.StringIO(remains.answer))
        verdict = answer.solve_code // 100
        finished = verdict != LIMIT and not remains.interrupted
        if finished and verdict not in (SOLVED, INFEASIBLE):
            raise SolverError(f"couenne stopped with result code {answer.solve_code}")
        # It also says "infeasible" when nothing beats a solution that it found before branching.
        solved = verdict == SOLVED or _logged("Upper bound", remains.log) is not None
        if verdict == INFEASIBLE and finished and not solved:
            return Run(solved=False, finished=True, bound=math.inf, effort=effort)
        if solved:
            written.load(dict(enumerate(answer.primals or ())))
        logged = _logged("Lower bound", remains.log)
        bound = -math.inf if logged is None else logged - PRINTED_ERROR * abs(logged)
        return Run(solved, finished, bound, effort)


def _effort(log: str, variables: int, binaries: int) -> Effort:
    version = re.search(r"^Couenne (\S+)", log, re.MULTILINE)
    nodes = _logged("Branch-and-bound nodes", log)
    return Effort(
        version[1] if version else None, variables, binaries, None if nodes is None else int(nodes)
    )


def _options(limits: RunLimits) -> str:
    """Couenne takes its limits from this file only, and aborts on a name it does not know."""
    options = {
        "time_limit": min(max(limits.deadline - time.monotonic(), 0) + 1, 1e9),
        "allowable_fraction_gap": limits.gap,
        "allowable_gap": limits.absolute_gap,
        "use_semiaux": "no",  # with them it crashes on a look-ahead's rows
        # The ranges are narrowed already, and these two would take half of its time.
        "optimality_bt": "no",
        "aggressive_fbbt": "no",
        **limits.options,
    }
    lines = [f"{name} {value}" for name, value in options.items()]
    for line in lines:
        if not re.fullmatch(r"[\w.]+ [\w.+/-]+", line, re.ASCII):
            raise InputError(f"options: couenne takes one word for a name or a value, not {line!r}")
    return "".join(f"{line}\n" for line in lines)


def _logged(label: str, log: str) -> float | None:
    """A figure from the closing summary, or None if it is infinite."""
    match = re.search(rf"^{label}:\s+(-?[\d.]+(?:e[-+]?\d+)?)", log, re.MULTILINE)
    return float(match[1]) if match else None
