"""What a file says of its plan as a whole."""

from collections.abc import Sequence
from typing import NamedTuple

from models.schema.advice import Advisory
from models.schema.answers import Conflict, Resolution, VerifyRequest
from models.schema.clearances import ProposedClearance
from models.schema.scenario import Scenario
from models.verifier.verdict import detect, verify


class Left(NamedTuple):
    """A pair, or an aircraft and a zone, that the plan leaves in conflict."""

    aircraft: list[str]
    zone: str | None
    reason: str
    only_margin: bool = False  # stated to be clear if nobody errs


class Outcome(NamedTuple):
    status: str
    conflicts: list[Conflict]  # before the plan
    left: list[Left]

    @classmethod
    def stated_in(cls, answer: Resolution | Advisory) -> "Outcome":
        left = [
            Left(list(each.aircraft), each.zone, each.reason, bool(each.only_margin))
            for each in answer.unresolved
        ]
        return cls(answer.status, answer.conflicts, left)

    @classmethod
    def judged(cls, scenario: Scenario, clearances: Sequence[ProposedClearance]) -> "Outcome":
        """Bare clearances state nothing, and a file without a verdict would pass as safe."""
        verdict = verify(VerifyRequest(scenario=scenario, clearances=list(clearances)))
        left = [Left(list(each.aircraft), None, "conflict") for each in verdict.conflicts]
        left += [Left([each.aircraft], each.zone, "zone entry") for each in verdict.zone_entries]
        return cls("not separated" if left else "separated", detect(scenario).conflicts, left)
