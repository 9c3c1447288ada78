"""The report of `bands`."""

import math
from collections.abc import Sequence

from app.cli.page import Line, Page, Section
from app.cli.reports.resolution import some_of
from app.cli.reports.traffic import reader_notes, rules_line
from models.schema.answers import Detection
from models.schema.bands import Band, Bands, BandsRequest
from models.text import counted, listed

COLUMNS = (">From", ">To", "Blocked by", ">First loss s")


def blocking_now(own: str, found: Detection) -> list[str]:
    """The aircraft and zones that it meets if it is left alone."""
    pairs = [conflict.aircraft for conflict in found.conflicts if own in conflict.aircraft]
    zones = [entry.zone for entry in found.zone_entries if entry.aircraft == own]
    return [other for pair in pairs for other in pair if other != own] + zones


def bands_page(
    request: BandsRequest, answer: Bands, blocking: Sequence[str], everything: bool
) -> Page:
    plane = next(each for each in request.aircraft if each.id == answer.id)
    controls = [
        ("turn", "degrees", answer.turn_deg, 0.0, 2),
        ("speed", "kt", answer.speed_kt, plane.speed_kt, 1),
        ("altitude", "ft", answer.altitude_ft, plane.altitude_ft or 0.0, 0),
    ]
    state = f"in conflict with {listed(blocking)}" if blocking else "clear"
    lead, sections = [Line(f"{answer.id}: {state} if left alone", "bold")], []
    for name, unit, bands, now, digits in controls:
        if not bands:
            continue
        # A short screen cuts the last rows, so the nearest to the present value come first.
        nearest = sorted(bands, key=lambda band: max(band.from_ - now, now - band.to, 0))
        clear = [band for band in nearest if not band.blocked_by]
        words = f"{name}: {len(clear)} of {counted(len(bands), 'band')} clear"
        if clear:
            words += f", the nearest {' to '.join(dict.fromkeys(_ends(clear[0], digits)))} {unit}"
        lead.append(Line(words))
        rows = [_row(band, digits, everything) for band in nearest]
        sections.append(Section(f"{name.capitalize()}, {unit}, nearest first", COLUMNS, rows))
    return Page([*lead, rules_line(request)], sections, answer.warnings, reader_notes(request))


def _row(band: Band, digits: int, everything: bool) -> tuple[str, ...]:
    loss = "" if band.first_loss_s is None else f"{band.first_loss_s:.0f}"
    return *_ends(band, digits), some_of(band.blocked_by, everything) or "(clear)", loss


def _ends(band: Band, digits: int) -> list[str]:
    """Rounded so that no blocked value reads as clear."""
    scale = 10**digits
    low, high = round(band.from_ * scale, 6), round(band.to * scale, 6)
    ends = (
        (math.floor(low), math.ceil(high))
        if band.blocked_by
        else (math.ceil(low), math.floor(high))
    )
    if ends[0] > ends[1]:
        return [f"{band.from_:.9g}", f"{band.to:.9g}"]
    return [f"{end / scale:.{digits}f}" for end in ends]
