"""A scenario's Pyomo model as text for any other solver."""

import json
from typing import TYPE_CHECKING, Any

from models.continuous.formulations.linear import NotLinearError, why_not_linear
from models.continuous.formulations.scope import problem_in_scope
from models.continuous.formulations.spec import Formulation, ModelSpec
from models.errors import Fault, InputError
from models.schema.export import ModelFormat
from models.schema.scenario import Scenario
from solvers.continuous.backends.quiet import PYOMO_LOCK

if TYPE_CHECKING:
    from models.continuous.formulations.text import Written


def export_model(scenario: Scenario, format: ModelFormat) -> str:
    """The exact model of all aircraft at once. Its objective is the cost, in the cost's unit."""
    spec = ModelSpec.of(problem_in_scope(scenario, "export"))
    with PYOMO_LOCK:
        model = _formulate(spec, format).model
        model.cost.set_value(model.cost.expr / spec.cost_scale)
        if model.cost.polynomial_degree() == 0 and not len(model.separation) + len(
            model.one_disjunct
        ):
            raise InputError("There is no model to export: no conflict can arise, and no cost.")
        return as_text(model, format, _notes(scenario, model.name))


def as_text(model: Any, format: ModelFormat, notes: list[str]) -> str:
    from models.continuous.formulations.text import write_gams, write_lp, write_nl

    if format == "lp":
        return _commented("\\ ", notes) + write_lp(model).text
    if format == "gams":
        return _commented("* ", notes) + write_gams(model)
    return _with_legend(write_nl(model), notes)


def _formulate(spec: ModelSpec, format: ModelFormat) -> Formulation:
    """The MILP where there is an exact one, and otherwise the MINLP."""
    from models.continuous.formulations.combined import combined_model
    from models.continuous.formulations.milp import linear_model

    reason = why_not_linear(spec.problem)
    if reason is None:
        try:
            return linear_model(spec)
        except NotLinearError as error:
            reason = str(error)
    if format == "lp":
        detail = f"LP holds only linear models: {reason}. Use nl or gams."
        raise InputError(detail, [Fault(detail, field="format")])
    return combined_model(spec)


def _notes(scenario: Scenario, model_name: str) -> list[str]:
    notes = [
        f"deconflict: the {model_name} model, minimising {scenario.objective}.",
        "turn is in hundredths of a radian, left positive.",
        "speed, along and across are changes, in hundredths of the aircraft's present speed.",
    ]
    if scenario.geographic:
        notes.append("Each pair is in a flat projection, centred on its present courses.")
    if scenario.wind or any(plane.wind for plane in scenario.aircraft):
        notes.append("Turns and speeds are of heading and true airspeed.")
    if scenario.has_uncertainty:
        notes.append("Each pair is kept apart at the extremes of its pace errors: verify the plan.")
    if scenario.dynamics:
        notes.append("Changes are instant: the scenario's dynamics are not in the model.")
    if scenario.control_circle or any(plane.destination for plane in scenario.aircraft):
        notes.append("Separation on the return legs is not in the model.")
    notes.append("Pairs that are both fixed, or have already lost separation, are left out.")
    # As JSON, an id is one line of ASCII and cannot leave its comment.
    ids = (json.dumps(plane.id) for plane in scenario.aircraft)
    return notes + [f"Aircraft {index}: {name}" for index, name in enumerate(ids)]


def _with_legend(nl: "Written", notes: list[str]) -> str:
    """The end of the first line is the one place where every NL reader takes a comment."""
    names = " ".join(variable.name for variable in nl.variables.values())
    first_line, _, rest = nl.text.partition("\n")
    return f"{first_line.partition('#')[0]}# Variables: {names}. {' '.join(notes)}\n{rest}"


def _commented(mark: str, notes: list[str]) -> str:
    return "".join(f"{mark}{note}\n" for note in notes)
