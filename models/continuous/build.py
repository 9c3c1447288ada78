"""Assemble the problem for a group of a fleet's aircraft."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.compiled.jit import Records
from models.continuous.barriers import in_wind, polygon_barriers
from models.continuous.encounters import circle_encounters, pair_encounters, widened
from models.continuous.error_cases import extremes, worst_paces
from models.continuous.exemptions import Exemptions
from models.continuous.levels import Levels, Windows
from models.continuous.problem import NOBODY, Barriers, Encounters, Plan, Problem, Recovery
from models.deadline import check_time
from models.geometry.frames import to_local
from models.geometry.straight import ROUNDING_NM, Straight
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR, direction

# Two aircraft by their places in the fleet, or an aircraft and zone z, which is written ~z.
Pair = tuple[int, int]

# Without a control circle or a better guess, aircraft turn back this far into their planned time.
DEFAULT_RESUME_FRACTION = 2 / 3
# So many geographic encounters are worked out between two looks at the clock.
BLOCK = 1000
# The worst pace moves a little with each plan. With this much to spare, a few cases settle it.
CASE_MARGIN_NM = 1e-6


def whole_problem(scenario: Scenario) -> Problem:
    """All aircraft at once, less the pairs and zones that nothing can put right."""
    from models.verifier.verdict import traffic_of

    fleet = Fleet.of(scenario)
    conflicts = traffic_of(fleet).report(find_least=False).losses
    group = GroupModel(fleet, np.arange(len(fleet)), conflicts.keys() if scenario.in_full else ())
    inside = {pair for pair, loss in conflicts.items() if loss.at_once}
    zones = dict.fromkeys(sorted(group.zones_in_reach() - inside), 0.0)
    group = replace(group, zone_margins_nm=zones, sides=sides_to_keep(fleet, conflicts))
    return group.problem(np.ones(len(fleet), complex))


def sides_to_keep(fleet: Fleet, conflicts: Collection[Pair]) -> dict[Pair, int]:
    """From `passing`: 1 for left. A pair that is separated on the other side is not sent across."""
    if not fleet.scenario.passing:
        return {}
    index_of = {name: index for index, name in enumerate(fleet.ids)}
    asked = {
        (min(both), max(both)): 1 if given.side == "left" else -1
        for given in fleet.scenario.passing
        if (both := [index_of[name] for name in given.aircraft])
    }
    swings = lines_of(fleet, np.arange(len(fleet))).swings(np.array(list(asked))).tolist()
    return {
        pair: side
        for (pair, side), swing in zip(asked.items(), swings, strict=True)
        if pair in conflicts or side * swing >= -ROUNDING_NM
    }


def lines_of(fleet: Fleet, who: Ints) -> Straight:
    speed, wind = fleet.speed_kt[who] / SECONDS_PER_HOUR, fleet.wind_kt[who] / SECONDS_PER_HOUR
    return Straight(fleet.frame, fleet.position[who], fleet.track_deg[who], speed, wind)


@dataclass(frozen=True)
class GroupModel:
    """The problem and its plans count aircraft by their places in `members`, which is sorted."""

    fleet: Fleet
    members: Ints
    # Those that are kept apart beyond the look-ahead.
    followed: Collection[Pair] = ()
    # The zones that are in the model for each aircraft, and by how much each is widened.
    zone_margins_nm: Mapping[Pair, float] = field(default_factory=dict)
    sides: Mapping[Pair, int] = field(default_factory=dict)
    # When each member is expected to turn back, for the `delay` objective. NaN if unknown.
    resume_s: Floats | None = None
    # Those that lose separation if nobody moves.
    conflicts: Collection[Pair] = ()
    # Cases of pace errors between the extremes, which some plan has been found to need.
    more_cases: Windows | None = None

    @cached_property
    def lines(self) -> Straight:
        return lines_of(self.fleet, self.members)

    @cached_property
    def levels(self) -> Levels:
        flying, separation = self.fleet.unchanged.take(self.members), self.fleet.scenario.separation
        return Levels.of(flying, separation, self.states["rate_error"])

    @cached_property
    def states(self) -> Records:
        return self.fleet.intents.aircraft[self.members]

    @cached_property
    def exemptions(self) -> Exemptions | None:
        fleet = self.fleet
        if not fleet.scenario.separation.exempt:
            return None
        until_s = fleet.followed_s if self.followed else fleet.horizon_s
        return Exemptions(self.lines, self.levels, fleet.top_speed_nm_s[self.members] * until_s)

    @property
    def is_relaxation(self) -> bool:
        """Whether it allows every plan that is safe. Only then does it prove anything."""
        if self.exemptions and self.exemptions.may_enter.sum() > 1:
            return False
        # The rim that a position error puts round a polygon is modelled with square corners.
        errors_nm, polygons = self.fleet.intents.aircraft["position_nm"], self.fleet.zones.outlines
        return not any(
            errors_nm[index] and ~zone in polygons for index, zone in self.zone_margins_nm
        )

    def needed_nm(self, windows: Windows, minimum_nm: Floats | float | None = None) -> Floats:
        """Between the paths, to keep a distance as the verifier counts it."""
        error_nm = self.states["position_nm"]
        minimum_nm = self.fleet.separation_nm if minimum_nm is None else minimum_nm
        return np.asarray(
            minimum_nm - windows.credit_nm + error_nm[windows.first] + error_nm[windows.second]
        )

    def cases(self, windows: Windows) -> Windows:
        if not self.fleet.errs.any():
            return windows
        # One that cannot manoeuvre flies the same however late it is.
        lateness_s = self.states["lateness_s"]
        lateness_s = np.where(self.fleet.movable[self.members], lateness_s, 2 * lateness_s.max())
        return extremes(windows, self.states["pace_error"], lateness_s)

    def with_cases_for(self, plan: Plan, left: Collection[Pair]) -> "GroupModel | None":
        """None if the plan needs no more, apart from pairs that it is known to leave."""
        if not self.states["pace_error"].any():
            return None
        worst = worst_paces(self.lines.changed(plan), self.windows, self.states["pace_error"])
        worst = worst.take(self._by_pair(dict.fromkeys(left, 1), worst.first, worst.second) == 0)
        if not len(worst.first) or not len(
            (worst := worst.take(~self.encounters(worst, plan).satisfied(plan))).first
        ):
            return None
        worst = worst._replace(credit_nm=worst.credit_nm - CASE_MARGIN_NM)
        return replace(self, more_cases=worst.joined(self.more_cases) if self.more_cases else worst)

    @cached_property
    def windows(self) -> Windows:
        """Of the pairs that can meet, that can be steered, and that are separated now."""
        fleet, members = self.fleet, self.members
        places = np.arange(len(members))
        first, second = np.nonzero(places[:, None] < places)
        windows = self.windows_of(first, second)
        first, second, position = windows.first, windows.second, self.lines.position
        needed_nm = self.needed_nm(windows)
        if fleet.frame.geographic:
            point = fleet.frame.cartesian(position)
            apart_nm = np.linalg.norm(point[first] - point[second], axis=1)
            near = apart_nm < needed_nm
            apart_nm[near] = fleet.frame.course(position[first[near]], position[second[near]])[2]
        else:
            apart_nm = np.abs(position[first] - position[second])
        top_nm_s, movable = fleet.top_speed_nm_s[members], fleet.movable[members]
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
        """A turn takes an aircraft off its route, so the model flies everyone straight on.

        But it ends at a corner that is sure to be turned, or that keeps a pair out of conflict.
        """
        corner_s = self.levels.straight_until_s
        if not self.fleet.has_route[self.members].any():
            return windows
        first, second, holding = windows.first, windows.second, np.ones(len(self.members), complex)
        is_real = self._by_pair(dict.fromkeys(self.conflicts, 1), first, second) > 0
        is_false = ~is_real & ~self.encounters(windows, holding).satisfied(holding)
        end_s, can_turn = windows.end_s, self.fleet.can_turn[self.members]
        for who in (first, second):
            end_s = np.where(is_false | ~can_turn[who], np.minimum(end_s, corner_s[who]), end_s)
        return windows._replace(end_s=end_s).take(windows.start_s < end_s)

    def windows_of(self, first: Ints, second: Ints) -> Windows:
        until_s: Floats | float = self.fleet.horizon_s
        if self.followed and until_s < self.fleet.followed_s:
            is_followed = self._by_pair(dict.fromkeys(self.followed, 1), first, second) > 0
            until_s = np.where(is_followed, self.fleet.followed_s, until_s)
        return self.windows_until(first, second, until_s)

    def windows_until(self, first: Ints, second: Ints, until_s: Floats | float) -> Windows:
        windows = self.levels.windows(first, second, until_s)
        return self.exemptions.outside(windows) if self.exemptions else windows

    def zones_in_reach(self) -> set[Pair]:
        fleet, who = self.fleet, self.members[self.fleet.movable[self.members]]
        if not len(fleet.zones):
            return set()
        centres, radii_nm = fleet.zones.discs
        point = fleet.frame.cartesian(fleet.position[who])
        outside_nm = np.linalg.norm(point[:, None] - centres, axis=2) - radii_nm
        reach_nm = (
            fleet.top_speed_nm_s[who] * fleet.horizon_s + fleet.intents.aircraft["position_nm"][who]
        )
        row, zone = np.nonzero(outside_nm < reach_nm[:, None])
        return set(zip(who[row].tolist(), (~zone).tolist(), strict=True))

    def problem(self, centre: Plan, deadline: float = np.inf) -> Problem:
        """On the ellipsoid it is exact at the plan `centre`, and close near it."""
        cases = self.cases(self.windows)
        encounters = self.encounters(
            cases.joined(self.more_cases) if self.more_cases else cases, centre, deadline
        )
        if self.sides:
            side = self._by_pair(self.sides, encounters.first, encounters.second)
            encounters = replace(encounters, side=side)
        circles, barriers = self.zone_rows(centre, deadline)
        return self.limits_with(encounters.joined(circles) if circles else encounters, barriers)

    def encounters(self, windows: Windows, centre: Plan, deadline: float = np.inf) -> Encounters:
        step = BLOCK if self.fleet.frame.geographic else max(len(windows.first), 1)
        blocks = []
        for start in range(0, max(len(windows.first), 1), step):
            block = windows.take(slice(start, start + step))
            blocks.append(pair_encounters(self.lines, block, centre, self.needed_nm(block)))
            if start + step < len(windows.first):
                check_time(deadline)
        return reduce(Encounters.joined, blocks)

    def limits_with(self, encounters: Encounters, barriers: Barriers) -> Problem:
        fleet, members = self.fleet, self.members
        speed_kt, movable = fleet.airspeed_kt[members], fleet.movable[members]
        moving_kt = np.where(movable, speed_kt, 1)  # one that hovers has no ratio
        return Problem(
            speed_kt=np.where(speed_kt > 0, speed_kt, 1),
            weight=fleet.weight[members],
            max_left_rad=np.radians(fleet.max_left_deg[members]),
            max_right_rad=np.radians(fleet.max_right_deg[members]),
            min_ratio=np.where(movable, fleet.min_speed_kt[members] / moving_kt, 1),
            max_ratio=np.where(movable, fleet.max_speed_kt[members] / moving_kt, 1),
            encounters=encounters,
            barriers=barriers,
            objective=fleet.scenario.objective,
            recovery=self._recovery() if fleet.scenario.objective == "delay" else None,
        )

    def _by_pair(self, values: Mapping[Pair, int], first: Ints, second: Ints) -> Ints:
        place = {index: k for k, index in enumerate(self.members.tolist())}
        table = np.zeros((len(place), len(place)), np.int8)
        for (one, other), value in values.items():
            if one in place and other in place:
                table[place[one], place[other]] = value
        return table[first, second].astype(np.int64)

    def zone_rows(self, centre: Plan, deadline: float) -> tuple[Encounters | None, Barriers]:
        fleet, circles, barriers = self.fleet, [], Barriers()
        for pair, margin_nm in self.zone_margins_nm.items():
            (index, party), place = pair, int(np.searchsorted(self.members, pair[0]))
            until_s = fleet.followed_s if pair in self.followed else fleet.horizon_s
            until_s, zone = (
                min(until_s, self.levels.straight_until_s[place]),
                fleet.zones.given[~party],
            )
            error_nm, until_s = (
                self.states["position_nm"][place],
                until_s * (1 + self.states["pace_error"][place]),
            )
            if until_s <= 0:
                continue
            if zone.points is None:
                circles.append((place, zone.point, zone.radius_nm + error_nm, until_s, margin_nm))
                continue
            check_time(deadline)
            corners = to_local(
                fleet.frame, fleet.position[index], fleet.zones.outlines[~party].corners
            )
            flown_nm = self.lines.speed_nm_s[place] * until_s
            ahead = direction(fleet.track_deg[index])
            rows = polygon_barriers(
                place, corners / ahead, flown_nm, margin_nm + error_nm, error_nm
            )
            barriers = barriers.joined(
                in_wind(rows, self.lines.wind[place] / self.lines.velocity[place])
            )
        if not circles:
            return None, barriers
        who, middle, *figures = np.array(circles, complex).T
        radius_nm, ends_s, margins_nm = (column.real.copy() for column in figures)
        windows = Windows.of(
            who.real.astype(np.int64), np.full(len(who), NOBODY), 0 * radius_nm, ends_s
        )
        return widened(
            circle_encounters(self.lines, windows, centre, middle, radius_nm), margins_nm
        ), barriers

    def _recovery(self) -> Recovery:
        fleet, members = self.fleet, self.members
        position, ahead = fleet.position[members], direction(fleet.track_deg[members])
        has_goal: Bools = fleet.has_goal[members]
        goal = (
            to_local(fleet.frame, position, np.where(has_goal, fleet.goal[members], position))
            / ahead
        )
        planned_s = np.abs(goal) / np.maximum(self.lines.speed_nm_s, 1e-300)
        known_s = np.full(len(members), np.nan) if self.resume_s is None else self.resume_s
        circle = fleet.scenario.control_circle
        return Recovery(
            goal=goal,
            planned_s=planned_s,
            centre=(complex(circle.x_nm, circle.y_nm) - position) / ahead if circle else 0 * goal,
            radius_nm=circle.radius_nm if circle else None,
            resume_s=np.where(known_s < planned_s, known_s, DEFAULT_RESUME_FRACTION * planned_s),
            at_top_speed=fleet.returns_at_top_speed,
        )


def problem_without_rows(fleet: Fleet) -> Problem:
    """The controls and the objective of a few aircraft: enough to tell which solvers are unfit."""
    controls = fleet.can_turn.astype(int) + fleet.can_change_speed
    group = GroupModel(fleet, np.sort(np.argsort(-controls, kind="stable")[:2]))
    nobody, holding = np.zeros(0, np.int64), np.ones(len(group.members), complex)
    return group.limits_with(
        group.encounters(group.windows_of(nobody, nobody), holding), Barriers()
    )


def renumbered(encounters: Encounters, members: Ints) -> Encounters:
    """From a problem's numbering to that of some of its aircraft."""
    second = np.searchsorted(members, encounters.second)
    return replace(
        encounters,
        first=np.searchsorted(members, encounters.first),
        second=np.where(encounters.second == NOBODY, NOBODY, second),
    )
