"""What one model of a whole scenario can hold."""

from models.continuous.build import whole_problem
from models.continuous.formulations.size import MAX_AIRCRAFT, check_size
from models.continuous.problem import Problem
from models.errors import Fault, InputError, TooLargeError
from models.schema.scenario import Scenario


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
