"""How a scenario's optimisation model is written out."""

from typing import Literal

from pydantic import Field

from models.schema.base import Wire

ModelFormat = Literal["nl", "lp", "gams"]


class ExportOptions(Wire):
    """The query of `/v1/export`."""

    format: ModelFormat = Field(
        "nl", description="AMPL's NL, CPLEX's LP (speed alone or heading alone), or GAMS."
    )
