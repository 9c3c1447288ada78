"""What one model of a whole scenario can hold. Importing this does not load Pyomo."""

from models.continuous.build import whole_problem
from models.continuous.problem import Problem
from models.errors import Fault, InputError, TooLargeError
from models.schema.scenario import Scenario

MAX_AIRCRAFT = 200
MAX_ROWS = 5000


def too_large(problem: Problem) -> str | None:
    """Why a problem is too large for one model, or None if it is not."""
    rows = len(problem.encounters) + len(problem.barriers)
    if len(problem) <= MAX_AIRCRAFT and rows <= MAX_ROWS:
        return None
    return (
        f"at most {MAX_AIRCRAFT} aircraft and {MAX_ROWS} encounters (pairs and zone edges) go "
        f"into one model, and this one has {len(problem)} and {rows}"
    )


def check_size(problem: Problem, user: str) -> None:
    """Refuse a problem that is too large. `user` names what wanted the model."""
    if reason := too_large(problem):
        raise TooLargeError(f"Too large for {user}: {reason}.")


def problem_in_scope(scenario: Scenario, user: str) -> Problem:
    """All aircraft as one problem, or a refusal that says what the model could not hold."""
    if len(scenario.aircraft) > MAX_AIRCRAFT:
        count = len(scenario.aircraft)
        raise TooLargeError(
            f"Too large for {user}: {count} aircraft, and the most is {MAX_AIRCRAFT}."
        )
    if routed := next((plane for plane in scenario.aircraft if plane.route), None):
        detail = f"aircraft {routed.id!r}, route: the model knows only straight flight"
        raise InputError(detail, [Fault(detail, "/aircraft", routed.id, "route")])
    uncertainties = (scenario.uncertainty, *(plane.uncertainty for plane in scenario.aircraft))
    if any(each and each.delay_s for each in uncertainties):
        detail = "uncertainty.delay_s: the model cannot hold every way of being late"
        raise InputError(detail, [Fault(detail, "/uncertainty", field="uncertainty.delay_s")])
    if scenario.separation.exempt:
        detail = "separation.exempt: the model cannot know who is in a volume"
        raise InputError(detail, [Fault(detail, "/separation/exempt", field="separation.exempt")])
    problem = whole_problem(scenario)
    if not problem.movable.any():
        raise InputError(f"There is no model to {user}: no aircraft may manoeuvre.")
    check_size(problem, user)
    return problem
