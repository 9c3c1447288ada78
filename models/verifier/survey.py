"""Fly a whole fleet, and note everything that comes too close."""

import math
from dataclasses import dataclass

import numpy as np

from models.errors import TooLargeError
from models.geometry.zones import zone_name
from models.schema.answers import Conflict, ZoneEntry
from models.traffic.fleet import Fleet
from models.traffic.index import candidate_pairs, is_indexed
from models.verifier.flown import Flown
from models.verifier.intrusions import Intrusion, intrusions
from models.verifier.losses import Loss, Pair, losses_in
from models.verifier.passes import Passes, passes_in

MAX_CONFLICTS = 50_000
# A pair within this multiple of the minimum is passing as closely as it may.
TIGHT = 1.01
WIDEST_SEARCH_NM = 1e6


@dataclass(frozen=True)
class Survey:
    losses: dict[Pair, Loss]
    intrusions: dict[Pair, Intrusion]  # by (aircraft, zone)
    tight: dict[Pair, float]  # when each pair that is near the minimum, or below it, is closest
    least_nm: float

    @property
    def clear(self) -> bool:
        return not self.losses and not self.intrusions

    @property
    def min_separation_nm(self) -> float | None:
        return self.least_nm if math.isfinite(self.least_nm) else None

    def merged(self, other: "Survey") -> "Survey":
        """What goes wrong in either."""
        losses = self.losses | other.losses
        for pair in self.losses.keys() & other.losses.keys():
            losses[pair] = self.losses[pair].merged(other.losses[pair])
        return Survey(
            dict(sorted(losses.items())),
            dict(sorted((self.intrusions | other.intrusions).items())),
            other.tight | self.tight,
            min(self.least_nm, other.least_nm),
        )

    def conflicts(self, fleet: Fleet) -> list[Conflict]:
        return [
            Conflict(
                aircraft=[fleet.ids[first], fleet.ids[second]],
                start_s=loss.start_s,
                end_s=loss.end_s if math.isfinite(loss.end_s) else None,
                closest_s=loss.closest_s,
                distance_nm=loss.distance_nm,
            )
            for (first, second), loss in self.losses.items()
        ]

    def zone_entries(self, fleet: Fleet) -> list[ZoneEntry]:
        zones = fleet.scenario.zones
        return [
            ZoneEntry(aircraft=fleet.ids[index], zone=zone_name(zones, zone), start_s=entry.start_s)
            for (index, zone), entry in self.intrusions.items()
        ]


def survey(flown: Flown, find_least: bool = True) -> Survey:
    """Without `find_least`, `least_nm` is right only if some pair is tight."""
    fleet = flown.fleet
    within_nm = TIGHT * fleet.separation_nm
    passes, least_nm = _near_passes(flown, within_nm)
    if find_least and is_indexed(len(fleet), fleet.horizon_s):
        least_nm = _least_beyond(flown, within_nm, least_nm)
    nearest_last = passes.take(np.argsort(-passes.distance_nm, kind="stable"))
    pairs = zip(nearest_last.first.tolist(), nearest_last.second.tolist(), strict=True)
    return Survey(
        losses_in(flown, passes),
        intrusions(flown, np.arange(len(fleet)), fleet.zone_horizons_s),
        dict(zip(pairs, nearest_last.time_s.tolist(), strict=True)),
        least_nm,
    )


def _near_passes(flown: Flown, search_nm: float) -> tuple[Passes, float]:
    """The tight passes, and the least distance, which is right if it is within `search_nm`."""
    fleet = flown.fleet
    everyone = np.arange(len(fleet))
    tight_nm = TIGHT * fleet.separation_nm
    blocks = candidate_pairs(
        fleet.frame,
        lambda time_s: flown.positions(everyone, np.array([time_s]))[:, 0],
        len(fleet),
        float(flown.top_speed_nm_s.max(initial=0)),
        fleet.horizon_s,
        search_nm,
    )
    parts, least_nm, count = [], math.inf, 0
    for first, second in blocks:
        passes = passes_in(flown, fleet.levels.windows(first, second, fleet.horizon_s), tight_nm)
        least_nm = min(least_nm, float(passes.distance_nm.min(initial=math.inf)))
        parts.append(passes.take(passes.distance_nm <= tight_nm))
        count += len(parts[-1].first)
        if count > MAX_CONFLICTS:
            raise TooLargeError(f"the traffic has more than {MAX_CONFLICTS:,} conflicts")
    return Passes.joined(parts), least_nm


def _least_beyond(flown: Flown, searched_nm: float, least_nm: float) -> float:
    """Widen the search until it holds the closest pair."""
    while least_nm > searched_nm and searched_nm < WIDEST_SEARCH_NM:
        searched_nm = min(least_nm, 8 * searched_nm)
        try:
            least_nm = _near_passes(flown, searched_nm)[1]
        except TooLargeError:
            return math.inf  # so far apart that the figure is left out
    return least_nm
