"""What every report says of the traffic itself."""

import math
from collections.abc import Sequence

from app.cli.page import Line
from app.cli.reports.conditions import condition_lines
from models.schema.answers import Conflict
from models.schema.scenario import Scenario
from models.text import counted

# Below this most traffic is near an airport or flies by sight.
FLOOR_FT = 10_000
TERMINAL_MINIMUM_NM = 3
LEAST_LOW_SHARE = 0.25


def rules_lines(scenario: Scenario) -> list[Line]:
    """What was judged, by which minima, and in what conditions."""
    words = f"{len(scenario.aircraft)} aircraft"
    if scenario.source and (left_out := sum(scenario.source.left_out.values())):
        words += f" ({left_out} more left out)"
    words += f", minimum {scenario.separation.horizontal_nm:g} NM"
    if bands := sorted(scenario.separation.bands, key=lambda band: -band.below_ft):
        lower = (f"{band.horizontal_nm:g} NM below {band.below_ft:,g} ft" for band in bands)
        words += f" ({', '.join(lower)})"
    if scenario.aircraft and scenario.aircraft[0].altitude_ft is not None:
        words += f" or {scenario.separation.vertical_ft:g} ft"
    if volumes := scenario.separation.exempt:
        words += f", {counted(len(volumes), 'exempt volume')}"
    if math.isfinite(scenario.horizon_s):
        words += f", {scenario.horizon_s:g} s ahead"
    return [Line(words), *condition_lines(scenario)]


def reader_notes(scenario: Scenario) -> list[str]:
    return scenario.source.notes if scenario.source else []


def floor_hint(scenario: Scenario, conflicts: Sequence[Conflict]) -> list[Line]:
    """It counts just the conflicts that the floor removes, which goes by present altitude."""
    if scenario.separation.bands:  # the user has said what the rule is down there
        return []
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
    band = f"--band {FLOOR_FT}:{TERMINAL_MINIMUM_NM}"
    if len(low) == len(scenario.aircraft):  # a floor would leave nothing
        words = f"every aircraft is {why}. Try {band}, or --horizontal-nm {TERMINAL_MINIMUM_NM}."
    else:
        words = f"{count} of {len(conflicts)} {'has' if count == 1 else 'have'} an aircraft {why}."
        words += f" Try {band}. To leave those out: --min-altitude-ft {FLOOR_FT}"
    return [Line(f"hint: {words}", "cyan")]
