"""The records that describe flight. Inside them, speeds are NM/s and left turns are positive."""

from typing import NamedTuple

from models.compiled.records import Flag, Float, Int, Record, Records, ShortInt

MOST_VARIANTS = 128


class PointFields:
    """A point in three coordinates, NM. On the plane `z` is 0."""

    x = Float()
    y = Float()
    z = Float()


class StateFields(PointFields):
    """A point, the direction of flight there as a unit vector, and the ground speed."""

    hx = Float()
    hy = Float()
    hz = Float()
    speed = Float()


class LegFields(StateFields):
    """The fields of `Leg` and `Legs`."""

    start_s = Float()
    acceleration = Float()
    turn_rate = Float()
    # A leg with a wind turns and changes speed through the air.
    wind_ahead = Float()
    wind_left = Float()
    # On the first leg of a variant: the number of that variant's legs.
    run = Int()
    # The next waypoint of the route, and 1 if the leg leads to it.
    waypoint = ShortInt()
    on_route = ShortInt()


class Leg(LegFields, Record):
    """Flight at a constant rate of turn and of speed change, from a point and a direction.

    On the ellipsoid it is drawn on the plane that is true in distance and direction from its start.
    """


class Legs(LegFields, Records[Leg], of=Leg):
    """The legs of many trajectories, one trajectory after another."""


class ClimbFields:
    """The fields of `Climb` and `Climbs`."""

    start_s = Float()
    altitude_ft = Float()
    rate_ft_s = Float()
    # Its slab, if the trajectory has slabs. See `slabs.Slab`.
    first_s = Float()
    last_s = Float()
    low_ft = Float()
    low_rate = Float()
    high_ft = Float()
    high_rate = Float()
    floor_ft = Float()
    ceiling_ft = Float()


class Climb(ClimbFields, Record):
    """A steady climb or descent, or level flight."""


class Climbs(ClimbFields, Records[Climb], of=Climb):
    """The climbs of many trajectories, one trajectory after another."""


class SpanFields:
    """The fields of `Span` and `Spans`."""

    first_leg = Int()
    last_leg = Int()
    first_climb = Int()
    last_climb = Int()
    start_s = Float()
    # The flight ends at its goal or on the ground. Either time may be infinite.
    end_s = Float()
    arrival_s = Float()
    # When the turn and the change of speed were complete.
    changed_s = Float()
    # When the last part of its instruction was resumed, or a direct began. Infinite if never.
    resume_s = Float()
    # How that came out. These three mean something only if `resume_s` is finite.
    resume_waypoint = Int()
    resume_speed_kt = Float()
    resume_turn_deg = Float()
    # Until this time a cleared level takes the place of the route's altitudes.
    level_held_until_s = Float()
    # How it may err: its distance from its path, and its pace along it.
    position_nm = Float()
    pace_error = Float()
    # Its variants follow its own legs, and have `late_legs` legs in all. Neighbours are up to
    # `gap_nm` apart, and until `wavers_s` every flight between two lies on the line between them.
    variants = Int()
    late_legs = Int()
    gap_nm = Float()
    wavers_s = Float()
    has_slabs = Flag()
    # Whether its legs are those of its route as planned, which a recovery may copy.
    is_as_planned = Flag()


class Span(SpanFields, Record):
    """The record of one trajectory: where its legs and climbs are, its times and its errors.

    Each of its legs and climbs lasts until the next, and the last until `end_s`.
    """


class Spans(SpanFields, Records[Span], of=Span):
    """One span for each trajectory."""


class RoutePointFields(PointFields):
    """The fields of `RoutePoint` and `Route`."""

    has_altitude = Flag()
    altitude_ft = Float()
    # The true airspeed that is planned on the way to it, and whether the point before gives that.
    speed = Float()
    is_speed_given = Flag()
    # When it is passed, by plan.
    due_s = Float()


class RoutePoint(RoutePointFields, Record):
    """A waypoint or a destination."""


class Route(RoutePointFields, Records[RoutePoint], of=RoutePoint):
    """The points of one route, or of many routes one after another."""


class IntentFields(StateFields):
    """The fields of `Intent` and `IntentRecords`."""

    altitude_ft = Float()
    rate_ft_s = Float()
    has_cleared_level = Flag()
    cleared_ft = Float()
    # The limits of its speed in a recovery, as shares of the planned speed.
    least_pace = Float()
    most_pace = Float()
    # The rate at which it changes level when it is told to.
    level_change_ft_s = Float()
    wind_east = Float()
    wind_north = Float()
    # Its errors, as `uncertainty` gives them.
    position_nm = Float()
    pace_error = Float()
    rate_error = Float()
    lateness_s = Float()
    # Without `has_route` its one point, if any, is a destination: a goal only when instructed.
    first_waypoint = Int()
    end_waypoint = Int()
    has_route = Flag()


class Intent(IntentFields, Record):
    """One aircraft's state at time 0, and what it does if nobody says anything more."""


class IntentRecords(IntentFields, Records[Intent], of=Intent):
    """One intent for each aircraft."""


class Arrays(NamedTuple):
    """Trajectories, as kernels read them."""

    legs: Legs
    climbs: Climbs
    spans: Spans
    geographic: bool


# The types for which kernels are compiled.
EXAMPLE = Arrays(Legs.zeros(1), Climbs.zeros(1), Spans.zeros(1), False)


class Agility(NamedTuple):
    """A scenario's `dynamics`, as kernels read them. Infinite rates make changes instant."""

    delay_s: float
    turning: float  # NM/s², sideways
    acceleration: float  # NM/s²
    wind: complex = 0j  # east + i north, once it is one aircraft's
