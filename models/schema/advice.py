"""The answer of advise."""

from pydantic import Field

from models.schema.answers import MAX_ZONE_ENTRIES, Conflict, Status, Unresolved, ZoneEntry
from models.schema.base import MAX_ENTRIES, Wire, is_absent
from models.schema.clearances import Clearance
from models.schema.menu import Menu
from models.schema.paths import UnchangedPaths
from models.schema.scenario import Settings
from models.schema.statistics import Stats, Stopped


class AdvisorySettings(Settings):
    """Everything about a request for advice but its traffic."""

    menu: Menu = Field(description="The clearances that were on offer.")


class Advisory(Wire):
    """The fewest clearances that separate everyone, and what is proven about them."""

    status: Status = Field(
        description="`optimal`: all separated, and proven best for this menu. `feasible`: all "
        "separated. `infeasible`: proven that no clearances from this menu separate all. "
        "`unknown`: no full plan found and none ruled out. With the last two, `clearances` is a "
        "partial plan."
    )
    summary: str = Field(description="The status in words.")
    stopped: Stopped = None
    solver: str = Field(description="The back end that ran.")
    solve_time_s: float = Field(description="Wall-clock time to detect, solve and verify, seconds.")
    instructed: float = Field(
        description="The total `weight` of the aircraft that get a clearance, no unit."
    )
    instructed_bound: float | None = Field(
        description="Proven, no unit: no plan from this menu that leaves as few pairs instructs "
        "less. Null if fewer pairs might be left."
    )
    cost: float = Field(description="The sum of the clearances' costs, no unit.")
    cost_bound: float | None = Field(
        description="Proven, no unit: no such plan that instructs as few costs less."
    )
    clearances: list[Clearance] = Field(
        max_length=MAX_ENTRIES, description="At most one for each aircraft, in input order."
    )
    conflicts: list[Conflict] = Field(
        max_length=MAX_ENTRIES, description="Conflicts before any clearance."
    )
    zone_entries: list[ZoneEntry] = Field(
        max_length=MAX_ZONE_ENTRIES, description="Zone entries before any clearance."
    )
    unresolved: list[Unresolved] = Field(
        max_length=MAX_ZONE_ENTRIES, description="What the plan leaves in conflict."
    )
    min_separation_nm: float | None = Field(
        description="Least horizontal distance under the plan between aircraft that are not "
        "vertically separated, NM. Null if there is no such pair."
    )
    nominal_separation_nm: float | None = Field(
        None,
        description="With `uncertainty`: the same if nobody errs, NM.",
        exclude_if=is_absent,
    )
    unchanged_paths: UnchangedPaths = None
    warnings: list[str] = Field(
        max_length=MAX_ENTRIES, description="Things worth knowing about the input or the answer."
    )
    settings: AdvisorySettings = Field(description="The values in force.")
    stats: Stats = None
