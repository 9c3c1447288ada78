"""The flags that change a scenario's menu of clearances."""

from app.cli.scenario_flags import Flag
from app.overrides import Overrides
from models.errors import InputError

PANEL = "The menu of clearances"


def _listing(field: str, words: str) -> Flag:
    def sets(given: str) -> Overrides:
        try:
            figures = [] if given == "none" else [float(word) for word in given.split(",")]
        except ValueError:
            flag = field.replace("_", "-")
            raise InputError(
                f"--{flag} {given!r:.100}: give numbers with commas, or none"
            ) from None
        return {f"menu.{field}": figures}

    return Flag(field, sets, words, PANEL, str)


MENU = (
    _listing("turns_deg", "Turns either way, degrees: 10,20,30 or none."),
    _listing("speed_changes_kt", "Speed changes either way, knots: 10,20 or none."),
    _listing("level_changes_ft", "Level changes either way, feet: 1000,2000 or none."),
    Flag("direct", "menu.direct", "Offer directs to later waypoints.", PANEL, bool),
    _listing("starts_s", "When a clearance may be given, seconds: 0,60."),
    Flag("resume_step_s", "menu.resume_step_s", "Resume after a multiple of this, seconds.", PANEL),
    Flag("cost_turn_deg", "menu.costs.turn_deg", "The turn that costs 1, degrees.", PANEL),
    Flag("cost_speed_kt", "menu.costs.speed_kt", "The speed change that costs 1, knots.", PANEL),
    Flag("cost_level_ft", "menu.costs.level_ft", "The level change that costs 1, feet.", PANEL),
    Flag("cost_delay_s", "menu.costs.delay_s", "The delay that costs 1, seconds.", PANEL),
)
