# Written by `make client` from the service's schema. Change the schema, not this file.
"""What the calls give. The fields are those of the service's JSON, with units in their names."""

from typing import Any, Literal

from deconflict import _views
from deconflict._record import Record as Record
from deconflict._result import Result as Result
from deconflict._result import data_frame as data_frame


class Scenario(_views.ScenarioView):
    """Scenario JSON, as a dict that may be changed and passed to any call."""


class Position(Record):
    """A point in the scenario's frame: `x_nm` and `y_nm`, or `lat_deg` and `lon_deg`.

    Attributes:
        x_nm: Distance east of the origin, NM (planar frame).
        y_nm: Distance north of the origin, NM (planar frame).
        lat_deg: WGS84 latitude, degrees north.
        lon_deg: WGS84 longitude, degrees east.
    """

    x_nm: float | None
    y_nm: float | None
    lat_deg: float | None
    lon_deg: float | None


class PathPoint(Position):
    """A timed point. Flight between two points is straight, at constant speed.

    Attributes:
        x_nm: NM east of the origin.
        y_nm: NM north of the origin.
        lat_deg: WGS84 latitude, degrees north.
        lon_deg: WGS84 longitude, degrees east.
        t_s: Time at this point, seconds.
        altitude_ft: Altitude, feet, where the scenario has altitudes.
    """

    t_s: float
    altitude_ft: float | None


class Alternative(Record):
    """What one aircraft may be told. The words are the plan: nothing is rounded.

    Attributes:
        id: The aircraft's id.
        kind: Which of the next four fields is given.
        turn_deg: Turn, degrees, right positive.
        speed_change_kt: Speed change, knots.
        cleared_altitude_ft: The new level, feet.
        direct_to: The waypoint's name, or `waypoint 3` for a third that has none of its own.
        start_s: When it is given, seconds.
        resume_s: When the aircraft resumes, seconds from now. Absent if the change is held.
        resume_waypoint: The waypoint of its route that it then flies to, from 0.
        delay_s: Arrival minus planned arrival, seconds.
        cost: Its size and delay, by `menu.costs`, times its weight.
        instruction: The clearance in words.
    """

    id: str
    kind: Literal["turn", "speed", "level", "direct"]
    turn_deg: float | None
    speed_change_kt: float | None
    cleared_altitude_ft: float | None
    direct_to: str | None
    start_s: float
    resume_s: float | None
    resume_waypoint: int | None
    delay_s: float | None
    cost: float
    instruction: str


class Clearance(Alternative):
    """What one aircraft is told. The words are the plan: nothing is rounded.

    Attributes:
        id: The aircraft's id.
        kind: Which of the next four fields is given.
        turn_deg: Turn, degrees, right positive.
        speed_change_kt: Speed change, knots.
        cleared_altitude_ft: The new level, feet.
        direct_to: The waypoint's name, or `waypoint 3` for a third that has none of its own.
        start_s: When it is given, seconds.
        resume_s: When the aircraft resumes, seconds from now. Absent if the change is held.
        resume_waypoint: The waypoint of its route that it then flies to, from 0.
        delay_s: Arrival minus planned arrival, seconds.
        cost: Its size and delay, by `menu.costs`, times its weight.
        instruction: The clearance in words.
        avoids: The aircraft and zones that it keeps clear of.
        path: Timed points, arcs within 0.005 NM.
        alternatives: Other clearances for this aircraft, cheapest first and of other kinds
            where possible. Each is safe if everyone else flies the plan.
    """

    avoids: list[str]
    path: list[PathPoint]
    alternatives: list[Alternative]


class Conflict(Record):
    """A pair that loses separation within the look-ahead.

    Attributes:
        aircraft: The two ids, in input order.
        start_s: When separation is first lost, seconds.
        end_s: When it is regained or the look-ahead ends, seconds. Null if never.
        closest_s: Time of the closest approach, seconds.
        distance_nm: Horizontal distance at the closest approach, NM.
        nominal_distance_nm: With `uncertainty`: that distance if nobody errs, NM. Absent
            where it is the same, or the two are then vertically separated.
    """

    aircraft: list[str]
    start_s: float
    end_s: float | None
    closest_s: float
    distance_nm: float
    nominal_distance_nm: float | None


