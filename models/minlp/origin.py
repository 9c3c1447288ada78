"""What a model was built from, which it carries so that it can be solved and verified."""

from dataclasses import dataclass
from typing import Any, Literal

from models.continuous.formulations.disjunctions import Disjunction
from models.continuous.problem import Problem
from models.errors import InputError
from models.schema.scenario import Scenario

Form = Literal["thesis", "complex"]


@dataclass(frozen=True, eq=False)
class Origin:
    """A model's scenario and problem. It never changes, so a model's clones share it."""

    scenario: Scenario
    problem: Problem
    form: Form
    # The disjunctions of each block of `model.pair`, and of `model.zones`, by its index.
    pairs: dict[tuple[str, str], list[Disjunction]]
    zones: dict[str, list[Disjunction]]
    # The cost and the speed limits as text, by their names. A solver may approximate these.
    as_built: dict[str, str]

    def __deepcopy__(self, memo: dict[int, Any]) -> "Origin":
        return self

    def is_unchanged(self, component: Any) -> bool:
        """Whether the cost, or a speed limit, is still as it was built."""
        return self.as_built.get(component.name) == str(component.expr)


def origin_of(model: Any) -> Origin:
    """The origin of a model from `build`."""
    origin = getattr(model, "origin", None)
    if not isinstance(origin, Origin):
        raise InputError("model: should come from models.minlp.build")
    return origin
