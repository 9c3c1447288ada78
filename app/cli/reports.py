"""Tables of conflicts and plans."""

from collections.abc import Sequence

from app.cli.printing import print_line, print_table, print_warnings
from models.schema.answers import Conflict, Resolution, ZoneEntry
from models.text import counted, rounded_down, trouble

STATUS_WORDS = {
    "optimal": ("all separated, proven best", "bold green"),
    "feasible": ("all separated, not proven best", "bold green"),
    "infeasible": ("no plan within the limits separates everyone", "bold red"),
    "unknown": ("no full plan found, and none ruled out", "bold red"),
}
UNITS = {
    "deviation": "",
    "delay": " s",
    "total_turn": " degrees",
    "max_turn": " degrees",
    "total_speed_change": " kt",
    "fastest": " kt",
}


def print_conflicts(conflicts: Sequence[Conflict], entries: Sequence[ZoneEntry]) -> None:
    rows = [
        (
            *conflict.aircraft,
            f"{conflict.start_s:.1f}",
            "never" if conflict.end_s is None else f"{conflict.end_s:.1f}",
            f"{conflict.closest_s:.1f}",
            rounded_down(conflict.distance_nm, 3),
        )
        for conflict in conflicts
    ]
    columns = ("Aircraft", "With", ">From s", ">To s", ">Closest at s", ">Distance NM")
    print_table("Conflicts", columns, rows)
    entering = [(entry.aircraft, entry.zone, f"{entry.start_s:.1f}") for entry in entries]
    print_table("Zone entries", ("Aircraft", "Zone", ">From s"), entering)


def least_separation(distance_nm: float | None) -> str:
    return "" if distance_nm is None else f", least separation {rounded_down(distance_nm, 3)} NM"


def print_resolution(answer: Resolution) -> None:
    returns = any(maneuver.resume_s is not None for maneuver in answer.maneuvers)
    columns = ["Aircraft", ">Turn deg", ">Track deg", ">Change kt", ">Speed kt"]
    rows = []
    for m in answer.maneuvers:
        turn = f"{abs(m.turn_deg):.3f}" + (" R" if m.turn_deg > 0 else " L" if m.turn_deg else "  ")
        row = [m.id, turn, f"{m.track_deg:07.3f}", f"{m.speed_change_kt:+.2f}", f"{m.speed_kt:.2f}"]
        if returns:
            row += ["-" if s is None else f"{s:z.1f}" for s in (m.resume_s, m.delay_s)]
        rows.append([*row, ", ".join(m.avoids)])
    print_table("Manoeuvres", [*columns, *[">Resume s", ">Delay s"] * returns, "Avoids"], rows)
    left = [
        (" and ".join(filter(None, [*item.aircraft, item.zone])), item.reason, item.detail)
        for item in answer.unresolved
    ]
    print_table("Unresolved", ("Aircraft", "Reason", "Detail"), left)
    later = [
        (
            " and ".join(filter(None, [*item.aircraft, item.zone])),
            f"{item.start_s:.1f}",
            rounded_down(item.distance_nm, 3),
        )
        for item in answer.postponed
    ]
    print_table("Postponed past the look-ahead", ("Aircraft", ">From s", ">Distance NM"), later)
    print_warnings(answer.warnings)
    words, style = STATUS_WORDS[answer.status]
    print_line(f"{answer.status}: {words}", style)
    summary = f"{trouble(answer.conflicts, answer.zone_entries)}, {counted(len(rows), 'manoeuvre')}"
    summary += f", {len(later)} only postponed (see --in-full)" if later else ""
    print_line(f"verified: {summary}{least_separation(answer.min_separation_nm)}")
    objective, unit = answer.objective, UNITS[answer.objective.name]
    bound = "" if objective.bound is None else f" (bound {_cost(objective.bound, unit)})"
    timing = f"{answer.solver} in {_duration(answer.solve_time_s)}"
    print_line(f"{objective.name} {_cost(objective.value, unit)}{bound}, {timing}")


def _cost(value: float, unit: str) -> str:
    return f"{value:z.3f}{unit}" if unit else f"{value:.7g}"


def _duration(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"
