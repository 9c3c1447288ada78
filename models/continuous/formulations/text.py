"""A Pyomo model as NL, LP or GAMS text. Back ends read the same text that is exported."""

import io
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.label import LPFileLabeler
from pyomo.repn.plugins.gams_writer import ProblemWriter_gams
from pyomo.repn.plugins.lp_writer import LPWriter
from pyomo.repn.plugins.nl_writer import NLWriter
from pyomo.util.vars_from_expressions import get_vars_from_components


@dataclass(frozen=True)
class Written:
    text: str
    # Pyomo's variables: in the file's order for NL, and by the names in the file for LP.
    variables: dict[Any, Any]

    @property
    def size(self) -> tuple[int, int]:
        """The number of its variables, and of the integer ones among them."""
        return len(self.variables), sum(each.is_integer() for each in self.variables.values())

    def load(self, values: dict[Any, float]) -> None:
        for key, variable in self.variables.items():
            if key in values:
                variable.set_value(values[key], skip_validation=True)


def has_freedom(model: pyo.Model) -> bool:
    """Whether any free variable is in a row or in the cost. Solvers fail on a file with none."""
    rows = (pyo.Objective, pyo.Constraint)
    used = get_vars_from_components(model, rows, include_fixed=False, active=True)
    return any(True for _ in used)


def write_nl(model: pyo.Model) -> Written:
    stream = io.StringIO()
    info = NLWriter().write(
        model,
        stream,
        linear_presolve=False,
        scale_model=False,
        skip_trivial_constraints=True,
        export_defined_variables=False,  # CasADi reads none
    )
    return Written(stream.getvalue(), dict(enumerate(info.variables)))


def write_lp(model: pyo.Model) -> Written:
    stream = io.StringIO()
    info = LPWriter().write(model, stream, labeler=LPFileLabeler())
    named = info.symbol_map.bySymbol.items()
    text = stream.getvalue().replace(" ^ 2", "^2")  # SCIP reads only this spelling
    return Written(text, {name: v for name, v in named if v.is_variable_type()})


def write_gams(model: pyo.Model) -> str:
    stream = io.StringIO()
    ProblemWriter_gams()(model, stream, lambda _: True, {"symbolic_solver_labels": True})
    return stream.getvalue()