class ZoneEntry(Record):
    """An aircraft that enters a forbidden zone.

    Attributes:
        aircraft: The aircraft's id.
        zone: The zone's id.
        start_s: When it enters, seconds.
    """

    aircraft: str
    zone: str
    start_s: float


class Unresolved(Record):
    """A pair, or an aircraft and a zone, that the plan leaves in conflict.

    Attributes:
        aircraft: The two ids, or one for a zone.
        zone: The zone's id.
        reason: Why it is left.
        detail: The reason in words.
        only_margin: With `uncertainty`: true if it is clear so long as nobody errs.
        new: True if the plan makes this conflict. It then lacks only its margin, which is the
            price of resolving a conflict that is there if nobody errs.
    """

    aircraft: list[str]
    zone: str | None
    reason: Literal["already_lost", "both_fixed", "limits", "time_limit"]
    detail: str
    only_margin: bool | None
    new: bool | None


class UnchangedPath(Record):
    """What one aircraft flies if it is told nothing and does not err.

    Attributes:
        id: The aircraft's id.
        path: Timed points, arcs within 0.005 NM, up to the look-ahead. With no look-ahead, or
            if the answer names the aircraft in a conflict, a zone entry or the plan, they go
            on until its flight ends or is steady.
        end: What happens at the last point. `arrives`: its route ends. `lands`: its descent
            reaches the ground. `continues`: it flies on.
    """

    id: str
    path: list[PathPoint]
    end: Literal["arrives", "lands", "continues"]


class StepStatistics(Record):
    """One step of a solve. A field that does not apply is absent.

    Attributes:
        step: What the step does, such as `model` or `recovery`.
        solver: The back end that ran.
        version: That back end's version.
        aircraft: The number of aircraft that it could change.
        variables: The number of its model's variables.
        binaries: The number of its either-or choices.
        nodes: The number of nodes that it searched.
        seconds: Wall-clock time, with the review of its plan, seconds.
        value: The cost of its plan, for its aircraft alone, in the objective's unit.
        bound: A proven lower bound in the same unit.
        bounds: A general solver's bound as it rose: seconds into the step, and the bound.
        stopped: Why it ended. `work_limit`: it did the counted work that it was given.
        adopted: Whether its plan was kept at the time.
    """

    step: str
    solver: str | None
    version: str | None
    aircraft: int
    variables: int | None
    binaries: int | None
    nodes: int | None
    seconds: float
    value: float | None
    bound: float | None
    bounds: list[list[float]] | None
    stopped: Literal["proven", "exhausted", "work_limit", "time_limit"]
    adopted: bool | None


