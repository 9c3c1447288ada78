"""Say what a plan leaves unresolved, and why."""

from collections.abc import Collection

from models.schema.answers import Reason, Unresolved
from models.text import listed, rounded_down
from models.traffic.fleet import Fleet
from models.traffic.pairs import AnyPair, Pair
from models.verifier.report import Pass, in_input_order, nominal_distance_nm
from solvers.planning.loop import Aim, Loop

HELD_ONLY = " if the manoeuvres are made at once and held, though not on their paths"
NEW = "the plan makes this, as the price of resolving a conflict that is there if nobody errs"
SHORT_OF_MARGIN = (
    "these are clear if nobody errs, but lack the margin that `uncertainty` asks for: "
)
NEWLY_SHORT = "to resolve a conflict that is there if nobody errs, the plan takes the margin of: "


def unresolved(
    loop: Loop[Aim], within: str = "the limits", out_of_reach: Collection[AnyPair] = ()
) -> list[Unresolved]:
    """Explain each conflict that is left.

    `within` names the plans that were searched, and `out_of_reach` what was not worth a search.
    """
    baseline = loop.baseline
    fleet = baseline.fleet
    if not (left := loop.verified.left):
        return []
    proofs = [proof for proof in loop.proofs if proof.infeasible and not proof.sides]
    stuck = {index for proof in proofs for index in proof.members.tolist()}
    lost = [pair for pair in left if isinstance(pair, Pair) and baseline.is_lost(pair)]
    now_nm = _distances_now_nm(fleet, lost)

    def why_left(pair: AnyPair, loss: Pass) -> tuple[Reason, str]:
        is_zone = not isinstance(pair, Pair)
        if pair not in baseline.conflicts:
            return "limits", NEW
        if pair in now_nm:
            return "already_lost", f"only {rounded_down(now_nm[pair], 2)} NM apart now"
        if baseline.is_lost(pair):
            return "already_lost", "inside the zone now"
        if not baseline.is_steerable(pair):
            return "both_fixed", "it may not manoeuvre" if is_zone else "neither may manoeuvre"
        if baseline.is_too_soon(pair, loss):
            return "limits", "the conflict starts within the reaction delay"
        if pair in out_of_reach:
            return "limits", "the conflict starts before any turn or speed change can part them"
        if pair.first in stuck:
            return "limits", f"no plan within {within} resolves this with the conflicts around it"
        if loop.agenda.entries_of([pair.first]):
            return "time_limit", "no plan that resolves this was found in the time allowed"
        return "limits", f"no plan within {within} was found, though none is ruled out"

    found = []
    errs = bool(fleet.errs.any())
    for pair, loss in in_input_order(left):
        reason, why = why_left(pair, loss)
        names = fleet.names_of(pair)
        found.append(
            Unresolved(
                aircraft=list(names[: len(pair.aircraft)]),
                zone=None if isinstance(pair, Pair) else names[1],
                reason=reason,
                detail=_with_figures(loop, pair, loss, why),
                only_margin=not loss.is_nominal_loss if errs else None,
                new=pair not in baseline.conflicts or None,
            )
        )
    return found


def _with_figures(loop: Loop[Aim], pair: AnyPair, loss: Pass, why: str) -> str:
    verified = loop.verified
    is_lost = verified.baseline.is_lost(pair)
    if isinstance(pair, Pair):
        why += f"; closest {rounded_down(loss.true_nm, 2)} NM at {loss.closest_s:.0f} s"
        if is_lost and loss.end_s < verified.baseline.fleet.horizon_s:
            why += f", separated again at {loss.end_s:.0f} s"
    elif not is_lost:
        why += f"; enters at {loss.start_s:.0f} s"
    printed = verified.printed_passes.all.get(pair)
    if pair not in verified.later.all and not (printed and printed.is_loss):
        why += HELD_ONLY
    if loss.is_nominal_loss:
        return why
    nominal_nm = nominal_distance_nm(loss)
    at = f", at {rounded_down(nominal_nm, 2)} NM" if nominal_nm else ""
    return f"lacks the margin for errors, and is clear without them{at}: {why}"


def _distances_now_nm(fleet: Fleet, pairs: list[Pair]) -> dict[AnyPair, float]:
    first = fleet.position[[pair.first for pair in pairs]]
    second = fleet.position[[pair.second for pair in pairs]]
    return dict(zip(pairs, fleet.frame.course(first, second).distance_nm.tolist(), strict=True))


def margin_warnings(left: list[Unresolved]) -> list[str]:
    """Name the pairs that lack only their margin, and those whose margin the plan has taken."""
    kinds = {
        SHORT_OF_MARGIN: [each for each in left if each.only_margin],
        NEWLY_SHORT: [each for each in left if each.new],
    }
    return [words + listed(list(map(_name, pairs))) for words, pairs in kinds.items() if pairs]


def _name(left: Unresolved) -> str:
    return " and ".join([*left.aircraft, left.zone] if left.zone else left.aircraft)
