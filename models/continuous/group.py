"""Which pairs of a group a model keeps apart, when, and in which cases of their errors."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.continuous.encounters import pair_encounters
from models.continuous.error_cases import extremes, worst_paces
from models.continuous.exemptions import Exemptions
from models.continuous.levels import Levels, Windows
from models.continuous.problem import Encounters, Ratios
from models.deadline import check_time
from models.flight.layout import IntentRecords
from models.geometry.straight import ROUNDING_NM, Straight
from models.traffic.fleet import Fleet
from models.traffic.pairs import AnyPair, Pair, ZonePair
from models.units import SECONDS_PER_HOUR

# So many geographic encounters are worked out between two looks at the clock.
BLOCK = 1000
# The worst pace moves a little with each plan. With this much to spare, a few cases settle it.
CASE_MARGIN_NM = 1e-6
FAR_FUTURE_S = 7200.0


def lines_of(fleet: Fleet, who: Ints) -> Straight:
    """Some of a fleet's aircraft, flying straight on from their present states."""
    speed = fleet.speed_kt[who] / SECONDS_PER_HOUR
    wind = fleet.wind_kt[who] / SECONDS_PER_HOUR
    return Straight(fleet.frame, fleet.position[who], fleet.track_deg[who], speed, wind)


@dataclass(frozen=True)
class Group:
    """Some of a fleet's aircraft that are solved together, and the pairs to keep apart.

    The problem and its plans count aircraft by their places in `members`, which is sorted.
    """

    fleet: Fleet
    members: Ints
    # The pairs that are kept apart beyond the look-ahead.
    followed: Collection[AnyPair] = ()
    # The zones that are in the model for each aircraft, and by how much each is widened.
    zone_margins_nm: Mapping[ZonePair, float] = field(default_factory=dict)
    sides: Mapping[Pair, int] = field(default_factory=dict)
    # When each member is expected to turn back, for the `delay` objective. NaN if unknown.
    resume_s: Floats | None = None
    # The pairs that lose separation if nobody moves.
    conflicts: Collection[AnyPair] = ()
    # Cases of pace errors between the extremes, which some plan has been found to need.
    more_cases: Windows | None = None
    insists: bool = False  # whether some of those cases ask for more than is needed

    @cached_property
    def lines(self) -> Straight:
        """The members, flying straight on from their present states."""
        return lines_of(self.fleet, self.members)

    @cached_property
    def levels(self) -> Levels:
        """The members' vertical profiles."""
        flying = self.fleet.unchanged.take(self.members)
        separation = self.fleet.scenario.separation
        return Levels.of(flying, separation, self.states.rate_error)

    @cached_property
    def states(self) -> IntentRecords:
        """The members' intent records, which hold their errors."""
        return self.fleet.intents.aircraft.take(self.members)

    @cached_property
    def exemptions(self) -> Exemptions | None:
        """The members' stays in exempt volumes, or None if the scenario has no such volume."""
        fleet = self.fleet
        if not fleet.scenario.separation.exempt:
            return None
        until_s = fleet.followed_s if self.followed else fleet.horizon_s
        return Exemptions(self.lines, self.levels, fleet.top_speed_nm_s[self.members] * until_s)

    def needed_nm(self, windows: Windows, minimum_nm: Floats | float | None = None) -> Floats:
        """The distance that each window needs between the two paths, given errors and bands.

        It keeps the minimum as the verifier counts it.
        """
        error_nm = self.states.position_nm
        minimum_nm = self.fleet.separation_nm if minimum_nm is None else minimum_nm
        return np.asarray(
            minimum_nm - windows.credit_nm + error_nm[windows.first] + error_nm[windows.second]
        )

    def cases(self, windows: Windows) -> Windows:
        """These windows, repeated for each extreme case of their pairs' errors."""
        if not self.fleet.errs.any():
            return windows
        # One that cannot manoeuvre flies the same however late it is.
        lateness_s = self.states.lateness_s
        lateness_s = np.where(self.fleet.movable[self.members], lateness_s, 2 * lateness_s.max())
        return extremes(windows, self.states.pace_error, lateness_s)

    def with_cases_for(
        self, plan: Ratios, unresolved: Collection[AnyPair], insists: bool
    ) -> "Self | None":
        """The group with the further cases of pace errors that a plan fails in.

        Returns None if the plan needs no more cases, apart from pairs that are known to be
        `unresolved`.

        With `insists`, pairs that meet only in the far future must come no closer at all. Cases
        alone would take very many rounds to rule out such a meeting.
        """
        if not self.states.pace_error.any():
            return None
        worst = worst_paces(
            self.lines.changed(plan),
            self.windows,
            self.states.pace_error,
            self.needed_nm(self.windows),
        )
        worst = worst.take(~self._are_among(unresolved, worst.first, worst.second))
        if not len(worst.first) or not len(
            (worst := worst.take(~self.encounters(worst, plan).satisfied(plan))).first
        ):
            return None
        worst = worst._replace(credit_nm=worst.credit_nm - CASE_MARGIN_NM)
        rows = self.encounters(worst, plan)
        is_far = (rows.closest(plan)[0] > FAR_FUTURE_S) & (worst.start_s == 0) & insists
        if is_far.any():
            spare_nm = (np.abs(rows.offset) - rows.distance_nm) * is_far
            parting = self.cases(worst._replace(credit_nm=worst.credit_nm - spare_nm).take(is_far))
            worst = worst.joined(parting)
        return replace(
            self,
            insists=self.insists or bool(is_far.any()),
            more_cases=worst.joined(self.more_cases) if self.more_cases else worst,
        )

    @cached_property
    def windows(self) -> Windows:
        """The windows of the pairs that can meet, can be steered, and are separated now."""
        fleet = self.fleet
        members = self.members
        places = np.arange(len(members))
        first, second = np.nonzero(places[:, None] < places)
        windows = self.windows_of(first, second)
        first = windows.first
        second = windows.second
        position = self.lines.position
        needed_nm = self.needed_nm(windows)
        if fleet.frame.geographic:
            point = fleet.frame.cartesian(position)
            apart_nm = np.linalg.norm(point[first] - point[second], axis=1)
            near = apart_nm < needed_nm
            apart_nm[near] = fleet.frame.course(position[first[near]], position[second[near]])[2]
        else:
            apart_nm = np.abs(position[first] - position[second])
        top_nm_s = fleet.top_speed_nm_s[members]
        movable = fleet.movable[members]
        wanted = movable[first] | movable[second]
        if fleet.horizon_s < np.inf:
            closing = np.maximum(top_nm_s[first] + top_nm_s[second], 1e-300)
            wanted &= apart_nm - closing * windows.end_s < needed_nm
        lost = (windows.start_s == 0) & (apart_nm < needed_nm - ROUNDING_NM)
        if lost.any():
            pair = first * len(members) + second
            wanted &= ~np.isin(pair, pair[lost])
        return self._on_routes(windows.take(wanted))

    def _on_routes(self, windows: Windows) -> Windows:
        """Cut windows short at the corners of routes.

        A turn takes an aircraft off its route, so the model flies everyone straight on. But a
        window ends at a corner that is sure to be turned, or that keeps its pair out of conflict.
        """
        corner_s = self.levels.straight_until_s
        if not self.fleet.has_route[self.members].any():
            return windows
        first = windows.first
        second = windows.second
        holding = np.ones(len(self.members), complex)
        is_real = self._are_among(self.conflicts, first, second)
        is_false = ~is_real & ~self.encounters(windows, holding).satisfied(holding)
        end_s = windows.end_s
        can_turn = self.fleet.can_turn[self.members]
        for who in (first, second):
            end_s = np.where(is_false | ~can_turn[who], np.minimum(end_s, corner_s[who]), end_s)
        return windows._replace(end_s=end_s).take(windows.start_s < end_s)

    def windows_of(self, first: Ints, second: Ints) -> Windows:
        """The windows of these pairs within the look-ahead, or beyond it for a followed pair."""
        until_s: Floats | float = self.fleet.horizon_s
        if self.followed and until_s < self.fleet.followed_s:
            is_followed = self._are_among(self.followed, first, second)
            until_s = np.where(is_followed, self.fleet.followed_s, until_s)
        return self.windows_until(first, second, until_s)

    def windows_until(self, first: Ints, second: Ints, until_s: Floats | float) -> Windows:
        """The windows up to a time in which these pairs are at one level and not exempt."""
        windows = self.levels.windows(first, second, until_s)
        return self.exemptions.outside(windows) if self.exemptions else windows

    def encounters(self, windows: Windows, centre: Ratios, deadline: float = np.inf) -> Encounters:
        """The rows for these windows. On the ellipsoid they are exact at the plan `centre`."""
        step = BLOCK if self.fleet.frame.geographic else max(len(windows.first), 1)
        blocks = []
        for start in range(0, max(len(windows.first), 1), step):
            block = windows.take(slice(start, start + step))
            blocks.append(pair_encounters(self.lines, block, centre, self.needed_nm(block)))
            if start + step < len(windows.first):
                check_time(deadline)
        return reduce(Encounters.joined, blocks)

    def _are_among(self, pairs: Collection[AnyPair], first: Ints, second: Ints) -> Bools:
        return (
            self.by_pair({each: 1 for each in pairs if isinstance(each, Pair)}, first, second) > 0
        )

    def by_pair(self, values: Mapping[Pair, int], first: Ints, second: Ints) -> Ints:
        """The value of each pair of places, or 0 if it has none."""
        place = {index: k for k, index in enumerate(self.members.tolist())}
        table = np.zeros((len(place), len(place)), np.int8)
        for (one, other), value in values.items():
            if one in place and other in place:
                table[place[one], place[other]] = value
        return table[first, second].astype(np.int64)