class Advisory(_views.AdvisoryView):
    """The fewest clearances that separate everyone, and what is proven about them.

    Attributes:
        status: `optimal`: all separated, and proven best for this menu. `feasible`: all
            separated. `infeasible`: proven that no clearances from this menu separate all.
            `unknown`: no full plan found and none ruled out. With the last two, `clearances`
            is a partial plan.
        summary: The status in words.
        stopped: Why the solve ended. `proven`: the plan is the best, or no plan separates
            all. `time_limit`: more time might give a better answer. `exhausted`: there is
            nothing more to try, and no proof.
        solver: The back end that ran.
        solve_time_s: Wall-clock time to detect, solve and verify, seconds.
        instructed: The total `weight` of the aircraft that get a clearance, no unit.
        instructed_bound: Proven, no unit: no plan from this menu that leaves as few pairs
            instructs less. Null if fewer pairs might be left.
        cost: The sum of the clearances' costs, no unit.
        cost_bound: Proven, no unit: no such plan that instructs as few costs less.
        clearances: At most one for each aircraft, in input order.
        conflicts: Conflicts before any clearance.
        zone_entries: Zone entries before any clearance.
        unresolved: What the plan leaves in conflict.
        min_separation_nm: Least horizontal distance under the plan between aircraft that are
            not vertically separated, NM. Null if there is no such pair.
        nominal_separation_nm: With `uncertainty`: the same if nobody errs, NM.
        unchanged_paths: If `with_paths`: every aircraft's path with no instruction, in input
            order.
        warnings: Things worth knowing about the input or the answer.
        settings: The values in force.
        stats: If the request has `stats`: each step, in the order in which they ended.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    summary: str
    stopped: Literal["proven", "time_limit", "exhausted"] | None
    solver: str
    solve_time_s: float
    instructed: float
    instructed_bound: float | None
    cost: float
    cost_bound: float | None
    clearances: list[Clearance]
    conflicts: list[Conflict]
    zone_entries: list[ZoneEntry]
    unresolved: list[Unresolved]
    min_separation_nm: float | None
    nominal_separation_nm: float | None
    unchanged_paths: list[UnchangedPath] | None
    warnings: list[str]
    settings: dict[str, Any]
    stats: list[StepStatistics] | None


class Band(Record):
    """A range of one control in which the same aircraft and zones are in the way.

    Attributes:
        from_: Its lower end, in the control's unit.
        to: Its upper end, in the control's unit.
        blocked_by: Ids of aircraft and zones. Empty if it is clear.
        first_loss_s: The earliest loss of separation within it, seconds. Null if it is clear.
        checked: False if time ran out before it was tried. It then counts as blocked by all
            that is within reach, from time 0.
    """

    from_: float
    to: float
    blocked_by: list[str]
    first_loss_s: float | None
    checked: bool


class Bands(_views.BandsView):
    """One control varies at a time, and is held to the look-ahead.

    Attributes:
        id: The aircraft's id.
        turn_deg: Turns from −180 to 180 degrees, right positive.
        speed_kt: Airspeeds within the limits, knots.
        altitude_ft: Cleared altitudes within the limits, feet. Empty without altitudes.
        warnings: Things worth knowing about the input.
        settings: The values in force.
    """

    id: str
    turn_deg: list[Band]
    speed_kt: list[Band]
    altitude_ft: list[Band]
    warnings: list[str]
    settings: dict[str, Any]


class Lane(Record):
    """One of a route's three ways from its entry point to its exit point.

    Attributes:
        route: The route, 1 or 2.
        lane: 1, 2 or 3: the order in which slots take the lanes.
        offset_nm: Distance right of the middle lane where they cross, NM.
        length_nm: Length from entry to exit, NM. The same for all lanes.
        path: The lane as flown from an entry at time 0.
    """

    route: int
    lane: int
    offset_nm: float
    length_nm: float
    path: list[PathPoint]


class StreamFlight(Record):
    """One arrival's slot, lane and path.

    Attributes:
        id: The aircraft's id.
        route: The route, 1 or 2.
        lane: The lane, 1, 2 or 3.
        slot_s: When it must be at the entry point, seconds.
        delay_s: Time to lose before the entry point, seconds.
        exit_s: When it is at the exit point, seconds.
        path: Timed points, arcs within 0.005 NM.
    """

    id: str
    route: int
    lane: int
    slot_s: float
    delay_s: float
    exit_s: float
    path: list[PathPoint]


class CrossingAnswer(_views.CrossingAnswerView):
    """The lanes, and a verified path for every arrival.

    Attributes:
        separated: True if all flights keep the minimum, as printed too.
        min_separation_nm: Least distance between two flights, NM. Null if no two fly at once.
        turn_radius_nm: Radius of every turn, NM.
        turn_deg: The largest turn that successive aircraft share, degrees.
        min_spacing_nm: The least `spacing_nm` that works, NM.
        slot_interval_s: Time between slots on one route, seconds.
        transit_s: Time from entry to exit on any lane, seconds.
        extra_nm: A lane's length less the direct distance, NM.
        lanes: The six lanes.
        flights: One for each arrival, in input order.
        warnings: Things worth knowing about the input or the answer.
    """

    separated: bool
    min_separation_nm: float | None
    turn_radius_nm: float
    turn_deg: float
    min_spacing_nm: float
    slot_interval_s: float
    transit_s: float
    extra_nm: float
    lanes: list[Lane]
    flights: list[StreamFlight]
    warnings: list[str]


class Detection(_views.DetectionView):
    """What happens if nobody manoeuvres.

    Attributes:
        conflicts: Pairs that lose separation.
        zone_entries: Aircraft that enter a zone.
        unchanged_paths: If `with_paths`: every aircraft's path with no instruction, in input
            order.
        warnings: Things worth knowing about the input.
    """

    conflicts: list[Conflict]
    zone_entries: list[ZoneEntry]
    unchanged_paths: list[UnchangedPath] | None
    warnings: list[str]


class Segment(Record):
    """One part of a detour.

    Attributes:
        kind: A straight leg, a circular arc, or the quartic.
        length_nm: Length, NM.
        time_s: Time to fly it, seconds.
    """

    kind: Literal["straight", "arc", "curve"]
    length_nm: float
    time_s: float


class Detour(Record):
    """One method's path. It is the direct route if no detour is needed, or none was found.

    Attributes:
        method: The method.
        side: The side of the route. Null on the direct route.
        radius_nm: Radius about `centre`, NM. Null if direct.
        centre: The point gone round. Null if direct.
        start_distance_nm: Distance of the first turn before `centre`, NM. Null if direct.
        turn_radius_nm: Radius of the first turn, NM. Null if direct, or if it is a corner.
        separated: True if the turning aircraft keeps the minimum from all others, both on the
            true arcs and on `path` as printed.
        reason: Why it is not separated. Null if it is.
        min_separation_nm: Least distance to an aircraft that is not vertically separated, NM.
            Null if there is none.
        closest_s: Time of that least distance, seconds.
        closest_to: The id of that aircraft.
        length_nm: Length to the destination, NM.
        extra_nm: Length less that of the direct route, NM.
        time_s: Time to the destination, seconds.
        fuel_kg: Fuel to the destination, kilograms.
        bank_deg: Steepest bank on the path, degrees. Null if it has instant corners.
        segments: The parts, in the order flown.
        path: Timed points, arcs within 0.005 NM.
    """

    method: Literal["dubins", "3hc", "curve"]
    side: Literal["left", "right"] | None
    radius_nm: float | None
    centre: Position | None
    start_distance_nm: float | None
    turn_radius_nm: float | None
    separated: bool
    reason: str | None
    min_separation_nm: float | None
    closest_s: float | None
    closest_to: str | None
    length_nm: float
    extra_nm: float
    time_s: float
    fuel_kg: float
    bank_deg: float | None
    segments: list[Segment]
    path: list[PathPoint]


class HeldRoute(Record):
    """An aircraft's straight flight.

    Attributes:
        id: The aircraft's id.
        path: Its first and last timed points.
    """

    id: str
    path: list[PathPoint]


class DetourAnswer(_views.DetourAnswerView):
    """A verified path for each method.

    Attributes:
        turning: The id of the aircraft that leaves its route.
        avoids: Those it conflicts with on the direct route, in order.
        best: The shortest separated detour, or null if none is.
        detours: One for each method, in the order asked for.
        routes: Every aircraft with no detour, in input order: the turning one to its
            destination, the others until the longest detour ends.
        other_conflicts: Pairs of other aircraft that conflict in that time. No detour helps
            them.
        warnings: Things worth knowing about the input or the answer.
    """

    turning: str
    avoids: list[str]
    best: Literal["dubins", "3hc", "curve"] | None
    detours: list[Detour]
    routes: list[HeldRoute]
    other_conflicts: list[list[str]]
    warnings: list[str]


class Objective(Record):
    """The plan's cost, in the objective's unit.

    Attributes:
        name: What was minimised.
        value: The cost of `maneuvers`, in the objective's unit.
        bound: A proven lower bound in the same unit, or null.
    """

    name: Literal["deviation", "delay", "total_turn", "max_turn", "total_speed_change", "fastest"]
    value: float
    bound: float | None


class Maneuver(Record):
    """One aircraft's change. The figures are the plan: they are separated as printed.

    Attributes:
        id: The aircraft's id.
        track_deg: New track, compass degrees.
        speed_kt: New ground speed, knots.
        turn_deg: Turn, degrees, right positive.
        speed_change_kt: Speed change, knots.
        true_heading_deg: In a wind: the new heading, compass degrees. The turn is one of
            heading.
        true_airspeed_kt: In a wind: the new airspeed, knots. The speed change is one of
            airspeed.
        avoids: The aircraft and zones that this change keeps clear of.
        instruction: The figures in words, good to 0.01 NM.
        path: Timed points, arcs within 0.005 NM. Present with a control circle, a
            destination, a route or dynamics.
        resume_s: When the aircraft turns back, seconds.
        resume_waypoint: The waypoint at which it rejoins its route, from 0.
        resume_speed_kt: Its airspeed on the way back, knots.
        delay_s: Arrival minus planned arrival, seconds.
    """

    id: str
    track_deg: float
    speed_kt: float
    turn_deg: float
    speed_change_kt: float
    true_heading_deg: float | None
    true_airspeed_kt: float | None
    avoids: list[str]
    instruction: str
    path: list[PathPoint] | None
    resume_s: float | None
    resume_waypoint: int | None
    resume_speed_kt: float | None
    delay_s: float | None


class Postponed(Conflict):
    """A conflict or zone entry that a plan only moves past the look-ahead.

    Attributes:
        aircraft: The two ids, in input order, or one for a zone.
        start_s: When separation is first lost, seconds.
        end_s: When it is regained or the look-ahead ends, seconds. Null if never.
        closest_s: Time of the closest approach, seconds.
        distance_nm: Horizontal distance at the closest approach, NM.
        nominal_distance_nm: With `uncertainty`: that distance if nobody errs, NM. Absent
            where it is the same, or the two are then vertically separated.
        zone: The zone's id. `distance_nm` is then 0.
    """

    zone: str | None


class Passing(Record):
    """The side on which two aircraft pass each other.

    Attributes:
        aircraft: The two ids.
        side: `left`: the line between them swings anticlockwise, as when two aircraft head-on
            both turn right and pass left wing to left wing. `right` is the mirror image.
    """

    aircraft: list[str]
    side: Literal["left", "right"]


class Resolution(_views.ResolutionView):
    """A verified plan, and what is proven about it.

    Attributes:
        status: `optimal`: all separated, and proven best within `gap`. `feasible`: all
            separated. `infeasible`: proven that no plan separates all. `unknown`: no full
            plan found and none ruled out. With the last two, `maneuvers` is a partial plan.
        stopped: Why the solve ended. `proven`: the plan is the best, or no plan separates
            all. `time_limit`: more time might give a better answer. `exhausted`: there is
            nothing more to try, and no proof.
        solver: The back end that ran.
        solve_time_s: Wall-clock time to detect, solve and verify, seconds.
        objective: The cost and its bound.
        conflicts: Conflicts before any manoeuvre.
        zone_entries: Zone entries before any manoeuvre.
        maneuvers: The aircraft that change, in input order.
        unresolved: What the plan leaves in conflict.
        postponed: What the plan only moves past the look-ahead. `in_full` forbids that.
        passing: The side on which each resolved pair passes.
        min_separation_nm: Least horizontal distance under the plan between aircraft that are
            not vertically separated, NM. Null if there is no such pair.
        nominal_separation_nm: With `uncertainty`: the same if nobody errs, NM.
        unchanged_paths: If `with_paths`: every aircraft's path with no instruction, in input
            order.
        warnings: Things worth knowing about the input or the answer.
        settings: The values in force.
        stats: If the request has `stats`: each step, in the order in which they ended.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    stopped: Literal["proven", "time_limit", "exhausted"] | None
    solver: str
    solve_time_s: float
    objective: Objective
    conflicts: list[Conflict]
    zone_entries: list[ZoneEntry]
    maneuvers: list[Maneuver]
    unresolved: list[Unresolved]
    postponed: list[Postponed]
    passing: list[Passing]
    min_separation_nm: float | None
    nominal_separation_nm: float | None
    unchanged_paths: list[UnchangedPath] | None
    warnings: list[str]
    settings: dict[str, Any]
    stats: list[StepStatistics] | None


