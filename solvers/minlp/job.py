"""The two public calls: solve a model, or polish the values that another solver left in it."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

import pyomo.core as pyo

from models.deadline import OutOfTimeError
from models.errors import InputError
from models.minlp.origin import origin_of
from models.schema.answers import Resolution
from solvers.compile import warm_up
from solvers.continuous import registry
from solvers.continuous.backends.branching import GeneralBackend
from solvers.continuous.backends.general import alone
from solvers.continuous.backends.guesses import penalty_guesses, plain_guesses
from solvers.continuous.backends.ipopt import installed_build
from solvers.continuous.backends.nlp import solving_with
from solvers.continuous.backends.polish import MARGIN
from solvers.continuous.backends.quiet import showing_logs
from solvers.minlp.answer import Answer
from solvers.minlp.factory import FactorySolver
from solvers.minlp.polishing import Polisher
from solvers.minlp.relaxing import nonconvex_part, shape_for
from solvers.minlp.search import ModelSolver, Search
from solvers.minlp.working_model import WorkingModel
from solvers.planning.budget import Budget, Stop
from solvers.planning.trace import Effort
from solvers.planning.verified import Review

BUILT_IN = ("scip", "highs", "bonmin", "couenne")
# The shares of the time limit by which the first plan, the search and the tidying must end.
FIRST_PLAN_SHARE = 0.3
SEARCH_SHARE = 0.85
TIDYING_SHARE = 0.95
# On the ellipsoid, or with pace errors, the model is only close, and a plan needs a wider margin.
MARGINS = (MARGIN, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3)


def solve(
    model: pyo.ConcreteModel,
    solver: Any = "scip",
    time_limit_s: float | None = None,
    options: Mapping[str, Any] | None = None,
    tee: bool = False,
) -> Resolution:
    """Solve a model from `build` as it now stands, and give the verified plan.

    `solver` is `scip`, `highs`, `bonmin`, `couenne`, `ipopt`, any other name that Pyomo's
    `SolverFactory` finds, or a solver that it has made. `options` are that solver's own, and `tee`
    shows its log. The time limit is the scenario's unless given. The solution is left in the model.
    """
    given = dict(options or {})
    if solver == "ipopt":
        return _answered(model, time_limit_s, tee, partial(_by_ipopt, options=given))
    return _answered(model, time_limit_s, tee, partial(_by_solver, named=solver, options=given))


def polish(model: pyo.ConcreteModel, time_limit_s: float | None = None) -> Resolution:
    """Give a verified plan from the values that your own solve has left in a model from `build`.

    Solvers miss rows by their tolerance, which the verifier does not allow. This holds the integer
    variables and solves again with a margin. It proves nothing, and leaves the result in the model.
    """
    return _answered(model, time_limit_s, False, _from_present_values)


def _answered(
    model: Any,
    time_limit_s: float | None,
    tee: bool,
    searched: Callable[[WorkingModel, Budget], Search],
) -> Resolution:
    scenario = origin_of(model).scenario
    limit_s = scenario.time_limit_s if time_limit_s is None else time_limit_s
    if not (isinstance(limit_s, int | float) and 0 < limit_s < math.inf):
        raise InputError(f"time_limit_s: should be a number above 0, not {limit_s!r}")
    warm_up()
    registry.warm_up()
    started = time.monotonic()
    with showing_logs(tee), alone("the solve", math.inf):
        working = WorkingModel(model)
        answer = Answer(scenario.model_copy(update={"time_limit_s": limit_s}), working, started)
        search = searched(working, Budget(started + SEARCH_SHARE * limit_s, scenario.gap))
        review = _verified(search, answer, started + TIDYING_SHARE * limit_s)
    stop = Stop.EXHAUSTED if search.finished else Stop.TIME_LIMIT
    return answer.resolution(
        review, search.progress, Stop.PROVEN if search.progress.closed else stop
    )


def _by_solver(
    working: WorkingModel, budget: Budget, named: Any, options: Mapping[str, Any]
) -> Search:
    solver = _solver(named, working)
    shape = shape_for(solver.name, working) if named in BUILT_IN else "exact"
    search = Search(working, Polisher(working, {}), solver.name, budget)
    guesses = penalty_guesses(working.problem, budget.share(FIRST_PLAN_SHARE).deadline)
    search.try_guesses("first plan", guesses)
    search.run(solver, shape, options)
    if isinstance(solver, FactorySolver) and not solver.takes_time_limit:
        search.progress.warnings.append(f"Pyomo cannot give {solver.name} a time limit")
    return search


def _solver(named: Any, working: WorkingModel) -> ModelSolver:
    if named in ("auto", "native"):
        raise InputError(f"solver: {named} cannot read a Pyomo model: name a general solver")
    if named not in BUILT_IN:
        # An aircraft that turns has a least speed that is not convex.
        is_convex = nonconvex_part(working) is None and not working.problem.can_turn.any()
        return FactorySolver(named, is_convex)
    backend = registry.backend(named)
    if reason := backend.missing():
        raise InputError(f"{named} is not installed: {reason}.")
    assert isinstance(backend, GeneralBackend)
    return backend


def _by_ipopt(working: WorkingModel, budget: Budget, options: Mapping[str, Any]) -> Search:
    """Ipopt searches over no integers, so the sides are guessed."""
    guessed = {id(block) for block, _ in working.blocks}
    for variable in working.variables:
        if variable.is_integer() and not (variable.fixed or id(variable.parent_block()) in guessed):
            raise InputError(
                f"ipopt cannot choose the integer {variable.name}: fix it, or use scip"
            )
    search = Search(working, Polisher(working, options), "ipopt", budget)
    problem = working.problem
    first = penalty_guesses(problem, budget.share(FIRST_PLAN_SHARE).deadline)
    guesses = chain(first, plain_guesses(problem, None))
    build = installed_build()
    with solving_with(build.run_ipopt):
        search.try_guesses("guessed sides", guesses, Effort(build.version()))
    return search


def _from_present_values(working: WorkingModel, budget: Budget) -> Search:
    search = Search(working, Polisher(working, {}), "ipopt", budget)
    working.set_plan(working.plan())
    with search.progress.stage("polish", "ipopt") as stage:
        search.polish()
        stage.finished = search.finished
    return search


def _verified(search: Search, answer: Answer, deadline: float) -> Review | None:
    """Tidy the best solution, with the least margin that the verifier passes, and hand it back.

    If none is passed, as when the user has taken a pair's rows out, the least margin stands.
    """
    working = search.working
    polisher = search.polisher
    if search.best is None:
        return None
    tried = []
    with suppress(OutOfTimeError):
        for margin in MARGINS:
            working.set_point(search.best.point)
            solution = search.best if margin == MARGIN else polisher.polished(deadline, margin)
            if solution is None:
                break
            solution = polisher.tidied(solution, deadline, margin)
            working.set_point(solution.point)
            tried.append((solution, answer.review(working.plan())))
            if answer.is_passed(tried[-1][1]):
                break
    solution, review = tried[-1 if answer.is_passed(tried[-1][1]) else 0]
    search.progress.value = solution.value
    working.set_point(solution.point)
    working.give_back_values()
    return review
