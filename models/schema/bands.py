"""What one aircraft may do, if nobody else changes."""

from typing import Self

from pydantic import ConfigDict, Field, model_validator

from models.schema.base import FieldError, Name, Wire
from models.schema.scenario import Scenario, Settings
from models.schema.suggestions import did_you_mean


class BandsRequest(Scenario):
    """A scenario, and the aircraft to ask about."""

    id: Name = Field(description="The aircraft's id.")

    @model_validator(mode="after")
    def _names_an_aircraft(self) -> Self:
        ids = [plane.id for plane in self.aircraft]
        if self.id not in ids:
            hint = did_you_mean(self.id, ids)
            raise FieldError(f"the scenario has no aircraft {self.id!r}{hint}", "id")
        return self


class Band(Wire):
    """A range of one control in which the same aircraft and zones are in the way."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    from_: float = Field(alias="from", description="Its lower end, in the control's unit.")
    to: float = Field(description="Its upper end, in the control's unit.")
    blocked_by: list[str] = Field(description="Ids of aircraft and zones. Empty if it is clear.")
    first_loss_s: float | None = Field(
        description="The earliest loss of separation within it, seconds. Null if it is clear."
    )
    checked: bool = Field(
        True,
        description="False if time ran out before it was tried. It then counts as blocked by all "
        "that is within reach, from time 0.",
    )


class Bands(Wire):
    """One control varies at a time, and is held to the look-ahead."""

    id: str = Field(description="The aircraft's id.")
    turn_deg: list[Band] = Field(description="Turns from −180 to 180 degrees, right positive.")
    speed_kt: list[Band] = Field(description="Airspeeds within the limits, knots.")
    altitude_ft: list[Band] = Field(
        description="Cleared altitudes within the limits, feet. Empty without altitudes."
    )
    warnings: list[str] = Field(description="Things worth knowing about the input.")
    settings: Settings = Field(description="The values in force.")
