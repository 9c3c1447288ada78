"""SCIP: the combined model, solved to a proven global optimum."""

import math
import re
import signal
import threading
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from models.continuous.formulations.spec import Formulation
from models.errors import InputError, SolverError
from solvers.continuous.backends.branching import GeneralBackend
from solvers.continuous.backends.general import Run, RunLimits
from solvers.continuous.backends.quiet import as_file, shows_logs
from solvers.planning.trace import Effort

# Big-M rows leave little for cuts, restarts and conflict analysis to find, and nodes are cheap.
# Without them SCIP is several times as fast on these models.
SETTINGS = {
    "separating/aggregation/freq": -1,
    "separating/gomory/freq": -1,
    "separating/zerohalf/freq": -1,
    "separating/maxroundsroot": 5,
    "heuristics/mpec/freq": -1,
    "heuristics/multistart/freq": -1,
    "propagating/obbt/freq": -1,
    "presolving/maxrestarts": 0,
    "conflict/enable": False,
}
FINISHED = ("optimal", "gaplimit", "infeasible", "sollimit", "nodelimit", "totalnodelimit")


class ScipBackend(GeneralBackend):
    name = "scip"
    description = "SCIP on the combined Pyomo MINLP: every objective, with proof."
    proves_optimality = True
    library = ("pyscipopt", "pyscipopt")
    scouts = True

    def run(self, formulation: Formulation, limits: RunLimits) -> Run:
        is_proof = formulation.is_convex and limits.cutoff < math.inf
        return run_model(formulation.model, limits, is_proof)


def run_model(model: Any, limits: RunLimits, is_proof: bool = False) -> Run:
    """`is_proof` says that the model is convex, and that a good plan is in hand."""
    from pyscipopt import Model

    from models.continuous.formulations.text import write_nl

    written = write_nl(model)
    scip = Model()
    scip.hideOutput(not shows_logs())
    try:
        with as_file(written.text, ".nl") as path:
            scip.readProblem(path)
        _configure(scip, limits)
        if is_proof:
            _branch_only(scip)
        if len(getattr(model, "polar", ())):
            scip.setParam("heuristics/subnlp/freq", 1)  # little else satisfies such equations
        _set_options(scip, limits.options)
        scip.optimizeNogil()
        if scip.getNSols():
            written.load(_solution(scip))
        version = f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
        effort = Effort(version, *written.size, scip.getNTotalNodes())
        return replace(_verdict(scip, limits), effort=effort)
    finally:
        scip.free()


def _configure(scip: Any, limits: RunLimits) -> None:
    from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING

    scip.setSeparating(SCIP_PARAMSETTING.FAST)
    if not limits.scouting:
        scip.setHeuristics(SCIP_PARAMSETTING.FAST)
    scip.setParams(SETTINGS)
    scip.setParam("limits/time", min(max(limits.deadline - time.monotonic(), 0), 1e9))
    scip.setParam("limits/gap", limits.gap)
    scip.setParam("limits/absgap", limits.absolute_gap)
    scip.setParam("misc/catchctrlc", _ctrl_c_interrupts())
    if limits.cutoff < math.inf:
        scip.setObjlimit(limits.cutoff)
    if limits.scouting:
        scip.setParam("limits/solutions", 1)
    if report := limits.on_progress:
        scip.attachEventHandlerCallback(
            lambda *_: report(_number(scip, scip.getDualbound())),
            [SCIP_EVENTTYPE.GAPUPDATED],
        )


def _branch_only(scip: Any) -> None:
    """Such a model's nodes find its plans, and heuristics and strong branching double the time."""
    from pyscipopt import SCIP_PARAMSETTING

    scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    scip.setParam("branching/relpscost/maxreliable", 1)


def _set_options(scip: Any, options: Mapping[str, Any]) -> None:
    for option, value in options.items():
        try:
            scip.setParam(option, value)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"options: scip has no option {option!r} that takes {value!r}"
            ) from None


def _ctrl_c_interrupts() -> bool:
    """True at a command line. A server's own signal handlers must be left alone."""
    default = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    return default and threading.current_thread() is threading.main_thread()


def _solution(scip: Any) -> dict[int, float]:
    """SCIP names each variable by its type and its place in the NL file."""
    best = scip.getBestSol()
    named = ((re.fullmatch(r"[xbi](\d+)", v.name), v) for v in scip.getVars())
    return {int(match[1]): best[variable] for match, variable in named if match}


def _verdict(scip: Any, limits: RunLimits) -> Run:
    status = scip.getStatus()
    if status == "userinterrupt":
        raise KeyboardInterrupt
    if status not in (*FINISHED, "timelimit"):
        raise SolverError(f"scip stopped with status {status}")
    bound = math.inf if status == "infeasible" else _number(scip, scip.getDualbound())
    return Run(scip.getNSols() > 0, status in FINISHED, min(bound, limits.cutoff))


def _number(scip: Any, value: float) -> float:
    return math.copysign(math.inf, value) if scip.isInfinity(abs(value)) else value