class Advice(Record):
    """One instruction.

    Attributes:
        t_s: When it was given, seconds.
        kind: Off the route, or back to it.
        track_deg: The new track, compass degrees.
        speed_kt: The new ground speed, knots.
        cleared_altitude_ft: The new level, feet, if it is a level change.
        avoids: The aircraft and zones that it keeps clear of.
        instruction: The figures in words.
    """

    t_s: float
    kind: Literal["avoid", "resume"]
    track_deg: float
    speed_kt: float
    cleared_altitude_ft: float | None
    avoids: list[str]
    instruction: str


class SimulatedFlight(Record):
    """What one aircraft flew. For one still under way, the extras assume it now flies direct.

    Attributes:
        id: The aircraft's id.
        entry_s: When it entered, seconds.
        exit_s: When it arrived, seconds. Null if it did not.
        extra_nm: Distance beyond the direct route, NM.
        net_nm: Distance less that of the route, NM. A shortcut is negative.
        delay_s: Arrival minus planned arrival, seconds.
        fuel_kg: Fuel used, kg.
        instructions: What it was told, in order.
        path: The timed points that it flew.
        route: The timed points that it planned to fly.
    """

    id: str
    entry_s: float
    exit_s: float | None
    extra_nm: float
    net_nm: float
    delay_s: float
    fuel_kg: float
    instructions: list[Advice]
    path: list[PathPoint]
    route: list[PathPoint]


