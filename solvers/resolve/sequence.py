"""What follows what in resolve: the table at the end of this file, and its rules."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from models.arrays import Ints
from models.candidates.parties import within_reach
from models.traffic.pairs import AnyPair, Pair, aircraft_in, zone_pairs_in
from models.verifier.report import Passes
from solvers.planning.draft import Draft
from solvers.planning.fall_back import FallBackResult, fall_back, fall_back_in_haste, note_fall_back
from solvers.planning.loop import Attempt, Following, Rule, take_again
from solvers.planning.neighbourhood import SelectionResult, SelectionStep, neighbourhood_of, retry
from solvers.planning.parameters import TUNING, Stage
from solvers.planning.steps import Phase, Priority, Result, Stopped
from solvers.resolve.candidates import Manoeuvres, table_sizes
from solvers.resolve.corrections import Corrections
from solvers.resolve.held import ModelResult
from solvers.resolve.model_step import CorrectedResult, CorrectionStep, ModelStep, ResolveGroup
from solvers.selection.engine import MILLISECOND

AfterModel = Attempt[ResolveGroup, ModelResult]
AfterAny = Attempt[ResolveGroup, Result]

# Under the `delay` objective, an aircraft that is no later than this is on time.
ON_TIME_S = 1e-4


def split(attempt: AfterModel) -> Following:
    """Separate sets of conflicts were solved as one, and that left some or was slow: part them."""
    group = attempt.group
    result = attempt.result
    if len(group.parts) < 2:
        return None
    is_slow = not result.stop.is_final and group.job.backend.has_quick_look
    if not result.left and not (is_slow and len(group.parts[1]) >= TUNING.worth_splitting):
        return None
    job = group.job
    return [ResolveGroup(members=part, round=job.first_round, job=job) for part in group.parts]


def merge(attempt: AfterModel) -> Following:
    """The plan hits aircraft outside the group: take in them and their groups."""
    group = attempt.group
    members = group.members.tolist()
    involved = aircraft_in(attempt.review.harm if attempt.review else ())
    if involved.issubset(members):
        return None
    merged = np.array(sorted(attempt.loop.agenda.with_their_groups([*members, *involved])))
    zones = group.zones | zone_pairs_in(_faults(attempt))
    return [ResolveGroup(members=merged, round=group.job.first_round, job=group.job, zones=zones)]


def add_zones(attempt: AfterModel) -> Following:
    """The plan enters a zone that the model does not have: add it."""
    group = attempt.group
    entered = zone_pairs_in(_faults(attempt))
    if not entered - group.zones - attempt.result.model.zone_margins_nm.keys():
        return None
    group.zones |= entered
    group.start = attempt.result.ratios
    return ModelStep(group)


def note_search(attempt: AfterModel) -> None:
    """Keep where the model's own search ended, for the next round to go on from."""
    group = attempt.group
    if isinstance(attempt.step, ModelStep) and not group.is_postponed:
        group.model_stop = attempt.result.stop
        group.start = attempt.result.ratios
        group.parts = ()


def correct(attempt: AfterModel) -> Following:
    """The verifier faults the plan as it is really flown: teach the model what it saw."""
    group = attempt.group
    result = attempt.result
    review = attempt.review
    known = result.corrections if isinstance(result, CorrectedResult) else Corrections()
    if review is None or known.count >= TUNING.most_corrections or not (faults := _faults(attempt)):
        return None
    learnt = known.learning(group.job.baseline, result, review, faults)
    return CorrectionStep(group, result, learnt) if learnt.rows or learnt.zone_margins_nm else None


def note_model(attempt: AfterModel) -> None:
    """Make a plan that the verifier has passed the draft, unless it leaves more conflicts."""
    group = attempt.group
    review = attempt.review
    is_passed = review is not None and not _faults(attempt)
    if review and is_passed and len(review.left) <= len(attempt.draft.left_of(group.members)):
        group.draft = review
    if not group.is_postponed:
        is_solved = is_passed or bool(attempt.result.left)
        group.is_exact = is_solved and group.job.is_modelled(group.members)


