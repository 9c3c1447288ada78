"""The flags that change a scenario's fields. One that is added to RULES reaches every command."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, get_args

import typer

from app.cli.flag_groups import Command, keyword, with_group
from app.overrides import Overrides
from models.errors import InputError
from models.schema.menu import Mode
from models.schema.scenario import Control, ObjectiveName, SolverName

MINIMA, LIMITS, DYNAMICS, SOLVING = "Separation", "Limits and controls", "Dynamics", "Solving"


@dataclass(frozen=True)
class Flag:
    name: str  # with underscores
    sets: str | Callable[[Any], Overrides]  # a dotted field, or the fields for a value
    help: str
    panel: str
    kind: Any = float  # a bool gains a --no- form

    def overrides(self, value: Any) -> Overrides:
        return {self.sets: value} if isinstance(self.sets, str) else self.sets(value)


def _both_ways(degrees: float) -> Overrides:
    return {"limits.max_left_deg": degrees, "limits.max_right_deg": degrees}


def _speed_ratio(end: str) -> Callable[[float], Overrides]:
    """A limit in knots wins over a ratio, so the file's has to go."""
    return lambda ratio: {f"limits.{end}_speed_ratio": ratio, f"limits.{end}_speed_kt": None}


def _controls(given: list[str]) -> Overrides:
    return {"allow": [word.strip() for words in given for word in words.split(",")]}


# Where two flags set one field, the later in this list wins.
RULES = (
    Flag("horizontal_nm", "separation.horizontal_nm", "Horizontal minimum, NM.", MINIMA),
    Flag("vertical_ft", "separation.vertical_ft", "Vertical minimum, feet.", MINIMA),
    Flag("lookahead", "lookahead_s", "How far ahead separation must hold, seconds.", MINIMA),
    Flag("in_full", "in_full", "Resolve for good, not only to the look-ahead.", MINIMA, bool),
    Flag(
        "allow",
        _controls,
        f"The controls: any of {','.join(get_args(Control))}.",
        LIMITS,
        list[str],
    ),
    Flag("max_turn_deg", _both_ways, "Largest turn either way, degrees.", LIMITS),
    Flag("max_left_deg", "limits.max_left_deg", "Largest left turn, degrees.", LIMITS),
    Flag("max_right_deg", "limits.max_right_deg", "Largest right turn, degrees.", LIMITS),
    Flag("min_speed_ratio", _speed_ratio("min"), "Least speed, as a ratio.", LIMITS),
    Flag("max_speed_ratio", _speed_ratio("max"), "Top speed, as a ratio.", LIMITS),
    Flag("min_speed_kt", "limits.min_speed_kt", "Least speed, knots.", LIMITS),
    Flag("max_speed_kt", "limits.max_speed_kt", "Top speed, knots.", LIMITS),
    # --min-altitude-ft and --max-altitude-ft are the reader's filters.
    Flag("min_level_ft", "limits.min_altitude_ft", "Lowest level to clear to, feet.", LIMITS),
    Flag("max_level_ft", "limits.max_altitude_ft", "Highest level to clear to, feet.", LIMITS),
    Flag("vertical_rate_fpm", "limits.vertical_rate_fpm", "Of a level change, ft/min.", LIMITS),
    Flag(
        "dynamics",
        lambda on: {"dynamics": {} if on else None},
        "Fly changes on arcs and with limited acceleration, or make them at once.",
        DYNAMICS,
        bool,
    ),
    Flag("bank_deg", "dynamics.bank_deg", "Largest bank angle, degrees.", DYNAMICS),
    Flag("acceleration_kt_s", "dynamics.acceleration_kt_s", "Speed change, kt/s.", DYNAMICS),
    Flag("delay_s", "dynamics.delay_s", "Reaction delay, seconds.", DYNAMICS),
)
OBJECTIVE = Flag("objective", "objective", "What to minimise.", SOLVING, ObjectiveName)
SOLVER = Flag("solver", "solver", "The back end.", SOLVING, SolverName)
TIME_LIMIT = Flag("time_limit", "time_limit_s", "Wall-clock limit, seconds.", SOLVING)
GAP = Flag("gap", "gap", "Relative gap within which a plan is optimal.", SOLVING)
SEARCH = (OBJECTIVE, SOLVER, TIME_LIMIT, GAP)
MODE = Flag("mode", "mode", "Small changes (resolve), or clearances (advise).", SOLVING, Mode)


def with_scenario_flags(*own: Flag) -> Callable[[Command], Command]:
    """Replace a command's `overrides: Overrides` parameter with RULES and its `own` flags."""
    flags = (*RULES, *own)
    parameters = [
        keyword(
            flag.name,
            Annotated[flag.kind | None, typer.Option(help=flag.help, rich_help_panel=flag.panel)],
        )
        for flag in flags
    ]
    return lambda command: with_group(
        command, "overrides", parameters, lambda chosen: _gathered(flags, chosen)
    )


def _gathered(flags: Sequence[Flag], chosen: Mapping[str, Any]) -> Overrides:
    overrides: Overrides = {}
    for flag in (flag for flag in flags if flag.name in chosen):
        fields = flag.overrides(chosen[flag.name])
        for whole in {field.partition(".")[0] for field in fields}:
            if overrides.get(whole, {}) is None:
                name = flag.name.replace("_", "-")
                raise InputError(f"--{name} contradicts --no-{whole}: give one of them")
        overrides |= fields
    return overrides
