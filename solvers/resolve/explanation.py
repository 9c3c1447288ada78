"""Say what a plan leaves unresolved and why."""

from models.schema.answers import Reason, Unresolved
from models.text import rounded_down
from models.traffic.fleet import Fleet
from models.verifier.report import Pair, Pass, in_input_order, nominal_distance_nm
from solvers.resolve.loop import Loop
from solvers.resolve.margins import short_of_margin

HELD_ONLY = " if the manoeuvres are made at once and held, though not on their paths"


def unresolved(loop: Loop, within: str = "the limits") -> list[Unresolved]:
    """`within` names the plans that were searched."""
    verified, baseline = loop.verified, loop.verified.baseline
    fleet, left = baseline.fleet, verified.report.unresolved(baseline.in_full)
    if not left:
        return []
    proofs = [result.proof for result in loop.results if result.proof and result.proof.infeasible]
    stuck = {index for proof in proofs if not proof.sides for index in proof.members.tolist()}
    lost = {pair for pair, loss in baseline.losses.items() if loss.at_once}
    now_nm, horizon_s = (
        _distances_now_nm(fleet, [pair for pair in lost if pair[1] >= 0]),
        fleet.horizon_s,
    )

    def why_left(pair: Pair, loss: Pass) -> tuple[Reason, str]:
        if pair in lost:
            is_zone = pair[1] < 0
            why = (
                "inside the zone now"
                if is_zone
                else f"only {rounded_down(now_nm[pair], 2)} NM apart now"
            )
            return "already_lost", why
        if not baseline.is_steerable(pair):
            return "both_fixed", "it may not manoeuvre" if pair[1] < 0 else "neither may manoeuvre"
        if baseline.is_too_soon(pair, loss):
            return "limits", "the conflict starts within the reaction delay"
        if pair[0] in stuck:
            return "limits", f"no plan within {within} resolves this with the conflicts around it"
        if loop.agenda.waits_for(pair[0]):
            return "time_limit", "no plan that resolves this was found in the time allowed"
        return "limits", f"no plan within {within} was found, though none is ruled out"

    found, ids, printed, later = [], fleet.ids, verified.as_printed.all, verified.later.all
    short, errs = short_of_margin(verified), fleet.errs.any()
    for pair, loss in in_input_order(left):
        (reason, detail), (first, second) = why_left(pair, loss), pair
        if second >= 0:
            names, zone = [ids[first], ids[second]], None
            detail += f"; closest {rounded_down(loss.true_nm, 2)} NM at {loss.closest_s:.0f} s"
            if pair in lost and loss.end_s < horizon_s:
                detail += f", separated again at {loss.end_s:.0f} s"
        else:
            names, zone = [ids[first]], fleet.name_of(second)
            detail += "" if pair in lost else f"; enters at {loss.start_s:.0f} s"
        if pair not in later and not (pair in printed and printed[pair].is_loss):
            detail += HELD_ONLY
        if pair in short:
            nominal_nm = nominal_distance_nm(loss)
            at = f", at {rounded_down(nominal_nm, 2)} NM" if nominal_nm else ""
            detail = f"lacks the margin for errors, and is clear without them{at}: {detail}"
        only_margin = pair in short if errs else None
        found.append(
            Unresolved(
                aircraft=names, zone=zone, reason=reason, detail=detail, only_margin=only_margin
            )
        )
    return found


def _distances_now_nm(fleet: Fleet, pairs: list[Pair]) -> dict[Pair, float]:
    first, second = (fleet.position[[pair[k] for pair in pairs]] for k in (0, 1))
    return dict(zip(pairs, fleet.frame.course(first, second).distance_nm.tolist(), strict=True))
