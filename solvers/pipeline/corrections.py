"""Teach a group's model what the verifier saw: one more row, exact at the plan that failed."""

import math

import numpy as np

from models.arrays import Complexes, Floats, Ints, dot
from models.continuous.build import widened
from models.continuous.encounters import flying_plan, pair_encounters
from models.continuous.problem import Encounters, Plan
from models.geometry.frames import to_local
from models.geometry.straight import Relative, relative_at
from models.paths.maneuver import circle_exit_s, held
from models.paths.path import CHORD_TOLERANCE_NM
from models.traffic.fleet import Fleet
from models.traffic.levels import FOLLOWED_S
from models.units import SECONDS_PER_HOUR, turn_radius_nm
from models.verifier.flown import Flown
from models.verifier.intrusions import Intrusion
from models.verifier.losses import Loss, Pair
from solvers.pipeline.groups import Group

MOST_CORRECTIONS = 10
# Both paths of a pair may be printed as chords.
CURVED_MARGIN_NM = 2.5 * CHORD_TOLERANCE_NM
# The turn whose lag is allowed for where no correction will follow.
UNCORRECTED_TURN_RAD = math.radians(20)
ROUNDING_MARGIN_NM = 2e-7
# However late a change takes effect, it is credited with this share of the time to act.
LEAST_EFFECT = 0.15
# A circle this much larger than the minimum asks for little but to move further the same way.
RETURN_CUT_SCALE = 3.0
SHALLOW_RAD = math.radians(40)
# A share of the planned flight time.
STAGGERED_BY = 0.6
STAGGER_GROWTH = 1.15
STAGGER_SCALE = 40.0


def correct_pair(group: Group, pair: Pair, loss: Loss, flown: Flown, plan: Plan) -> bool:
    """False once the pair has been corrected so often that more is unlikely to help."""
    attempt = group.corrections[pair]
    if attempt >= MOST_CORRECTIONS or loss.closest_s <= 0:
        return False
    _add(group, pair, _cut(pair, loss, flown, plan, _margin_nm(flown.fleet, attempt)))
    return True


def see_through(group: Group, pair: Pair, fleet: Fleet, plan: Plan) -> bool:
    """Resolve a conflict that was only put off beyond the look-ahead: no way back avoids that."""
    windows = fleet.levels.windows(
        np.array(pair[:1]), np.array(pair[1:]), fleet.horizon_s + FOLLOWED_S
    )
    _add(
        group,
        pair,
        widened(pair_encounters(fleet, windows, plan), _uncorrected_margin_nm(fleet, [*pair])),
    )
    return True


def see_past_zones(group: Group, index: int, fleet: Fleet) -> bool:
    """The same for zones: keep an aircraft's manoeuvre out of them as far as its goal."""
    until_s = min(fleet.planned_arrival_s(index), fleet.horizon_s + FOLLOWED_S)
    if not fleet.scenario.zones or until_s <= fleet.horizon_s or index in group.zones_until_s:
        return False
    group.zones_until_s[index], group.stale = until_s, True
    for zone in range(len(fleet.scenario.zones)):
        margin_nm = group.zone_margins_nm.get((index, zone), 0)
        group.zone_margins_nm[index, zone] = max(margin_nm, _uncorrected_margin_nm(fleet, [index]))
    return True


def _uncorrected_margin_nm(fleet: Fleet, who: list[int]) -> float:
    """Nothing corrects a row beyond the look-ahead, so it allows for the time that a turn takes."""
    dynamics, speed_kt = fleet.scenario.dynamics, float(fleet.speed_kt[who].max())
    if dynamics is None:
        return CURVED_MARGIN_NM
    turning_nm = turn_radius_nm(speed_kt, dynamics.bank_deg) * UNCORRECTED_TURN_RAD / 2
    return (speed_kt / SECONDS_PER_HOUR * dynamics.delay_s + turning_nm) * UNCORRECTED_TURN_RAD


def stagger(group: Group, pair: Pair, fleet: Fleet, plan: Plan) -> bool:
    """Put one of a pair ahead of the other, so that their routes can cross on the way back.

    The least change often leaves a shallow pair side by side, each in the other's way home.
    """
    who, attempt = np.array(pair), group.corrections[pair]
    flying_s = [fleet.planned_arrival_s(k) for k in pair if not np.isnan(fleet.goal[k])]
    time_s = STAGGERED_BY * min(flying_s)
    state = _state_at(fleet, who, plan, time_s)
    shallow = abs(np.angle(state.second_velocity / state.first_velocity)[0]) < SHALLOW_RAD
    if attempt >= MOST_CORRECTIONS or not shallow:
        return False
    ahead = np.exp(1j * np.angle(state.first_velocity + state.second_velocity))
    lead_nm = float(dot(state.offset, ahead)[0])
    needed_nm = max(abs(lead_nm), fleet.separation_nm) * STAGGER_GROWTH
    # The near side of a huge circle is all but a straight line across the tracks.
    radius_nm = STAGGER_SCALE * fleet.separation_nm
    offset = ahead * math.copysign(radius_nm - needed_nm + abs(lead_nm), lead_nm)
    velocity = state.both_velocities
    _add(group, pair, _row(who, offset, velocity, plan, time_s, time_s, time_s + 0.01, radius_nm))
    return True


