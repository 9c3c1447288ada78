"""The report of `advise`."""

from collections import Counter

from app.cli.page import Line, Page, Section
from app.cli.reports.conflicts import least_separation
from app.cli.reports.outcomes import LAST, Outcomes
from app.cli.reports.resolution import STATUS_WORDS, STOPPED_WORDS, duration, some_of
from app.cli.reports.steps import step_sections
from app.cli.reports.traffic import floor_hint, reader_notes, rules_lines
from models.schema.advice import Advisory
from models.schema.clearances import Alternative
from models.schema.scenario import Scenario
from models.text import counted

MENU_WORDS = {
    "optimal": "all separated, proven fewest and cheapest for this menu",
    "feasible": "all separated, not proven best",
    "infeasible": "no plan from this menu separates everyone",
    "unknown": "no full plan found in this menu, and none ruled out",
}
KIND_NOUNS = {"turn": "turn", "speed": "speed change", "level": "level change", "direct": "direct"}


def advisory_page(
    scenario: Scenario, answer: Advisory, with_alternatives: bool, everything: bool
) -> Page:
    outcomes = Outcomes(answer.conflicts, answer.zone_entries, answer.unresolved, [])
    least = least_separation(answer.min_separation_nm, answer.nominal_separation_nm)
    lead = [
        *outcomes.counts(),
        Line(f"{answer.status}: {MENU_WORDS[answer.status]}", STATUS_WORDS[answer.status][1]),
        *rules_lines(scenario),
        Line(f"verified: {_by_kind(answer)}{least}"),
        Line(
            f"instructed {_bounded(answer.instructed, answer.instructed_bound)}, "
            f"cost {_bounded(answer.cost, answer.cost_bound)}, "
            f"{answer.solver} in {duration(answer.solve_time_s)}"
            f"{STOPPED_WORDS.get(answer.stopped, '')}"
        ),
        *floor_hint(scenario, answer.conflicts),
    ]
    ranks = outcomes.urgency_by_aircraft()
    clearances = sorted(answer.clearances, key=lambda each: ranks.get(each.id, LAST))
    delays = any(each.delay_s is not None for each in clearances)
    columns = ["Aircraft", "Clearance", *[">Delay s"] * delays, ">Cost"]
    rows = [[*_row(each, delays), some_of(each.avoids, everything)] for each in clearances]
    sections = [*outcomes.sections(), Section("Clearances", [*columns, "Avoids"], rows)]
    if with_alternatives:
        rows = [_row(other, delays) for each in clearances for other in each.alternatives]
        sections.append(Section("Alternatives, one at a time", columns, rows))
        if bare := [each.id for each in clearances if not each.alternatives]:
            lead.append(Line(f"no alternative for {some_of(bare, everything)}"))
    sections += step_sections(answer.stats)
    return Page(lead, sections, answer.warnings, reader_notes(scenario))


def _by_kind(answer: Advisory) -> str:
    counts = Counter[str](each.kind for each in answer.clearances)
    kinds = [counted(counts[kind], noun) for kind, noun in KIND_NOUNS.items() if counts[kind]]
    return ", ".join(kinds) or "no clearance"


def _bounded(value: float, bound: float | None) -> str:
    return f"{value:.6g}" + ("" if bound is None else f" (bound {bound:.6g})")


def _row(clearance: Alternative, with_delay: bool) -> list[str]:
    delay = "-" if clearance.delay_s is None else f"{clearance.delay_s:z.1f}"
    words = clearance.instruction.removeprefix(f"{clearance.id} ")
    return [clearance.id, words, *[delay] * with_delay, f"{clearance.cost:.2f}"]
