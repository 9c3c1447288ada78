"""Word the results of a search as the answer."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from models.detours.encounter import AFTERWARDS_S, Encounter
from models.detours.flight import Choice
from models.detours.shapes import Shape
from models.detours.verdict import Judge
from models.flight.polyline import Polyline
from models.schema.aircraft import Aircraft
from models.schema.base import Position, coordinates
from models.schema.detour import Detour, DetourAnswer, HeldRoute, Method, Segment
from models.units import GRAVITY_NM_S2, SECONDS_PER_HOUR, turn_radius_nm
from solvers.detours.trials import Trial, shortest

IDS_LISTED = 5


class Result(NamedTuple):
    """One method's detour, and why it is not separated if it is not."""

    method: Method
    trial: Trial
    reason: str | None
    warnings: Sequence[str] = ()


def answer(judge: Judge, results: Sequence[Result]) -> DetourAnswer:
    """Build the answer to a detour request from each method's result."""
    encounter = judge.encounter
    best = shortest(result.trial for result in results)
    end_s = max(result.trial.flown.path.end_s for result in results)
    others = [[encounter.id_of(who) for who in pair] for pair in encounter.other_conflicts(end_s)]
    warnings = [*_unused_fields(encounter), *_assumptions(encounter)]
    if others:
        pairs = _some([" and ".join(pair) for pair in others], "; ")
        warnings.append(f"other aircraft conflict with each other, and are left so: {pairs}")
    warnings += _later_conflicts(judge, results)
    warnings += dict.fromkeys(warning for result in results for warning in result.warnings)
    return DetourAnswer(
        turning=encounter.id_of(encounter.own),
        avoids=[encounter.id_of(who) for who in dict.fromkeys(encounter.conflicts.who.tolist())],
        best=next((result.method for result in results if result.trial is best), None),
        detours=[_detour(encounter, result) for result in results],
        routes=[_route(encounter, who, end_s) for who in range(len(encounter.position))],
        other_conflicts=others,
        warnings=warnings,
    )


def why_not(encounter: Encounter, trial: Trial, shapes: Sequence[Shape]) -> str | None:
    """Why the trial that is reported is not separated. `shapes` are those that were tried."""
    verdict = trial.verdict
    request = encounter.request
    if verdict.separated:
        return None
    if lost := encounter.already_lost:
        names = _some([encounter.id_of(who) for who in lost])
        return f"already closer than {encounter.separation_nm:g} NM to {names}"
    assert verdict.closest is not None and verdict.closest_to is not None
    if trial.choice or not len(encounter.conflicts.who):
        late = ", after the destination" if verdict.closest.time_s > trial.flown.path.end_s else ""
        other = encounter.id_of(verdict.closest_to)
        return f"passes {verdict.distance_nm:.4f} NM from {other}{late}"
    if not shapes:
        return "the conflict is too near the start or the destination to go round"
    if request.radius_nm is not None and request.radius_nm < shapes[0].narrowest_nm:
        return f"max_bank_deg needs a radius of at least {shapes[0].narrowest_nm:.2f} NM"
    radius_nm = request.radius_nm or max(encounter.separation_nm, shapes[0].narrowest_nm)
    choices = [Choice(shape, radius_nm, float(shape.papers_first(radius_nm))) for shape in shapes]
    ahead_nm = shapes[0].centre_nm
    onward_nm = shapes[0].onward_nm
    room = f"{ahead_nm:.1f} NM ahead and {onward_nm:.1f} NM before the destination"
    if radius_nm > max(shape.max_radius_nm for shape in shapes):
        return f"max_bank_deg needs a radius of {radius_nm:.0f} NM, which is past the limit"
    if not any(choice.fits for choice in choices):
        return f"the conflict is too near to go round at a radius of {radius_nm:.4g} NM: {room}"
    return f"found no separated detour that fits round the conflict, {room}"


