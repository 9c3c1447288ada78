"""How a scenario's optimisation model is written out."""

from typing import Literal

from pydantic import Field

from models.schema.base import Options
from models.schema.menu import Mode
from models.schema.scenario import Scenario

ModelFormat = Literal["nl", "lp", "gams"]
MODE_HELP = (
    "`resolve` for the model of small changes, `advise` for the choice among clearances. "
    "Default: `advise` if the scenario has a `menu`."
)


class ExportRequest(Scenario):
    """A scenario, and which of its models to write."""

    mode: Mode | None = Field(None, description=MODE_HELP)


class ExportOptions(Options):
    """The query of `/v1/export`."""

    format: ModelFormat = Field(
        "nl",
        description="AMPL's NL, CPLEX's LP (clearances, speed alone or heading alone), or GAMS.",
    )
    mode: Mode | None = Field(None, description=MODE_HELP)
