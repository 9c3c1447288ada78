"""The report of `bands`."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from app.cli.page import Line, Page, Section
from app.cli.reports.resolution import some_of
from app.cli.reports.traffic import reader_notes, rules_lines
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
    airspeed_kt = plane.airspeeds_kt(wind := plane.wind or request.wind)[0]
    controls = [
        ("turn", "degrees", answer.turn_deg, 0.0, 2),
        ("airspeed" if wind else "speed", "kt", answer.speed_kt, airspeed_kt, 1),
        ("altitude", "ft", answer.altitude_ft, plane.altitude_ft or 0.0, 0),
    ]
    state = f"in conflict with {listed(blocking)}" if blocking else "clear"
    lead, sections = [Line(f"{answer.id}: {state} if left alone", "bold")], []
    for name, unit, bands, now, digits in controls:
        if not bands:
            continue
        clear = [band for band in bands if not band.blocked_by]
        if clear:
            nearest = min(clear, key=lambda band: max(band.from_ - now, now - band.to))
            ends = " to ".join(dict.fromkeys(_ends(nearest, digits)))
            lead.append(
                Line(f"{name}: {counted(len(clear), 'clear band')}, the nearest {ends} {unit}")
            )
        else:
            lead.append(Line(f"{name}: none is clear"))
        rows = [
            _row(band, digits, everything) for band in (bands if everything else _joined(bands))
        ]
        sections.append(Section(f"{name.capitalize()}, {unit}", COLUMNS, rows, which="lowest"))
    return Page([*lead, *rules_lines(request)], sections, answer.warnings, reader_notes(request))


def _joined(bands: Sequence[Band]) -> Iterator[Band]:
    """Blocked bands that touch are one obstacle to a reader."""
    for _, run in groupby(bands, lambda band: bool(band.blocked_by)):
        parts = sorted(run, key=lambda band: band.first_loss_s or 0)
        yield Band(
            from_=min(band.from_ for band in parts),
            to=max(band.to for band in parts),
            blocked_by=list(dict.fromkeys(name for band in parts for name in band.blocked_by)),
            first_loss_s=parts[0].first_loss_s,
        )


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
