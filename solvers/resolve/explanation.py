"""Say what a plan leaves unresolved and why."""

from models.schema.answers import Reason, Unresolved
from models.text import rounded_down
from models.verifier.report import Pair, Pass, in_input_order
from solvers.resolve.loop import Loop

HELD_ONLY = " if the manoeuvres are made at once and held, though not on their paths"


def unresolved(loop: Loop, within: str = "the limits") -> list[Unresolved]:
    """`within` names the plans that were searched."""
    verified, baseline = loop.verified, loop.verified.baseline
    fleet, left = baseline.fleet, verified.report.unresolved(baseline.in_full)
    if not left:
        return []
    proofs = [result.proof for result in loop.results if result.proof and result.proof.infeasible]
    stuck = {index for proof in proofs if not proof.sides for index in proof.members.tolist()}

    def why_left(pair: Pair, loss: Pass) -> tuple[Reason, str]:
        if baseline.is_too_soon(loss):
            return "limits", "the conflict starts within the reaction delay"
        if pair[0] in stuck:
            return "limits", f"no plan within {within} resolves this with the conflicts around it"
        if loop.agenda.waits_for(pair[0]):
            return "time_limit", "no plan that resolves this was found in the time allowed"
        return "limits", f"no plan within {within} was found, though none is ruled out"

    reason: Reason
    found, now_nm = (
        [],
        _distances_now_nm(loop, [pair for pair in left if pair[1] >= 0 and baseline.is_lost(pair)]),
    )
    for pair, loss in in_input_order(left):
        is_zone = pair[1] < 0
        outcome = f"closest {rounded_down(loss.distance_nm, 2)} NM at {loss.closest_s:.0f} s"
        outcome = f"enters at {loss.start_s:.0f} s" if is_zone else outcome
        if baseline.is_lost(pair) and is_zone:
            reason, why, outcome = "already_lost", "inside the zone now", ""
        elif baseline.is_lost(pair):
            reason, why = "already_lost", f"only {rounded_down(now_nm[pair], 2)} NM apart now"
            outcome += (
                f", separated again at {loss.end_s:.0f} s" if loss.end_s < fleet.horizon_s else ""
            )
        elif not baseline.is_steerable(pair):
            reason, why = (
                "both_fixed",
                "it may not manoeuvre" if is_zone else "neither may manoeuvre",
            )
        else:
            reason, why = why_left(pair, loss)
        printed = verified.as_printed.all.get(pair)
        if pair not in verified.later.all and not (printed and printed.is_loss):
            outcome += HELD_ONLY
        found.append(
            Unresolved(
                aircraft=[fleet.ids[index] for index in pair if index >= 0],
                zone=fleet.name_of(pair[1]) if is_zone else None,
                reason=reason,
                detail=f"{why}; {outcome}" if outcome else why,
            )
        )
    return found


def _distances_now_nm(loop: Loop, pairs: list[Pair]) -> dict[Pair, float]:
    fleet = loop.verified.baseline.fleet
    first, second = (fleet.position[[pair[k] for pair in pairs]] for k in (0, 1))
    return dict(zip(pairs, fleet.frame.course(first, second).distance_nm.tolist(), strict=True))