def resolve_postponed(attempt: AfterModel) -> Following:
    """A conflict only comes back after the look-ahead, which allows no recovery: resolve it too."""
    group = attempt.group
    review = attempt.review
    fleet = group.job.fleet
    if review is None or group.draft is not review or not TUNING.resolves_postponed:
        return None
    if attempt.result.model.followed or fleet.scenario.control_circle:
        return None
    later = review.report.later
    if not any(
        later[pair].start_s < fleet.planned_arrival_s[index]
        for pair in later.keys() - review.left.keys()
        for index in pair.aircraft
    ):
        return None
    group.is_postponed = True
    return ModelStep(group)


def search_on(attempt: AfterModel) -> Following:
    """A longer search has still found no plan: the grids have had their turn, so go on with it."""
    group = attempt.group
    is_later = group.round > group.job.first_round and not group.is_postponed
    if is_later and attempt.result.ratios is None and attempt.result.satisfied is not None:
        return next_round(attempt)
    return None


def scale(attempt: AfterModel) -> Following:
    """The model's plan is still faulted: try its manoeuvres a little larger, with recoveries."""
    group = attempt.group
    ratios = attempt.result.ratios
    if ratios is None or group.is_exact or group.draft is attempt.review is not None:
        return None
    moves = ratios != 1
    stage = TUNING.scaling
    if group.is_postponed or not 0 < moves.sum() <= stage.most_movers:
        return None
    movers = group.members[moves]
    if table_sizes(group.job.fleet, stage)[movers].sum() > TUNING.most_legs:
        return None
    hint = group.job.plan_of(movers, ratios[moves])
    step = _selection(group, stage, movers, Priority(group.round))
    return replace(step, source=Manoeuvres(group.job, stage, ratios[moves]), hint=hint)


def _faults(attempt: AfterModel) -> Passes:
    """The losses that the model did not foresee, of those that it could have."""
    result = attempt.result
    review = attempt.review
    if review is None:
        return {}
    baseline = attempt.group.job.baseline
    return review.harm | {
        pair: loss
        for pair, loss in review.report.unresolved(bool(result.model.followed)).items()
        if pair not in result.left and pair in baseline.conflicts and not baseline.is_hopeless(pair)
    }


def note_selection(attempt: Attempt[ResolveGroup, SelectionResult]) -> None:
    """Make a selection that does no harm the draft, and note what a coarse grid has changed."""
    group = attempt.group
    result = attempt.result
    review = attempt.review
    assert review is not None
    is_grid = result.step.priority.phase is Phase.WIDER_SEARCH
    group.may_resolve_more |= is_grid and not result.selected.is_settled
    if review.harm:
        return
    has_changed = (result.selected.choice != result.shortlist.selection.start).any()
    if is_grid and has_changed:
        group.coarse.update(result.step.movers.tolist())
    elif result.step.name == TUNING.fine_grid.name and not has_changed:
        group.coarse.difference_update(result.step.movers.tolist())
    is_adopted = attempt.loop.verified.plan.take(review.members).is_same(review.plan).all()
    group.draft = None if is_adopted else review


def recover(attempt: AfterAny) -> Following:
    """Some aircraft have left their way to a goal: choose their recoveries together."""
    group = attempt.group
    stage = TUNING.recovery
    waiting = group.untried(stage.name, _without_recovery(attempt))
    if not waiting or not stage.most_movers:
        return None
    legs = table_sizes(group.job.fleet, stage)[waiting].cumsum()
    movers = waiting[: min(stage.most_movers, max(int((legs <= TUNING.most_legs).sum()), 1))]
    group.note_tried(stage.name, movers)
    return _selection(group, stage, np.array(sorted(movers)), Priority(group.round, Phase.RECOVERY))