class Simulation(_views.SimulationView):
    """The run, with separation measured by the verifier on the paths that were flown.

    Attributes:
        separated: True if no pair lost separation and no zone was entered.
        completed: False if the time limit stopped the run early.
        duration_s: Simulated time, seconds.
        run_time_s: Wall-clock time, seconds.
        losses: The losses of separation.
        zone_entries: The entries into zones.
        min_separation_nm: Least distance between aircraft that were not vertically separated,
            NM.
        extra_nm: Sum of the flights' extra distance, NM.
        delay_s: Sum of the sizes of the flights' delays, seconds.
        fuel_kg: Sum of the flights' fuel, kg.
        extra_fuel_kg: The part of it due to extra distance, kg.
        net_nm: Signed sum of the flights' `net_nm`, NM.
        net_delay_s: Signed sum of the flights' delays, seconds.
        net_fuel_kg: Signed sum of the fuel for those distances, kg.
        instructions: The number of instructions, to avoid and to resume.
        side_changes: The number of times that a pair's side was reversed.
        solves: The number of intervals with a conflict to resolve.
        mean_aircraft: The number of aircraft present on average.
        flights: Every flight, in order of entry.
        warnings: Things worth knowing about the input or the run.
    """

    separated: bool
    completed: bool
    duration_s: float
    run_time_s: float
    losses: list[Conflict]
    zone_entries: list[ZoneEntry]
    min_separation_nm: float | None
    extra_nm: float
    delay_s: float
    fuel_kg: float
    extra_fuel_kg: float
    net_nm: float
    net_delay_s: float
    net_fuel_kg: float
    instructions: int
    side_changes: int
    solves: int
    mean_aircraft: float
    flights: list[SimulatedFlight]
    warnings: list[str]


