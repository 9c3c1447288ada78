"""How a scenario's optimisation model is written out."""

from typing import Literal

from pydantic import Field

from models.schema.base import Options

ModelFormat = Literal["nl", "lp", "gams"]


class ExportOptions(Options):
    """The query of `/v1/export`."""

    format: ModelFormat = Field(
        "nl", description="AMPL's NL, CPLEX's LP (speed alone or heading alone), or GAMS."
    )
