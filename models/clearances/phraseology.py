"""A clearance as a controller says it. The words come from the record that is flown, exactly."""

import math

from models.clearances.levels import Profile
from models.flight.plan import Instruction, Lateral, Vertical
from models.traffic.fleet import Fleet


def in_words(fleet: Fleet, told: Instruction) -> str:
    """All that an aircraft is told: when, what to change, and when to resume."""
    when = f"in {_time(told.start_s)} " if told.start_s else ""
    words = f"{fleet.ids[told.aircraft]} {when}{change(fleet, told)}"
    for resume_s, resumption in resumptions(fleet, told).items():
        wait = _time(round(resume_s - told.start_s, 9))
        words += f"; after {'a further ' if told.start_s else ''}{wait} {resumption}"
    return words


def change(fleet: Fleet, told: Instruction) -> str:
    """The words for each part that an instruction changes."""
    parts = []
    if told.lateral == Lateral.DIRECT:
        parts.append(f"proceed direct {_waypoint(fleet, told)}")
    if told.turn_deg:
        side = "right" if told.turn_deg > 0 else "left"
        parts.append(f"turn {side} {_amount(abs(told.turn_deg), 'degree')}")
    if told.speed_change_kt:
        verb = "increase" if told.speed_change_kt > 0 else "reduce"
        # A pilot at altitude would otherwise take it for indicated airspeed, which is far less.
        which = " true airspeed" if fleet.has_altitudes else ""
        parts.append(f"{verb} speed by {_amount(abs(told.speed_change_kt), 'knot')}{which}")
    if told.vertical == Vertical.LEVEL:
        parts.append(_level_change(Profile.of(fleet, told.aircraft, told.start_s), told.level_ft))
    return ", ".join(parts) or "continue"


def resumptions(fleet: Fleet, told: Instruction) -> dict[float, str]:
    """The words for the parts that an instruction resumes, by their times, in order."""
    parts = [
        (told.speed_resume_s, "normal speed"),
        (told.level_resume_s, "the levels of the route"),
    ]
    if told.rejoin_s < math.inf:
        parts.append((told.rejoin_s, f"own navigation direct {_waypoint(fleet, told)}"))
    return {
        resume_s: "resume " + " and ".join(words for time_s, words in parts if time_s == resume_s)
        for resume_s in sorted({time_s for time_s, _ in parts} - {math.inf})
    }


def _level_change(profile: Profile, level_ft: float) -> str:
    level = _level(level_ft)
    if profile.is_on_the_way(level_ft):
        return f"stop {'climb' if profile.bound_ft > level_ft else 'descent'} at {level}"
    if level_ft == profile.now_ft:
        return f"maintain {level}"
    return f"{'climb' if level_ft > profile.now_ft else 'descend'} {level}"


def _waypoint(fleet: Fleet, told: Instruction) -> str:
    return fleet.waypoint_name(told.aircraft, told.waypoint) or "destination"


def _figure(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _amount(value: float, unit: str) -> str:
    return f"{_figure(value)} {unit}{'' if value == 1 else 's'}"


def _time(seconds: float) -> str:
    return _amount(seconds, "second") if seconds % 60 else _amount(seconds / 60, "minute")


def _level(level_ft: float) -> str:
    if level_ft % 100 or level_ft < 1000:
        return f"altitude {_figure(level_ft)} feet"
    return f"flight level {level_ft / 100:03.0f}"
