"""Limits on what one request may ask for. The commands run without them."""

import math
from dataclasses import dataclass
from typing import Any

from app.formats.text import MAX_BYTES
from models.errors import Fault, InputError, TooLargeError

LISTS_OF_AIRCRAFT = ("aircraft", "maneuvers", "clearances")


@dataclass(frozen=True)
class RequestLimits:
    unzipped_bytes: int = MAX_BYTES
    aircraft: float = math.inf
    time_limit_s: float = math.inf
    batch: float = math.inf
    simulation_s: float = math.inf

    def check(self, document: Any) -> None:
        """Before validation, whose work grows with the request."""
        if not isinstance(document, dict):
            return
        self.check(document.get("scenario"))
        for field in LISTS_OF_AIRCRAFT:
            items = document.get(field)
            if isinstance(items, list) and len(items) > self.aircraft:
                detail = f"{field}: {len(items):,} is more than the limit of {self.aircraft:,}"
                raise TooLargeError(detail, [Fault(detail, f"/{field}", field=field)])
        asked_s = document.get("time_limit_s")
        if isinstance(asked_s, int | float) and self.time_limit_s < asked_s < math.inf:
            detail = f"time_limit_s: this service allows at most {self.time_limit_s:g}"
            raise InputError(detail, [Fault(detail, "/time_limit_s", field="time_limit_s")])

    def check_simulation(self, duration_s: float) -> None:
        if duration_s > self.simulation_s:
            detail = f"duration_s: {duration_s:g} is more than the limit of {self.simulation_s:g}"
            raise TooLargeError(detail, [Fault(detail, "/duration_s", field="duration_s")])
