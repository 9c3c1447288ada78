"""The flags that change a scenario's fields. One that is added to RULES reaches every command."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

import typer

from app.cli import condition_flags
from app.cli.flag_groups import Command, keyword, with_group
from app.overrides import Overrides
from models.errors import InputError
from models.schema.menu import Mode
from models.schema.scenario import Control, ObjectiveName, SolverName

MINIMA, LIMITS, DYNAMICS, SOLVING = "Separation", "Limits and controls", "Dynamics", "Solving"
CONDITIONS, FLOWN = "Wind and uncertainty", "Errors that are flown"


@dataclass(frozen=True)
class Flag:
    name: str  # with underscores
    sets: str | Callable[[Any], Overrides]  # a dotted field, or the fields for a value
    help: str
    panel: str
    kind: Any = float  # a bool gains a --no- form
    form: str | None = None  # how its value is written

    def overrides(self, value: Any) -> Overrides:
        return {self.sets: value} if isinstance(self.sets, str) else self.sets(value)


def _both_ways(degrees: float) -> Overrides:
    return {"limits.max_left_deg": degrees, "limits.max_right_deg": degrees}


def _speed_ratio(end: str) -> Callable[[float], Overrides]:
    """A limit in knots wins over a ratio, so the file's has to go."""
    return lambda ratio: {f"limits.{end}_speed_ratio": ratio, f"limits.{end}_speed_kt": None}


def _controls(given: list[str]) -> Overrides:
    return {"allow": [word.strip() for words in given for word in words.split(",")]}


def _each_error(field: str, name: str, panel: str) -> list[Flag]:
    """`name` is a pattern for the error and its unit."""
    errors = {
        ("position", "nm"): "Distance from the path, NM.",
        ("speed", "ratio"): "Share faster or slower along the path: 0.02 is 2%.",
        ("vertical_rate", "ratio"): "Share faster or slower in a climb or descent.",
        ("delay", "s"): "How much later an instruction is carried out, seconds.",
    }
    return [
        Flag(name.format(error, unit), f"{field}.{error}_{unit}", words, panel)
        for (error, unit), words in errors.items()
    ]


# Where two flags set one field, the later in this list wins.
RULES = (
    Flag("horizontal_nm", "separation.horizontal_nm", "Horizontal minimum, NM.", MINIMA),
    Flag("vertical_ft", "separation.vertical_ft", "Vertical minimum, feet.", MINIMA),
    Flag(
        "band",
        condition_flags.bands,
        "A smaller minimum below an altitude: 10000:3. Repeat it for more.",
        MINIMA,
        list[str],
        "FT:NM",
    ),
    Flag(
        "exempt",
        condition_flags.geographic_volumes,
        "A cylinder in which pairs are not judged: 47.46,8.55:10:5000. Repeat it for more.",
        MINIMA,
        list[str],
        "LAT,LON:NM:FT",
    ),
    Flag(
        "exempt_xy",
        condition_flags.planar_volumes,
        "The same for planar traffic.",
        MINIMA,
        list[str],
        "X,Y:NM:FT",
    ),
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
    Flag(
        "wind", condition_flags.wind, "A steady wind: 270/50, or none.", CONDITIONS, str, "FROM/KT"
    ),
    Flag(
        "uncertainty",
        condition_flags.named_errors("uncertainty"),
        "Plan for the errors of real flight. The next four flags each set one.",
        CONDITIONS,
        Literal["typical", "none"],
    ),
    *_each_error("uncertainty", "{}_error_{}", CONDITIONS),
)
FLOWN_ERRORS = (
    Flag(
        "errors",
        lambda on: {"errors": {} if on else None},
        "Fly with seeded errors, by default within the uncertainty, or exactly as planned.",
        FLOWN,
        bool,
    ),
    Flag("error_seed", "errors.seed", "The same seed gives the same errors.", FLOWN, int),
    Flag(
        "errors_within",
        condition_flags.named_errors("errors.within"),
        "Their bounds. The next four flags each set one.",
        FLOWN,
        Literal["typical", "uncertainty"],
    ),
    *_each_error("errors.within", "flown_{}_{}", FLOWN),
    Flag("unknown_wind_kt", "errors.wind_kt", "Wind that the planner does not know, kt.", FLOWN),
)
OBJECTIVE = Flag("objective", "objective", "What to minimise.", SOLVING, ObjectiveName)
SOLVER = Flag("solver", "solver", "The back end.", SOLVING, SolverName)
TIME_LIMIT = Flag("time_limit", "time_limit_s", "Wall-clock limit, seconds.", SOLVING)
GAP = Flag("gap", "gap", "Relative gap within which a plan is optimal.", SOLVING)
SEARCH = (OBJECTIVE, SOLVER, TIME_LIMIT, GAP)
MODE = Flag("mode", "mode", "Small changes (resolve), or clearances (advise).", SOLVING, Mode)
STATS = Flag("stats", "stats", "List the steps of the solve.", "Answer", bool)
WITH_PATHS = Flag(
    "with_paths", "with_paths", "Add every aircraft's unchanged path to the JSON.", "Answer", bool
)


def with_scenario_flags(*own: Flag) -> Callable[[Command], Command]:
    """Replace a command's `overrides: Overrides` parameter with RULES and its `own` flags."""
    flags = (*RULES, *own)
    parameters = [
        keyword(
            flag.name,
            Annotated[
                flag.kind | None,
                typer.Option(help=flag.help, rich_help_panel=flag.panel, metavar=flag.form),
            ],
        )
        for flag in flags
    ]
    return lambda command: with_group(
        command, "overrides", parameters, lambda chosen: _gathered(flags, chosen)
    )


def _gathered(flags: Sequence[Flag], chosen: Mapping[str, Any]) -> Overrides:
    overrides: Overrides = {}
    switched_off: dict[str, str] = {}  # by field, the flag that did it
    for flag in (flag for flag in flags if flag.name in chosen):
        name, value = flag.name.replace("_", "-"), chosen[flag.name]
        fields = flag.overrides(value)
        for whole, other in switched_off.items():
            if any(field.startswith(f"{whole}.") for field in fields):
                raise InputError(f"--{name} contradicts {other}: give one of them")
        as_typed = f"--no-{name}" if value is False else f"--{name} {value}"
        switched_off |= {field: as_typed for field in fields if fields[field] is None}
        overrides |= fields
    return overrides
