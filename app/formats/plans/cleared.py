"""Clearances as they are written: flown and worded from their figures, so that all three agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from models.clearances.phraseology import in_words
from models.errors import InputError
from models.flight.intent import fly
from models.flight.trajectory import Trajectories
from models.schema.clearances import Clearance, Kind, ProposedClearance
from models.schema.parsing import parse
from models.traffic.fleet import Fleet
from models.verifier.clearances import plan_of
from models.verifier.plan import refusal

LATEST_S = 86_400


@dataclass(frozen=True)
class Cleared:
    given: Clearance | ProposedClearance
    kind: Kind
    instruction: str
    flown: Trajectories
    acting_s: float  # after the reaction delay

    @property
    def resume_s(self) -> float:
        """As it is flown: when a direct is carried out, and infinite for a change that is held."""
        return float(self.flown.spans.resume_s[0])

    @property
    def arrives(self) -> bool:
        return bool(self.flown.spans.arrival_s[0] < math.inf)

    @property
    def alternatives(self) -> list[str]:
        """In words. Those of a bare clearance have not been read."""
        given = self.given
        return [each.instruction for each in given.alternatives if not isinstance(each, dict)]

    @property
    def figures(self) -> dict[str, object]:
        left_out = {"id", "kind", "instruction", "avoids", "path", "alternatives"}
        return self.given.model_dump(exclude=left_out, exclude_none=True)


def cleared(fleet: Fleet, given: Sequence[Clearance | ProposedClearance]) -> dict[str, Cleared]:
    checked = [_checked(each) for each in given]
    plan = plan_of(fleet, checked)
    flown, found = fly(fleet.intents, plan, fleet.agility), {}
    for row, (clearance, told) in enumerate(zip(checked, plan, strict=True)):
        assert clearance.kind is not None
        told.waypoint = flown.spans.resume_waypoint[row]
        if flown.spans.resume_s[row] == math.inf:  # its flight ends first
            told.rejoin_s = told.speed_resume_s = told.level_resume_s = math.inf
        found[clearance.id] = Cleared(
            given[row],
            clearance.kind,
            in_words(fleet, told),
            flown.extracted(row),
            clearance.start_s + fleet.agility.delay_s,
        )
    return found


def _checked(clearance: Clearance | ProposedClearance) -> ProposedClearance:
    """An answer's own type has no bounds, and this one may have been edited."""
    if isinstance(clearance, Clearance):
        figures = clearance.model_dump(exclude={"path", "alternatives", "avoids"})
        try:
            clearance = parse(ProposedClearance, figures)
        except InputError as error:
            raise InputError(f"clearance of {figures['id']!r:.100}, {error}") from None
    for field in ("start_s", "resume_s"):
        if (getattr(clearance, field) or 0) > LATEST_S:
            raise refusal("clearance", clearance.id, field, f"a file ends at {LATEST_S:,} s")
    return clearance