def search_grid(attempt: AfterAny) -> Following:
    """A conflict is left, or an aircraft is late or has no recovery: try a grid round them."""
    wanted = _in_trouble(attempt) + _late(attempt)
    return _round(attempt, TUNING.grid, wanted, Priority(attempt.group.round, Phase.WIDER_SEARCH))


def search_wide_grid(attempt: AfterAny) -> Following:
    """The grid was not enough: free the nearest aircraft too, and ask less of recoveries."""
    priority = Priority(attempt.group.round, Phase.WIDER_SEARCH)
    return _round(attempt, TUNING.wide_grid, _in_trouble(attempt), priority, with_nearest=True)


def widen(attempt: AfterAny) -> Following:
    """A pair is left: make it pass more widely."""
    pairs = [pair for pair in _left(attempt) if isinstance(pair, Pair)]
    priority = Priority(attempt.group.round + 1, Phase.POLISH)
    return _round(attempt, TUNING.widening, _movable_in(attempt, pairs), priority)


def refine(attempt: AfterAny) -> Following:
    """Some manoeuvres come from a coarse grid: try a fine one round them, a few at a time."""
    group = attempt.group
    stage = TUNING.fine_grid
    if not group.coarse or not group.job.polishes:
        return None
    coarse = sorted(group.coarse)
    largest = table_sizes(group.job.fleet, stage)[coarse].max()
    size = int(np.clip(TUNING.most_legs // largest, 1, stage.most_movers))
    if group.refinements >= TUNING.refinements * -(-len(coarse) // size):
        return None
    movers = {coarse[(group.refinements * size + k) % len(coarse)] for k in range(size)}
    group.refinements += 1
    priority = Priority(group.round + 1, Phase.POLISH)
    return _selection(group, stage, np.array(sorted(movers)), priority)


def next_round(attempt: AfterAny) -> Following:
    """Some search stopped early: begin the next round, with more work."""
    group = attempt.group
    is_open = group.may_resolve_more and bool(_in_trouble(attempt) or group.job.fleet.errs.any())
    if group.model_stop.is_final and not is_open:
        return None
    group.begin_round()
    group.draft = None
    group.coarse.clear()
    group.refinements = 0
    if group.model_stop.is_final:
        steps = (rule(attempt) for rule in (recover, search_grid, search_wide_grid, fall_back))
        return next(filter(None, steps), None)
    group.is_postponed = False
    return ModelStep(group)


def _without_recovery(attempt: AfterAny) -> list[int]:
    group = attempt.group
    draft = attempt.draft
    if not group.job.fleet.has_goal.any():
        return []
    members = group.members
    is_without = group.job.without_recovery(draft.plan_of(members), draft.spans_of(members))
    return list(members[is_without].tolist())


def _late(attempt: AfterAny) -> list[int]:
    """Under the `delay` objective, the aircraft that a grid might bring in on time."""
    fleet = attempt.group.job.fleet
    if fleet.scenario.objective != "delay" or fleet.returns_at_top_speed:
        return []
    members = attempt.group.members
    draft = attempt.draft
    delays_s = fleet.delays_s(draft.plan_of(members), draft.spans_of(members))
    return list(members[np.abs(delays_s) > ON_TIME_S].tolist())


def _left(attempt: AfterAny) -> list[AnyPair]:
    """The conflicts that the draft leaves and a selection might better, the soonest first."""
    if attempt.group.is_exact:
        return []
    left = attempt.draft.left_of(attempt.group.members)
    return sorted(left, key=lambda pair: left[pair].start_s)


def _in_trouble(attempt: AfterAny) -> list[int]:
    """The aircraft with no recovery, and then those in a conflict that might yet be resolved."""
    job = attempt.group.job
    pairs = [
        pair
        for pair in _left(attempt)
        if not job.baseline.is_hopeless(pair) and pair not in job.out_of_reach
    ]
    return _without_recovery(attempt) + _movable_in(attempt, pairs)


def _movable_in(attempt: AfterAny, pairs: Iterable[AnyPair]) -> list[int]:
    movable = attempt.group.job.baseline.movable
    return [index for pair in pairs for index in pair.aircraft if movable[index]]


def _round(
    attempt: AfterAny,
    stage: Stage,
    wanted: list[int],
    priority: Priority,
    with_nearest: bool = False,
) -> Following:
    """A selection round the first wanted aircraft that has not had this stage in this round."""
    group = attempt.group
    draft = attempt.draft
    waiting = group.untried(stage.name, wanted)
    if not waiting or not stage.most_movers:
        return None
    near = _passes_nearest_first(draft, set(waiting), stage.most_movers // 2 * with_nearest)
    sizes = table_sizes(group.job.fleet, stage)
    movers = neighbourhood_of(waiting[0], near, group.job.baseline, sizes, stage.most_movers)
    group.note_tried(stage.name, set(waiting).intersection(movers.tolist()))
    return _selection(group, stage, movers, priority)


def _passes_nearest_first(
    draft: Draft, waiting: set[int], more: int
) -> Callable[[int], Iterable[AnyPair]]:
    """For each aircraft that waits: its close passes, and so many `more` that fly near it."""

    def pairs_of(index: int) -> list[AnyPair]:
        if index not in waiting:
            return []
        passes = draft.report_on(np.array([index])).passes
        pairs = sorted(passes, key=lambda pair: passes[pair].distance_nm)
        if more and pairs:
            nearest = _nearest_to(draft, index, passes[pairs[0]].closest_s)[:more]
            pairs += [Pair(min(index, other), max(index, other)) for other in nearest]
        return pairs

    return pairs_of


def _nearest_to(draft: Draft, index: int, time_s: float) -> list[int]:
    """The aircraft that are near enough to one at a time to be in its way, the nearest first."""
    fleet = draft.verified.baseline.fleet
    others = within_reach(fleet, np.array([index]), fleet.horizon_s, TUNING.most_bystanders, ())
    states = draft.verified.flown.at(others, time_s)
    own = draft.verified.flown.at(index, time_s)
    apart_nm = np.linalg.norm(states.cartesian - own.cartesian, axis=1)
    apart_ft = np.abs(states.altitude_ft - own.altitude_ft)
    near = apart_ft < 1.5 * fleet.scenario.separation.vertical_ft
    near &= apart_nm < 8 * fleet.separation_nm
    return list(others[near][np.argsort(apart_nm[near], kind="stable")].tolist())


def _selection(
    group: ResolveGroup, stage: Stage, movers: Ints, priority: Priority
) -> SelectionStep:
    usual = (1 + len(movers) ** 2 / 4) * MILLISECOND
    return SelectionStep(
        group=group,
        priority=priority,
        source=Manoeuvres(group.job, stage),
        movers=movers,
        work=2 * usual * TUNING.work_growth ** min(group.round, 10),
        settled_work=usual,
    )


# After each step the rows are tried from the top, and the first that gives something decides.
# A `note_` row only updates the group. A group for which no row gives anything is finished.
RULES = (
    Rule(Stopped, fall_back_in_haste),
    Rule(Stopped, take_again),
    Rule(ModelResult, split),
    Rule(ModelResult, merge),
    Rule(ModelResult, add_zones),
    Rule(ModelResult, note_search),
    Rule(ModelResult, correct),
    Rule(ModelResult, note_model),
    Rule(ModelResult, resolve_postponed),
    Rule(ModelResult, search_on),
    Rule(ModelResult, scale),
    Rule(SelectionResult, retry),
    Rule(SelectionResult, note_selection),
    Rule(FallBackResult, note_fall_back),
    Rule(Result, recover),
    Rule(Result, search_grid),
    Rule(Result, search_wide_grid),
    Rule(Result, fall_back),
    Rule(Result, widen),
    Rule(Result, refine),
    Rule(Result, next_round),
)
