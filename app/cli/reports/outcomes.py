"""What became of each conflict under a plan: resolved, postponed, or left and why."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from app.cli.page import Line, Section
from app.cli.reports.conflicts import urgency
from models.schema.answers import Conflict, Postponed, Reason, Unresolved, ZoneEntry
from models.text import rounded_down, trouble

# Two aircraft, or an aircraft and a zone.
Parties = tuple[tuple[str, ...], str | None]
LAST = (math.inf, math.inf)
REASON_WORDS: dict[Reason, str] = {
    "already_lost": "too close from the start",
    "both_fixed": "nobody may manoeuvre",
    "limits": "no plan found within the limits (see --max-turn-deg, --allow)",
    "time_limit": "time ran out (see --time-limit)",
}


@dataclass
class Outcomes:
    conflicts: Sequence[Conflict]
    zone_entries: Sequence[ZoneEntry]
    unresolved: Sequence[Unresolved]
    postponed: Sequence[Postponed] = ()

    def found(self) -> dict[Parties, tuple[float, float]]:
        """With the urgency of each."""
        pairs: dict[Parties, tuple[float, float]] = {
            (tuple(conflict.aircraft), None): urgency(conflict) for conflict in self.conflicts
        }
        return pairs | {((e.aircraft,), e.zone): urgency(e) for e in self.zone_entries}

    def counts(self) -> list[Line]:
        found = self.found().keys()
        left = set(map(_parties, self.unresolved))
        later = set(map(_parties, self.postponed)) - left
        words = trouble(self.conflicts, self.zone_entries)
        if found or left:
            words += f": {len(found - left - later)} resolved"
            words += f", {len(later)} only postponed (see --in-full)" if later else ""
            words += f", {len(left)} left"
            words += f" ({len(left - found)} of them new)" if left - found else ""
        reasons = Counter(item.reason for item in self.unresolved).most_common()
        digits = len(str(len(left)))
        why = [Line(f"  {n:{digits}} {reason}: {REASON_WORDS[reason]}") for reason, n in reasons]
        if short := sum(bool(item.only_margin) for item in self.unresolved):
            why.append(Line(f"  {short:{digits}} only_margin: of those, clear if nobody errs"))
        return [Line(words, "bold"), *why]

    def urgency_by_aircraft(self) -> dict[str, tuple[float, float]]:
        """That of its most urgent conflict."""
        latest_first = sorted(self.found().items(), key=lambda item: item[1], reverse=True)
        return {name: rank for (names, _), rank in latest_first for name in names}

    def sections(self) -> list[Section]:
        found = self.found()
        left = [
            (_named(item), item.detail)
            for item in sorted(self.unresolved, key=lambda item: found.get(_parties(item), LAST))
        ]
        later = [
            (_named(item), f"{item.start_s:.1f}", rounded_down(item.distance_nm, 3))
            for item in sorted(self.postponed, key=urgency)
        ]
        return [
            Section("Unresolved", ("Aircraft", "Why"), left),
            Section("Postponed", ("Aircraft", ">From s", ">Distance NM"), later, minor=True),
        ]


def _parties(item: Unresolved | Postponed) -> Parties:
    return tuple(item.aircraft), item.zone


def _named(item: Unresolved | Postponed) -> str:
    return " and ".join(filter(None, [*item.aircraft, item.zone]))
