"""The wind that aircraft fly in, and the errors that they may make."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from models.schema.base import Number, Wire
from models.units import direction


class Wind(Wire):
    """A steady wind. Positions, tracks and speeds stay over the ground."""

    from_deg: Number = Field(ge=-360, le=360, description="Where it blows from, compass degrees.")
    speed_kt: Number = Field(ge=0, le=500, description="Its speed, knots.")

    @property
    def velocity_kt(self) -> complex:
        """East + i north."""
        return -self.speed_kt * complex(direction(self.from_deg))


class Uncertainty(Wire):
    """How far an aircraft may err. Aircraft are separated only if they are in every case."""

    position_nm: Number = Field(
        0, ge=0, le=50, description="It may be anywhere within this distance of its path, NM."
    )
    speed_ratio: Number = Field(
        0,
        ge=0,
        le=0.5,
        description="It may cover its path at a steady pace up to this share faster or slower, "
        "no unit.",
    )
    vertical_rate_ratio: Number = Field(
        0,
        ge=0,
        le=0.95,
        description="It may climb or descend up to this share faster or slower, no unit.",
    )
    delay_s: Number = Field(
        0,
        ge=0,
        le=300,
        description="It may carry out an instruction up to this much later, seconds.",
    )

    def overridden_by(self, other: "Uncertainty | None") -> "Uncertainty":
        if other is None:
            return self
        return self.model_copy(update=other.model_dump(include=other.model_fields_set))


# Measured by benchmarks/typical.py. docs/uncertainty.md has the method.
TYPICAL = {"position_nm": 1.5, "speed_ratio": 0.03, "vertical_rate_ratio": 0.7, "delay_s": 0.0}


def _named(given: Any) -> Any:
    if isinstance(given, str) and given != "typical":
        raise ValueError(f'should be "typical" or a JSON object, not {given[:40]!r}')
    return TYPICAL if given == "typical" else given


GivenUncertainty = Annotated[
    Uncertainty | None,
    BeforeValidator(_named, json_schema_input_type=Uncertainty | Literal["typical"] | None),
]
