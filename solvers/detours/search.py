"""Answer a detour request: each method's shortest separated path."""

from collections.abc import Sequence
from dataclasses import replace

from models.detours.encounter import Encounter
from models.detours.flight import Choice
from models.detours.shapes import NO_LENGTH_NM, Shape
from models.detours.verdict import Judge
from models.schema.detour import DetourAnswer, DetourRequest, Method, Side
from models.units import turn_radius_nm
from solvers.detours.report import Result, answer, why_not
from solvers.detours.stepped import stepped_search
from solvers.detours.trials import Trial, shortest

PAPERS_LEFT_LIMIT_NM = 15.0
# Ipopt is not started again for a method after this long.
TIME_LIMIT_S = 3.0


def plan_detours(request: DetourRequest) -> DetourAnswer:
    """Answer a detour request with each method's shortest separated path."""
    judge = Judge(Encounter.of(request))
    direct = Trial.of(judge, None)
    return answer(judge, [_result(judge, method, direct) for method in request.methods])


def shapes_for(encounter: Encounter, method: Method, sides: Sequence[Side]) -> list[Shape]:
    """The shapes of one method: one for each side, and each centre that lies within the route."""
    request = encounter.request
    least_nm = 0.0
    if request.max_bank_deg is not None:
        least_nm = turn_radius_nm(request.aircraft[encounter.own].speed_kt, request.max_bank_deg)
    return [
        Shape(
            method=method,
            side=side,
            centre_nm=centre_nm,
            route_nm=encounter.route_nm,
            turn_radius_nm=max(request.turn_radius_nm, least_nm),
            ellipse_ratio=request.ellipse_ratio,
            least_turn_radius_nm=least_nm,
            start_distance_nm=request.start_distance_nm,
        )
        for side in sides
        for centre_nm in encounter.centres_nm
        if NO_LENGTH_NM < centre_nm < encounter.route_nm - NO_LENGTH_NM
    ]


def _result(judge: Judge, method: Method, direct: Trial) -> Result:
    encounter = judge.encounter
    if not len(encounter.conflicts.who) or encounter.already_lost:
        return Result(method, direct, why_not(encounter, direct, []))
    options = _options(encounter, method)
    warnings: list[str] = []
    if encounter.request.radius_nm is not None:
        found = _evaluate(judge, options, encounter.request.radius_nm)
    else:
        found = _search(judge, options, warnings)
    trial = found or direct
    shapes = [shape for option in options for shape in option]
    return Result(method, trial, why_not(encounter, trial, shapes), warnings)


def _options(encounter: Encounter, method: Method) -> list[list[Shape]]:
    """Groups of shapes in order of preference. Within a group, the shortest detour wins."""
    side = encounter.request.side
    if side != "paper":
        return [shapes_for(encounter, method, ["left", "right"] if side == "best" else [side])]
    left = shapes_for(encounter, method, ["left"])
    return [
        [replace(shape, max_radius_nm=PAPERS_LEFT_LIMIT_NM) for shape in left],
        shapes_for(encounter, method, ["right"]),
    ]


def _evaluate(judge: Judge, options: list[list[Shape]], radius_nm: float) -> Trial | None:
    """Try the given radius on each shape.

    Returns the shortest separated trial, or else the one that comes nearest to being separated.
    """
    tried: list[Trial] = []
    for shapes in options:
        choices = [Choice(s, radius_nm, float(s.papers_first(radius_nm))) for s in shapes]
        flyable = [c for c in choices if radius_nm >= c.shape.narrowest_nm and c.fits]
        tried += [Trial.of(judge, choice) for choice in flyable]
        if found := shortest(tried):
            return found
    return max(tried, key=lambda trial: round(trial.verdict.distance_nm, 6), default=None)


def _search(judge: Judge, options: list[list[Shape]], warnings: list[str]) -> Trial | None:
    stepped = None
    for shapes in options:
        # The optimal search keeps to the group that the steps chose, so it is never longer.
        if stepped := stepped_search(judge, shapes):
            options = [shapes]
            break
    if judge.encounter.request.search == "step":
        return stepped
    from solvers.detours.optimal import OptimalSearch

    search = OptimalSearch(judge, TIME_LIMIT_S)
    found = next(filter(None, (search.run(shapes, stepped) for shapes in options)), None)
    warnings += search.warnings
    return found
