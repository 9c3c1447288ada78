# Written by `make client` from the service's schema. Change the schema, not this file.
"""The keywords of each call, for editors and type checkers. The service checks their values."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, TypedDict

Fields = Mapping[str, Any]


class ReadOptions(TypedDict, total=False):
    """Keywords for reading a file or a table:

    at: The instant to take from a recording: ISO 8601, HH:MM:SS in UTC, Unix seconds,
        `first` or `last`. In a BlueSky file, the simulation time.
    max_age_s: Leave out older positions, seconds. Default 60.
    level_below_fpm: Treat a slower climb or descent as level, feet a minute. Default 300
        for surveillance, otherwise 0.
    vertical_tolerance_ft: Take this off the vertical minimum for jitter, feet. Default
        200 for surveillance, otherwise 0.
    level_off: `selected` stops a climb or descent at the autopilot's selected altitude,
        where readsb or dump1090 reports one. Default `never`.
    min_altitude_ft: Leave out aircraft below this, feet.
    max_altitude_ft: Leave out aircraft above this, feet.
    area: Keep only aircraft within SOUTH,WEST,NORTH,EAST, degrees. A WEST above EAST
        spans the antimeridian.
    speed_unit: The unit of a speed column that names none. Choices: 'kt', 'm/s', 'km/h',
        'mph'.
    altitude_unit: The unit of an altitude column that names none. Choices: 'ft', 'm',
        'fl'.
    vertical_rate_unit: The unit of a vertical rate column that names none. Choices:
        'fpm', 'm/s'.
    distance_unit: The unit of x and y columns that name none. Choices: 'nm', 'km', 'm'.
    decimal: A table's decimal mark, where 35,000 or 35.000 leaves it in doubt. Choices:
        'point', 'comma'.
    date_order: Day or month first, where 01/02/2024 leaves it in doubt. Choices: 'dmy',
        'mdy'.
    encoding: The text encoding, such as cp1250. Default: UTF-8, UTF-16 or UTF-32 as
        found, else cp1252.
    """

    at: str | float | datetime | None
    max_age_s: float | None
    level_below_fpm: float | None
    vertical_tolerance_ft: float | None
    level_off: str | None
    min_altitude_ft: float | None
    max_altitude_ft: float | None
    area: str | Sequence[float] | None
    speed_unit: str | None
    altitude_unit: str | None
    vertical_rate_unit: str | None
    distance_unit: str | None
    decimal: str | None
    date_order: str | None
    encoding: str | None


class ScenarioOptions(ReadOptions, total=False):
    """Keywords that set the scenario:

    separation: Separation minima.
        horizontal_nm: Horizontal minimum, NM. Default 5.
        vertical_ft: Vertical minimum, feet. Default 1000.
        vertical_above_410_ft: Vertical minimum while either aircraft is above FL410,
            feet, if it is larger. Default: 2000, unless `vertical_ft` is given.
        vertical_tolerance_ft: Taken off the vertical minimum for altimetry jitter, feet.
            Default 0.
        bands: Smaller horizontal minima lower down.
            below_ft: The band's top, feet.
            horizontal_nm: Horizontal minimum in it, NM.
        exempt: Volumes in which others keep aircraft apart.
            x_nm: Distance east of the origin, NM (planar frame).
            y_nm: Distance north of the origin, NM (planar frame).
            lat_deg: WGS84 latitude, degrees north.
            lon_deg: WGS84 longitude, degrees east.
            id: A name, such as the airport's.
            radius_nm: Its radius, NM.
            below_ft: Its top, feet.
    lookahead_s: Separation must hold from 0 to this time, seconds. Default: for ever when
        planar, 600 when geographic (at most 1800).
    in_full: If true, a conflict or zone entry that starts within the look-ahead is
        resolved for good, not moved past it. Default False.
    limits: Limits for every aircraft.
        max_left_deg: Largest left turn, degrees. Default 30.
        max_right_deg: Largest right turn, degrees. Default 30.
        min_speed_ratio: Least speed as a ratio of the present. Default 0.94.
        max_speed_ratio: Top speed as a ratio of the present. Default 1.03.
        min_speed_kt: Least speed, knots, in place of the ratio.
        max_speed_kt: Top speed, knots, in place of the ratio.
        vertical_rate_fpm: Rate of a level change, feet a minute. Default 1000.
        min_altitude_ft: Lowest level to clear to, feet. Default 10,000, or the present if
            lower.
        max_altitude_ft: Highest level to clear to, feet. Default 41,000, or the present
            if higher.
    allow: The controls that may be used. Choices: 'speed', 'heading'. Default ['speed',
        'heading'].
    objective: What to minimise: `deviation` (squared relative velocity change, no unit),
        `delay` (s), `total_turn` or `max_turn` (degrees), `total_speed_change` or
        `fastest` (kt). Default 'deviation'.
    control_circle: Where manoeuvres end and aircraft turn back. Planar only.
        x_nm: Centre, NM east of the origin. Default 0.
        y_nm: Centre, NM north of the origin. Default 0.
        radius_nm: Radius, NM.
        recovery_speed: Speed on the return leg: any within the limits, or the top speed.
            Choices: 'free', 'max'. Default 'free'.
    zones: Forbidden circles and polygons.
        x_nm: Distance east of the origin, NM (planar frame).
        y_nm: Distance north of the origin, NM (planar frame).
        lat_deg: WGS84 latitude, degrees north.
        lon_deg: WGS84 longitude, degrees east.
        id: A name for answers. Default: `zone 1`, `zone 2`...
        radius_nm: A circle's radius, NM.
        points: A polygon's corners, in order.
            x_nm: Distance east of the origin, NM (planar frame).
            y_nm: Distance north of the origin, NM (planar frame).
            lat_deg: WGS84 latitude, degrees north.
            lon_deg: WGS84 longitude, degrees east.
    dynamics: Without it, changes are instant.
        bank_deg: Largest bank angle, degrees. Default 25.
        acceleration_kt_s: Rate of speed change, knots a second. Default 1.
        delay_s: Reaction delay, seconds. Default 0.
    wind: With it, turns, speed changes, limits and costs are in heading and true
        airspeed.
        from_deg: Where it blows from, compass degrees.
        speed_kt: Its speed, knots.
    uncertainty: The errors that every aircraft may make, or `typical`.
        position_nm: It may be anywhere within this distance of its path, NM. Default 0.
        speed_ratio: It may cover its path at a steady pace up to this share faster or
            slower, no unit. Default 0.
        vertical_rate_ratio: It may climb or descend up to this share faster or slower, no
            unit. Default 0.
        delay_s: It may carry out an instruction up to this much later, seconds. Default
            0.
    solver: The back end. `auto` takes the fastest that is exact. Choices: 'auto',
        'native', 'highs', 'bonmin', 'couenne', 'scip', 'ipopt'. Default 'auto'.
    time_limit_s: Wall-clock limit, seconds. Default 10.
    gap: Relative gap within which a plan is optimal, no unit. Default 0.0001.
    passing: Sides that pairs must keep, such as `passing` from the previous answer.
        aircraft: The two ids.
        side: `left`: the line between them swings anticlockwise, as when two aircraft
            head-on both turn right and pass left wing to left wing. `right` is the mirror
            image.
    menu: The clearances that advise chooses from.
        turns_deg: Turns, degrees, left or right, within `limits` and `allow`. Default [5,
            10, 15, 20, 25, 30].
        speed_changes_kt: Speed changes, knots, faster or slower, within `limits` and
            `allow`. Default [10, 20, 30].
        level_changes_ft: Level changes, feet, up or down from the nearest round altitude:
            a whole thousand, unless the changes are finer. With any, a climb or descent
            may also be stopped at a whole thousand on its way. Default [1000, 2000].
        direct: Whether to offer directs to later waypoints. Default True.
        starts_s: When a clearance may be given, seconds. `dynamics.delay_s` comes on top.
            Default [0].
        resume_step_s: An aircraft with a route or destination resumes after a multiple of
            this, seconds. Default 60.
        costs: What a clearance costs.
            turn_deg: Degrees of a turn or a direct. Default 10.
            speed_kt: Knots of a speed change. Default 10.
            level_ft: Feet of a level change. Default 1000.
            delay_s: Seconds late or early at the goal. Default 60.
    """

    separation: Fields | None
    lookahead_s: float | None
    in_full: bool | None
    limits: Fields | None
    allow: Sequence[str] | None
    objective: str | None
    control_circle: Fields | None
    zones: Sequence[Fields] | None
    dynamics: Fields | None
    wind: Fields | None
    uncertainty: Fields | Literal["typical"] | None
    solver: str | None
    time_limit_s: float | None
    gap: float | None
    passing: Sequence[object] | None
    menu: Fields | None


class AnswerOptions(ScenarioOptions, total=False):
    """Keywords that add to the answer:

    with_paths: If true, the answer has `unchanged_paths`, one for every aircraft. Default
        False.
    """

    with_paths: bool | None


class PlanOptions(AnswerOptions, total=False):
    """Keywords of resolve and advise:

    stats: If true, the answer lists the solve's steps. Default False.
    """

    stats: bool | None


class SimulationOptions(ScenarioOptions, total=False):
    """Keywords of a simulation, in place of any of the same name below:

    lookahead_s: How soon a conflict is acted on, seconds. Default 600.
    time_limit_s: Wall-clock limit on the whole run, seconds. Default 60.
    mode: Whether conflicts get small changes, or clearances from `menu`. Choices:
        'resolve', 'advise'. Default 'resolve'.
    random_entries: Seeded random flights.
        mean_aircraft: The number present on average, no unit. Default 20.
        radius_nm: The sector's radius, NM. Default 100.
        seed: The same seed gives the same flights. Default 0.
    errors: Fly the aircraft with errors. Without it they fly exactly as planned.
        seed: The same seed gives the same errors. Default 0.
        within: The bounds, or `typical`. Default: each aircraft's `uncertainty`.
            position_nm: It may be anywhere within this distance of its path, NM. Default
                0.
            speed_ratio: It may cover its path at a steady pace up to this share faster or
                slower, no unit. Default 0.
            vertical_rate_ratio: It may climb or descend up to this share faster or
                slower, no unit. Default 0.
            delay_s: It may carry out an instruction up to this much later, seconds.
                Default 0.
        wind_kt: The true wind differs from `wind` by this much, knots, in a seeded
            direction. Default 0.
    duration_s: Simulated time, seconds. Default: until all have arrived, or an hour if
        some have nowhere to arrive.
    interval_s: Time between solves, seconds. Default 10.
    step_limit_s: Wall-clock limit on each solve, seconds. Default 1.
    fuel_kg_h: Fuel flow at an aircraft's entry speed, kg an hour. Default 7800.
    """

    mode: str | None
    random_entries: Fields | None
    errors: Fields | None
    duration_s: float | None
    interval_s: float | None
    step_limit_s: float | None
    fuel_kg_h: float | None


class DetourOptions(ReadOptions, total=False):
    """Keywords of a detour:

    separation: Separation minima.
        horizontal_nm: Horizontal minimum, NM. Default 5.
        vertical_ft: Vertical minimum, feet. Default 1000.
        vertical_above_410_ft: Vertical minimum while either aircraft is above FL410,
            feet, if it is larger. Default: 2000, unless `vertical_ft` is given.
        vertical_tolerance_ft: Taken off the vertical minimum for altimetry jitter, feet.
            Default 0.
        bands: Smaller horizontal minima lower down.
            below_ft: The band's top, feet.
            horizontal_nm: Horizontal minimum in it, NM.
        exempt: Volumes in which others keep aircraft apart.
            x_nm: Distance east of the origin, NM (planar frame).
            y_nm: Distance north of the origin, NM (planar frame).
            lat_deg: WGS84 latitude, degrees north.
            lon_deg: WGS84 longitude, degrees east.
            id: A name, such as the airport's.
            radius_nm: Its radius, NM.
            below_ft: Its top, feet.
    turning: The id of the aircraft that leaves its route. Default: the first.
    methods: `dubins`: two arcs and a tangent. `3hc`: three heading changes. `curve`: as
        `dubins`, with a quartic through five points for the second arc. Default
        ['dubins', '3hc', 'curve'].
    side: The side of the route to go round on. `best` takes the shorter. `paper` takes
        the left up to a radius of 15 NM, and otherwise the right. Choices: 'left',
        'right', 'best', 'paper'. Default 'best'.
    search: `step` raises the radius 0.1 NM at a time. `optimal` also frees the first
        turn, with a local solver: never longer than `step`, but not proven shortest.
        Default 'optimal'.
    radius_nm: Evaluate this radius, NM, with no search.
    start_distance_nm: For `3hc`, the distance of the first turn before the centre, NM.
    turn_radius_nm: Radius of the first turn, NM. The `optimal` search may widen it.
        Default 5.
    ellipse_ratio: For `curve`, the half-axis along the route over the radius across it,
        no unit. At 1 the five points lie on a circle. Default 1.
    max_bank_deg: Largest bank angle, degrees. With it the corners of `3hc` become arcs.
    fuel_kg_h: Fuel flow, kilograms an hour. Default 7800.
    """

    separation: Fields | None
    turning: str | None
    methods: Sequence[str] | None
    side: str | None
    search: str | None
    radius_nm: float | None
    start_distance_nm: float | None
    turn_radius_nm: float | None
    ellipse_ratio: float | None
    max_bank_deg: float | None
    fuel_kg_h: float | None


class CrossingOptions(TypedDict, total=False):
    """Keywords of a crossing:

    speed_kt: Ground speed of every aircraft, knots.
    spacing_nm: Distance between successive slots on one route, NM.
    angle_deg: Route 2's direction, degrees anticlockwise from route 1. At 90, north.
        Default 90.
    bank_deg: Bank angle in every turn, degrees. Default 30.
    separation: Separation minima.
        horizontal_nm: Horizontal minimum, NM. Default 5.
        vertical_ft: Vertical minimum, feet. Default 1000.
        vertical_above_410_ft: Vertical minimum while either aircraft is above FL410,
            feet, if it is larger. Default: 2000, unless `vertical_ft` is given.
        vertical_tolerance_ft: Taken off the vertical minimum for altimetry jitter, feet.
            Default 0.
        bands: Smaller horizontal minima lower down.
            below_ft: The band's top, feet.
            horizontal_nm: Horizontal minimum in it, NM.
        exempt: Volumes in which others keep aircraft apart.
            x_nm: Distance east of the origin, NM (planar frame).
            y_nm: Distance north of the origin, NM (planar frame).
            lat_deg: WGS84 latitude, degrees north.
            lon_deg: WGS84 longitude, degrees east.
            id: A name, such as the airport's.
            radius_nm: Its radius, NM.
            below_ft: Its top, feet.
    """

    speed_kt: float | None
    spacing_nm: float | None
    angle_deg: float | None
    bank_deg: float | None
    separation: Fields | None
