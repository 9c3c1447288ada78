"""What every report says of the traffic itself."""

import math
from collections.abc import Sequence

from app.cli.page import Line
from models.schema.answers import Conflict
from models.schema.scenario import Scenario

# Below this most traffic is near an airport or flies by sight.
FLOOR_FT = 10_000
TERMINAL_MINIMUM_NM = 3
LEAST_LOW_SHARE = 0.25


def rules_line(scenario: Scenario) -> Line:
    """What was judged, and by which minima."""
    words = f"{len(scenario.aircraft)} aircraft"
    if scenario.source and (left_out := sum(scenario.source.left_out.values())):
        words += f" ({left_out} more left out)"
    words += f", minimum {scenario.separation.horizontal_nm:g} NM"
    if scenario.aircraft and scenario.aircraft[0].altitude_ft is not None:
        words += f" or {scenario.separation.vertical_ft:g} ft"
    horizon_s = scenario.horizon_s
    return Line(words + (f", {horizon_s:g} s ahead" if math.isfinite(horizon_s) else ""))


def reader_notes(scenario: Scenario) -> list[str]:
    return scenario.source.notes if scenario.source else []


def floor_hint(scenario: Scenario, conflicts: Sequence[Conflict]) -> list[Line]:
    """It counts just the conflicts that its flag removes, which goes by present altitude."""
    low = {
        plane.id
        for plane in scenario.aircraft
        if plane.altitude_ft is not None and plane.altitude_ft < FLOOR_FT
    }
    count = sum(not low.isdisjoint(conflict.aircraft) for conflict in conflicts)
    minimum_nm = scenario.separation.horizontal_nm
    if not count or count < LEAST_LOW_SHARE * len(conflicts) or minimum_nm <= TERMINAL_MINIMUM_NM:
        return []
    why = f"below {FLOOR_FT:,} ft, where {minimum_nm:g} NM is seldom the rule"
    if len(low) == len(scenario.aircraft):  # a floor would leave nothing
        words = f"every aircraft is {why}. Try --horizontal-nm {TERMINAL_MINIMUM_NM}."
    else:
        words = f"{count} of {len(conflicts)} {'has' if count == 1 else 'have'} an aircraft {why}."
        words += f" To leave those out: --min-altitude-ft {FLOOR_FT}"
    return [Line(f"hint: {words}", "cyan")]
