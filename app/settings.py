"""The service's settings, read from environment variables that start with DECONFLICT_."""

import os
import re
from typing import Annotated, Any, Literal

from pydantic import Field, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.limits import RequestLimits
from app.port import DEFAULT_PORT, is_service_link
from app.workers.lanes import NICENESS
from models.errors import InputError, TooLargeError
from models.schema.simulation import MAX_DURATION_S
from models.schema.suggestions import near_name

PREFIX = "DECONFLICT_"
# Read elsewhere: by the compiler, by the Couenne back end, and by the BlueSky plugin.
OTHER_VARIABLES = ("DECONFLICT_CHECKED", "DECONFLICT_COUENNE", "DECONFLICT_URL")
# What Kubernetes sets for a Service called deconflict, or deconflict-something.
SERVICE_VARIABLE = re.compile(r".*_(SERVICE_(HOST|PORT(_\w+)?)|PORT_\d+_(TCP|UDP|SCTP)(_\w+)?)")
MEGABYTE = 2**20
BODIES_IN_FLIGHT = 8


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


class ServiceSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, allow_inf_nan=False)

    host: str = "127.0.0.1"
    port: int = Field(DEFAULT_PORT, ge=0, le=65535)
    api_key: SecretStr | None = None
    cors_origins: Annotated[list[str], NoDecode] = []
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    workers: int = Field(default_factory=lambda: min(max(usable_cores(), 2), 8), ge=1, le=256)
    max_queue: int = Field(64, ge=0)
    max_wait_s: float = Field(30, gt=0)
    grace_s: float = Field(2, ge=0)
    drain_s: float = Field(20, ge=0)
    read_timeout_s: float = Field(20, gt=0)
    niceness: Annotated[list[Annotated[int, Field(ge=0, le=19)]], NoDecode] = [*NICENESS]
    dask_scheduler: str | None = None

    max_body_mb: float = Field(32, gt=0)
    max_in_flight_mb: float | None = Field(None, gt=0)
    max_unzipped_mb: float = Field(128, gt=0)
    max_aircraft: int = Field(50_000, ge=1)
    max_time_limit_s: float = Field(3600, gt=0)
    max_batch: int = Field(10_000, ge=1)
    max_simulation_s: float = Field(MAX_DURATION_S, gt=0)

    @field_validator("port", mode="before")
    @classmethod
    def _not_a_service_link(cls, given: Any) -> Any:
        return DEFAULT_PORT if is_service_link(given) else given

    @field_validator("niceness")
    @classmethod
    def _one_for_each_lane(cls, given: list[int]) -> list[int]:
        given = given * len(NICENESS) if len(given) == 1 else given
        if len(given) != len(NICENESS) or given != sorted(given):
            raise ValueError("give one number, or four that do not fall, such as 0,5,10,16")
        return given

    @field_validator("max_in_flight_mb")
    @classmethod
    def _room_for_one_body(cls, given: float | None, info: ValidationInfo) -> float | None:
        if given is not None and given < info.data.get("max_body_mb", 0):
            raise ValueError(f"must be at least {PREFIX}MAX_BODY_MB")
        return given

    @field_validator("cors_origins", "niceness", mode="before")
    @classmethod
    def _split_at_commas(cls, given: Any) -> Any:
        return given.replace(",", " ").split() if isinstance(given, str) else given

    @field_validator("log_level", mode="before")
    @classmethod
    def _any_case(cls, given: Any) -> Any:
        return given.lower() if isinstance(given, str) else given

    @property
    def max_body_bytes(self) -> int:
        return int(self.max_body_mb * MEGABYTE)

    @property
    def max_in_flight_bytes(self) -> int:
        return int((self.max_in_flight_mb or BODIES_IN_FLIGHT * self.max_body_mb) * MEGABYTE)

    def check_body_size(self, size: int) -> None:
        if size > self.max_body_bytes:
            raise TooLargeError(f"the body is larger than the limit of {self.max_body_mb:g} MB")

    @property
    def limits(self) -> RequestLimits:
        return RequestLimits(
            unzipped_bytes=int(self.max_unzipped_mb * MEGABYTE),
            aircraft=self.max_aircraft,
            time_limit_s=self.max_time_limit_s,
            batch=self.max_batch,
            simulation_s=self.max_simulation_s,
        )


def read_settings(**overrides: Any) -> ServiceSettings:
    try:
        return ServiceSettings(**{k: v for k, v in overrides.items() if v is not None})
    except ValidationError as error:
        lines = [f"{PREFIX}{str(item['loc'][0]).upper()}: {item['msg']}" for item in error.errors()]
        raise InputError("\n".join(lines)) from None


def ignored_variables() -> list[str]:
    """Warnings, not errors: other programs set such names too."""
    known = [*(PREFIX + name.upper() for name in ServiceSettings.model_fields), *OTHER_VARIABLES]
    warnings = [
        _not_a_setting(name, known)
        for name in sorted(os.environ)
        if name.upper().startswith(PREFIX)
        and name.upper() not in known
        and not SERVICE_VARIABLE.fullmatch(name)
        and not is_service_link(os.environ[name])
    ]
    if is_service_link(link := os.environ.get(f"{PREFIX}PORT")):
        warnings.append(
            f"{PREFIX}PORT={link} is the address of a Kubernetes Service, and is ignored: "
            f"the port is {DEFAULT_PORT} unless --port gives another"
        )
    return warnings


def _not_a_setting(name: str, known: list[str]) -> str:
    # Compared without the prefix, which would make any two names look alike.
    meant = near_name(name[len(PREFIX) :], [each.removeprefix(PREFIX) for each in known])
    return f"{name} is not a setting" + (f"; did you mean {PREFIX}{meant}?" if meant else "")