def _state_at(fleet: Fleet, who: Ints, plan: Plan, time_s: float) -> Relative:
    first, second = flying_plan(fleet, who[:1], plan), flying_plan(fleet, who[1:], plan)
    return relative_at(first, second, np.array([time_s]))


def _add(group: Group, pair: Pair, cut: Encounters) -> None:
    group.cuts = cut if group.cuts is None else group.cuts.joined(cut)
    group.corrections[pair] += 1
    group.stale = True


def correct_zone(group: Group, entry: Pair, intrusion: Intrusion, fleet: Fleet) -> bool:
    key = (entry[0], -1 - entry[1])
    attempt = group.corrections[key]
    if attempt >= MOST_CORRECTIONS:
        return False
    more_nm = intrusion.depth_nm * 1.2 * 1.5**attempt + _margin_nm(fleet, attempt)
    group.zone_margins_nm[entry] = group.zone_margins_nm.get(entry, 0) + more_nm
    group.corrections[key] += 1
    group.stale = True
    return True


def _margin_nm(fleet: Fleet, attempt: int) -> float:
    if fleet.scenario.dynamics or fleet.scenario.control_circle:
        return CURVED_MARGIN_NM * 1.8**attempt
    return ROUNDING_MARGIN_NM * 5.0**attempt


def _cut(pair: Pair, loss: Loss, flown: Flown, plan: Plan, margin_nm: float) -> Encounters:
    fleet, who, time_s = flown.fleet, np.array(pair), loss.closest_s
    here, there = flown.positions(who, np.array([time_s]))
    apart = np.exp(1j * np.angle(to_local(fleet.frame, here, there)))
    state = _state_at(fleet, who, plan, time_s)
    velocity = state.both_velocities
    offset, distance_nm = apart * loss.distance_nm, fleet.separation_nm + margin_nm

    effect = np.array([_effect_on_return(fleet, index, time_s) for index in pair])
    if (effect < 1).any():
        extra_nm = (RETURN_CUT_SCALE - 1) * distance_nm
        offset, distance_nm = offset + apart * extra_nm, distance_nm + extra_nm
        return _row(
            who, offset, velocity * effect, plan, time_s, time_s, time_s + 0.01, distance_nm
        )

    # A change that takes effect late acts as an instant one made that much later.
    dynamics = fleet.scenario.dynamics
    lag_s = max(dynamics.delay_s, *flown.straight_from_s[who]) if dynamics else 0
    lag_s = min(lag_s, (1 - LEAST_EFFECT) * time_s)
    windows = fleet.levels.windows(who[:1], who[1:], fleet.horizon_s)
    row = int(np.argmax(windows.end_s >= time_s))
    acting_s = time_s - lag_s
    start_s, end_s = max(windows.start_s[row] - lag_s, acting_s / 4), windows.end_s[row] - lag_s
    return _row(who, offset, velocity, plan, acting_s, start_s, end_s, distance_nm)


def _effect_on_return(fleet: Fleet, index: int, time_s: float) -> float:
    """How much of a manoeuvre's displacement is left at a time: it shrinks on the way back."""
    if not fleet.scenario.control_circle or not fleet.movable[index]:
        return 1.0
    exit_s = circle_exit_s(fleet, held(fleet, index, fleet.track_deg[index], fleet.speed_kt[index]))
    arrival_s = fleet.planned_arrival_s(index)
    if time_s <= exit_s or arrival_s <= exit_s:
        return 1.0
    return max((arrival_s - time_s) / (arrival_s - exit_s) * exit_s / time_s, LEAST_EFFECT / 3)


def _row(
    who: Ints,
    offset: Complexes,
    velocity: Complexes,
    plan: Plan,
    time_s: float,
    start_s: float,
    end_s: float,
    distance_nm: float,
) -> Encounters:
    """The row in which, under `plan`, the pair has these velocities and this offset at `time_s`."""
    along = velocity / plan[who]

    def one(value: float) -> Floats:
        return np.array([value], float)

    return Encounters(
        first=who[:1],
        second=who[1:],
        offset=offset - (velocity[:, 1] - velocity[:, 0]) * time_s,
        along=along,
        across=1j * along,
        start_s=one(start_s),
        end_s=one(end_s),
        distance_nm=one(distance_nm),
        side=np.zeros(1, np.int64),
    )
