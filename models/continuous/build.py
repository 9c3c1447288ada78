"""Assemble the problem for a group of a fleet's aircraft."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Bools, Ints
from models.continuous.barriers import in_wind, polygon_barriers
from models.continuous.encounters import circle_encounters, widened
from models.continuous.error_cases import as_one
from models.continuous.group import Group, lines_of
from models.continuous.levels import Windows
from models.continuous.problem import NOBODY, Barriers, Encounters, Problem, Ratios, Recovery
from models.deadline import check_time
from models.geometry.frames import to_local
from models.geometry.straight import ROUNDING_NM
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.traffic.pairs import AnyPair, Pair, ZonePair, zone_pairs_in
from models.units import direction

# Without a control circle or a better guess, aircraft turn back this far into their planned time.
DEFAULT_RESUME_FRACTION = 2 / 3


def whole_problem(scenario: Scenario) -> Problem:
    """The problem for all aircraft at once, less the pairs and zones that nothing can put right."""
    from models.verifier.verdict import traffic_of

    fleet = Fleet.of(scenario)
    conflicts = traffic_of(fleet).report(find_least=False).losses
    group = GroupModel(fleet, np.arange(len(fleet)), conflicts.keys() if scenario.in_full else ())
    inside = zone_pairs_in(pair for pair, loss in conflicts.items() if loss.at_once)
    zones = dict.fromkeys(sorted(group.zones_in_reach() - inside), 0.0)
    group = replace(group, zone_margins_nm=zones, sides=sides_to_keep(fleet, conflicts))
    return group.problem(np.ones(len(fleet), complex))


def sides_to_keep(fleet: Fleet, conflicts: Collection[AnyPair]) -> dict[Pair, int]:
    """The side on which each pair in the scenario's `passing` must pass: 1 for left, -1 for right.

    A pair that is already separated on the other side is not sent across.
    """
    if not fleet.scenario.passing:
        return {}
    index_of = {name: index for index, name in enumerate(fleet.ids)}
    asked = {
        Pair(min(both), max(both)): 1 if given.side == "left" else -1
        for given in fleet.scenario.passing
        if (both := [index_of[name] for name in given.aircraft])
    }
    swings = lines_of(fleet, np.arange(len(fleet))).swings(np.array(list(asked))).tolist()
    return {
        pair: side
        for (pair, side), swing in zip(asked.items(), swings, strict=True)
        if pair in conflicts or side * swing >= -ROUNDING_NM
    }


@dataclass(frozen=True)
class GroupModel(Group):
    """A group with its zones, limits and objective."""

    @property
    def is_relaxation(self) -> bool:
        """Whether the model allows every plan that is safe. Only then does it prove anything."""
        if self.insists or (self.exemptions and self.exemptions.may_enter.sum() > 1):
            return False
        # The rim that a position error puts round a polygon is modelled with square corners.
        errors_nm = self.fleet.intents.aircraft.position_nm
        polygons = self.fleet.zones.outlines
        return not any(
            errors_nm[pair.first] and pair.zone in polygons for pair in self.zone_margins_nm
        )

    def zones_in_reach(self) -> set[ZonePair]:
        """The zones that each member could enter within the look-ahead."""
        fleet = self.fleet
        who = self.members[self.fleet.movable[self.members]]
        if not len(fleet.zones):
            return set()
        centres = fleet.zones.centres
        radii_nm = fleet.zones.cylinders.radius_nm
        point = fleet.frame.cartesian(fleet.position[who])
        outside_nm = np.linalg.norm(point[:, None] - centres, axis=2) - radii_nm
        reach_nm = (
            fleet.top_speed_nm_s[who] * fleet.horizon_s + fleet.intents.aircraft.position_nm[who]
        )
        row, zone = np.nonzero(outside_nm < reach_nm[:, None])
        return set(map(ZonePair, who[row].tolist(), zone.tolist()))

    def problem(self, centre: Ratios, deadline: float = np.inf) -> Problem:
        """Build the group's problem.

        On the ellipsoid it is exact at the plan `centre`, and close near that plan.
        """
        is_plain = self._have_one_side()
        cases = self.cases(self.windows if is_plain is None else self.windows.take(~is_plain))
        cases = cases.joined(self.more_cases) if self.more_cases else cases
        encounters = self.encounters(cases, centre, deadline)
        if is_plain is not None:
            encounters = encounters.joined(self._on_one_side(self.windows.take(is_plain), centre))
        if self.sides:
            side = self.by_pair(self.sides, encounters.first, encounters.second)
            encounters = replace(encounters, side=side)
        circles, barriers = self.zone_rows(centre, deadline)
        return self.limits_with(encounters.joined(circles) if circles else encounters, barriers)

    def _on_one_side(self, windows: Windows, centre: Ratios) -> Encounters:
        errors = self.states.pace_error
        first = windows.first
        second = windows.second
        one, other = (
            self.encounters(
                windows._replace(
                    first_pace=1 + k * errors[first], second_pace=1 - k * errors[second]
                ),
                centre,
            )
            for k in (1, -1)
        )
        lag = errors * self.fleet.top_speed_nm_s[self.members]
        return as_one(one, other, 2 * (lag[first] + lag[second]))

    def _have_one_side(self) -> Bools | None:
        """Which windows can hold their pace errors in one encounter, or None if no window can."""
        errors = self.states.pace_error
        windows = self.windows
        if (
            self.fleet.frame.geographic
            or self.sides
            or not errors.any()
            or self.states.lateness_s.any()
        ):
            return None
        apart_nm = np.abs(self.lines.position[windows.first] - self.lines.position[windows.second])
        is_plain = (
            (windows.start_s == 0)
            & (windows.end_s == np.inf)
            & (apart_nm > 1.5 * self.needed_nm(windows))
        )
        return is_plain if is_plain.any() else None

    def limits_with(self, encounters: Encounters, barriers: Barriers) -> Problem:
        """The problem that has these rows, and the members' limits and objective."""
        fleet = self.fleet
        members = self.members
        speed_kt = fleet.airspeed_kt[members]
        movable = fleet.movable[members]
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

    def zone_rows(self, centre: Ratios, deadline: float) -> tuple[Encounters | None, Barriers]:
        """The rows that keep members out of zones: encounters (circles) and barriers (polygons)."""
        fleet = self.fleet
        circles = []
        barriers = Barriers()
        for pair, margin_nm in self.zone_margins_nm.items():
            index = pair.first
            place = int(np.searchsorted(self.members, pair[0]))
            until_s = fleet.followed_s if pair in self.followed else fleet.horizon_s
            until_s = min(until_s, self.levels.straight_until_s[place])
            zone = fleet.zones[pair.zone]
            error_nm = self.states.position_nm[place]
            until_s = until_s * (1 + self.states.pace_error[place])
            if until_s <= 0:
                continue
            if zone.outline is None:
                circles.append((place, zone.centre, zone.radius_nm + error_nm, until_s, margin_nm))
                continue
            check_time(deadline)
            corners = to_local(fleet.frame, fleet.position[index], zone.outline.corners)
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
        fleet = self.fleet
        members = self.members
        position = fleet.position[members]
        ahead = direction(fleet.track_deg[members])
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
    """A problem with the controls and objective of two aircraft, and no constraints.

    That is enough to tell which solvers are unfit for the fleet.
    """
    controls = fleet.can_turn.astype(int) + fleet.can_change_speed
    group = GroupModel(fleet, np.sort(np.argsort(-controls, kind="stable")[:2]))
    nobody = np.zeros(0, np.int64)
    holding = np.ones(len(group.members), complex)
    return group.limits_with(
        group.encounters(group.windows_of(nobody, nobody), holding), Barriers()
    )


def renumbered(encounters: Encounters, members: Ints) -> Encounters:
    """The same encounters, with each aircraft numbered by its place in `members`."""
    second = np.searchsorted(members, encounters.second)
    return replace(
        encounters,
        first=np.searchsorted(members, encounters.first),
        second=np.where(encounters.second == NOBODY, NOBODY, second),
    )