class JudgedPath(Record):
    """What one aircraft flies under a plan, if it does not err.

    Attributes:
        id: The aircraft's id.
        path: Timed points, arcs within 0.005 NM: to its goal, or until it flies steadily.
    """

    id: str
    path: list[PathPoint]


class Verification(_views.VerificationView):
    """The verdict on a plan.

    Attributes:
        separated: True if no pair loses separation and no zone is entered.
        within_limits: True if every manoeuvre keeps its aircraft's limits.
        min_separation_nm: Least horizontal distance between aircraft that are not vertically
            separated, NM. Null if there is no such pair.
        nominal_separation_nm: With `uncertainty`: the same if nobody errs, NM.
        conflicts: Conflicts under the plan.
        zone_entries: Zone entries under the plan.
        violations: Each limit that the plan breaks.
        paths: If `with_paths`: one for each entry of the plan.
        unchanged_paths: If `with_paths`: every aircraft's path with no instruction, in input
            order.
        warnings: Things worth knowing about the input.
    """

    separated: bool
    within_limits: bool
    min_separation_nm: float | None
    nominal_separation_nm: float | None
    conflicts: list[Conflict]
    zone_entries: list[ZoneEntry]
    violations: list[str]
    paths: list[JudgedPath] | None
    unchanged_paths: list[UnchangedPath] | None
    warnings: list[str]
