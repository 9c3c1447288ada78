"""The reports of `detect` and `verify`."""

from collections.abc import Sequence

from app.cli.page import Line, Page, Section
from app.cli.reports.traffic import floor_hint, reader_notes, rules_lines
from models.schema.answers import Conflict, Detection, Verification, ZoneEntry
from models.schema.scenario import Scenario
from models.text import rounded_down, trouble

SOON_S = 120
COLUMNS = ("Aircraft", "With", ">From s", ">To s", ">Closest at s")
DISTANCE, DISTANCES = (">Distance NM",), (">Worst NM", ">No error NM")


def urgency(item: Conflict | ZoneEntry) -> tuple[float, float]:
    """The sooner first, and of those that have begun, the closer."""
    return item.start_s, item.distance_nm if isinstance(item, Conflict) else 0.0


def conflict_sections(conflicts: Sequence[Conflict], entries: Sequence[ZoneEntry]) -> list[Section]:
    has_errors = any(conflict.nominal_distance_nm is not None for conflict in conflicts)
    rows = [
        (
            *conflict.aircraft,
            f"{conflict.start_s:.1f}",
            "never" if conflict.end_s is None else f"{conflict.end_s:.1f}",
            f"{conflict.closest_s:.1f}",
            rounded_down(conflict.distance_nm, 3),
            *[_nominal(conflict)] * has_errors,
        )
        for conflict in sorted(conflicts, key=urgency)
    ]
    entering = [(e.aircraft, e.zone, f"{e.start_s:.1f}") for e in sorted(entries, key=urgency)]
    return [
        Section("Conflicts", (*COLUMNS, *(DISTANCES if has_errors else DISTANCE)), rows),
        Section("Zone entries", ("Aircraft", "Zone", ">From s"), entering),
    ]


def _nominal(conflict: Conflict) -> str:
    distance_nm = conflict.nominal_distance_nm
    return "-" if distance_nm is None else rounded_down(distance_nm, 3)


def least_separation(distance_nm: float | None, nominal_nm: float | None = None) -> str:
    if distance_nm is None:
        return ""
    words = f", least separation {rounded_down(distance_nm, 3)} NM"
    if nominal_nm is None:
        return words
    return f"{words} at worst, {rounded_down(nominal_nm, 3)} if nobody errs"


def detection_page(scenario: Scenario, answer: Detection) -> Page:
    starts_s = [c.start_s for c in answer.conflicts] + [e.start_s for e in answer.zone_entries]
    counts = {
        "already begun": sum(start_s <= 0 for start_s in starts_s),
        f"within {SOON_S} s": sum(0 < start_s <= SOON_S for start_s in starts_s),
        "later": sum(start_s > SOON_S for start_s in starts_s),
    }
    found = trouble(answer.conflicts, answer.zone_entries)
    if counts["later"] < len(starts_s):
        found += ": " + ", ".join(f"{count} {when}" for when, count in counts.items() if count)
    elif starts_s:
        found += f": the first in {min(starts_s):.0f} s"
    lead = [Line(found, "bold"), *rules_lines(scenario), *floor_hint(scenario, answer.conflicts)]
    sections = conflict_sections(answer.conflicts, answer.zone_entries)
    return Page(lead, sections, answer.warnings, reader_notes(scenario))


def verification_page(scenario: Scenario, answer: Verification) -> Page:
    verdict = "separated" if answer.separated else "not separated"
    found = trouble(answer.conflicts, answer.zone_entries)
    least = least_separation(answer.min_separation_nm, answer.nominal_separation_nm)
    lead = [
        Line(f"{verdict}: {found}{least}", "bold"),
        *rules_lines(scenario),
        *(Line(f"outside the limits: {violation}", "red") for violation in answer.violations),
    ]
    sections = conflict_sections(answer.conflicts, answer.zone_entries)
    return Page(lead, sections, answer.warnings, reader_notes(scenario))