def _detour(encounter: Encounter, result: Result) -> Detour:
    choice, (path, segments), verdict = result.trial
    centre = None
    if choice:
        point = encounter.origin + encounter.heading * choice.shape.centre_nm
        centre = Position.model_construct(**coordinates(point, geographic=False))
    return Detour(
        method=result.method,
        side=choice.shape.side if choice else None,
        radius_nm=choice.radius_nm if choice else None,
        centre=centre,
        start_distance_nm=float(choice.outline.start_distance) if choice else None,
        turn_radius_nm=choice.first_turn_radius_nm if choice else None,
        separated=verdict.separated,
        reason=result.reason,
        min_separation_nm=verdict.closest.distance_nm if verdict.closest else None,
        closest_s=verdict.closest.time_s if verdict.closest else None,
        closest_to=None if verdict.closest_to is None else encounter.id_of(verdict.closest_to),
        length_nm=path.length_nm,
        extra_nm=max(path.length_nm - encounter.route_nm, 0) if choice else 0,
        time_s=path.end_s,
        fuel_kg=encounter.request.fuel_kg_h * path.end_s / SECONDS_PER_HOUR,
        bank_deg=_bank_deg(result.trial),
        segments=[
            Segment(kind=kind, length_nm=length_nm, time_s=length_nm / encounter.speed)
            for kind, length_nm in segments
        ],
        path=verdict.chords.to_wire(),
    )


def _bank_deg(trial: Trial) -> float | None:
    if trial.choice and trial.choice.shape.has_corners:
        return None
    # Rounded, so that a turn at exactly the limit does not read as a hair above it.
    return round(math.degrees(math.atan(trial.flown.path.bends.max() / GRAVITY_NM_S2)), 9)


def _route(encounter: Encounter, who: int, end_s: float) -> HeldRoute:
    if who == encounter.own:
        end_s = encounter.route_nm / encounter.speed
    return HeldRoute(
        id=encounter.id_of(who),
        path=Polyline.along(encounter.held(who, end_s).trajectory)[0].to_wire(),
    )


def _unused_fields(encounter: Encounter) -> Iterator[str]:
    request = encounter.request
    given = request.model_fields_set
    own = request.aircraft[encounter.own]
    for name in ("limits", "weight"):
        ids = [plane.id for plane in request.aircraft if _is_set(plane, name)]
        if ids:
            yield f"{name} has no effect on a detour (given for {_some(ids)})"
    if request.start_distance_nm is not None and "3hc" not in request.methods:
        yield "start_distance_nm has no effect without the 3hc method"
    if request.ellipse_ratio != 1 and "curve" not in request.methods:
        yield "ellipse_ratio has no effect without the curve method"
    if request.radius_nm is not None and "search" in given:
        yield "search has no effect when radius_nm is given"
    if request.radius_nm is not None and not len(encounter.conflicts.who):
        yield f"radius_nm has no effect: {own.id} has no conflict to go round"


def _is_set(plane: Aircraft, name: str) -> bool:
    return bool(getattr(plane, name) != Aircraft.model_fields[name].default)


def _assumptions(encounter: Encounter) -> Iterator[str]:
    request = encounter.request
    own = request.aircraft[encounter.own]
    if own.destination is None:
        yield f"{own.id} has no destination: its route ends {encounter.route_nm:.1f} NM ahead"
    if request.max_bank_deg is not None and "turn_radius_nm" in request.model_fields_set:
        least_nm = turn_radius_nm(own.speed_kt, request.max_bank_deg)
        if least_nm > request.turn_radius_nm:
            yield f"turn_radius_nm is raised to {least_nm:.2f}, the least within max_bank_deg"


def _later_conflicts(judge: Judge, results: Sequence[Result]) -> Iterator[str]:
    methods_by_ids: dict[str, list[str]] = {}
    for result in results:
        if later := judge.conflicts_afterwards(result.trial.flown.path):
            ids = _some([judge.encounter.id_of(who) for who in dict.fromkeys(later)])
            methods_by_ids.setdefault(ids, []).append(result.method)
    for ids, methods in methods_by_ids.items():
        yield (
            f"{', '.join(methods)}: flying on past the destination would conflict with {ids} "
            f"within {AFTERWARDS_S / 60:g} minutes"
        )


def _some(names: Sequence[str], separator: str = ", ") -> str:
    rest = f", and {len(names) - IDS_LISTED} more" if len(names) > IDS_LISTED else ""
    return separator.join(names[:IDS_LISTED]) + rest
