"""Say what a plan leaves unresolved and why, on which sides it passes, and what else to know."""

import numpy as np

from models.arrays import cross
from models.geometry.straight import relative_at
from models.geometry.zones import zone_name
from models.schema.answers import Reason, Unresolved
from models.schema.scenario import Passing
from models.text import rounded_down
from models.verifier.verdict import listed
from solvers.pipeline.draft import Draft
from solvers.pipeline.search import Search


def unresolved(draft: Draft, search: Search) -> list[Unresolved]:
    situation, fleet = search.situation, search.fleet
    found = []
    for pair, loss in draft.left.losses.items():
        outcome = f"closest {rounded_down(loss.distance_nm, 2)} NM at {loss.closest_s:.0f} s"
        reason: Reason
        if pair in situation.already_lost:
            regained = loss.end_s < fleet.horizon_s
            reason, why = (
                "already_lost",
                f"only {rounded_down(situation.already_lost[pair], 2)} NM apart now",
            )
            outcome += f", separated again at {loss.end_s:.0f} s" if regained else ""
        elif not situation.steerable(pair):
            reason, why = "both_fixed", "neither may manoeuvre"
        else:
            reason, why = _why_left(search, pair[0], loss.start_s)
        if pair not in draft.verdict.losses:
            outcome += " if the manoeuvres are made at once and held, though not on their paths"
        names = [fleet.ids[index] for index in pair]
        found.append(Unresolved(aircraft=names, reason=reason, detail=f"{why}; {outcome}"))
    for entry, intrusion in draft.left.intrusions.items():
        index, zone = entry
        if entry in situation.already_inside:
            reason, why = "already_lost", "inside the zone now"
        elif not situation.movable[index]:
            reason, why = "both_fixed", "it may not manoeuvre"
        else:
            reason, why = _why_left(search, index, intrusion.start_s)
        if entry not in situation.already_inside:
            why += f"; enters at {intrusion.start_s:.0f} s"
        name = zone_name(fleet.scenario.zones, zone)
        found.append(Unresolved(aircraft=[fleet.ids[index]], zone=name, reason=reason, detail=why))
    return found


def _why_left(search: Search, index: int, start_s: float) -> tuple[Reason, str]:
    group = search.grouping.of(index)
    if search.situation.before_anyone_reacts(start_s):
        return "limits", "the conflict starts within the reaction delay"
    if group and group.infeasible and not search.fleet.scenario.dynamics:
        return "limits", "no plan within the limits resolves this with the conflicts around it"
    if search.out_of_time or not (group and group.finished):
        return "time_limit", "no plan that resolves this was found in the time allowed"
    return "limits", "no plan within the limits was found, though none is ruled out"


def passing(draft: Draft) -> list[Passing]:
    """The sides of the pairs that were in conflict, or that pass as closely as they may."""
    trial = draft.trial
    fleet, moving = trial.situation.fleet, set(trial.moving)
    near = trial.situation.before.losses.keys() | trial.held.tight.keys()
    pairs = sorted(pair for pair in near - draft.left.losses.keys() if moving.intersection(pair))
    if not pairs:
        return []
    lines, (first, second) = trial.holding.straight, np.array(pairs).T
    now = relative_at(lines.take(first), lines.take(second), np.zeros(len(pairs)))
    return [
        Passing(aircraft=[fleet.ids[a], fleet.ids[b]], side="left" if swing > 0 else "right")
        for (a, b), swing in zip(pairs, cross(now.offset, now.velocity).tolist(), strict=True)
    ]


def plan_warnings(draft: Draft, search: Search) -> list[str]:
    fleet = search.fleet
    warnings = [warning for group in search.grouping.groups for warning in group.warnings]
    if draft.stranded:
        names = listed([fleet.ids[index] for index in draft.stranded])
        late = "" if search.budget.remaining_s else " in time"
        warnings.append(f"no safe way back was found{late}, so these hold their manoeuvre: {names}")
    beyond = [
        " and ".join(fleet.ids[index] for index in pair)
        for pair, loss in search.situation.before.losses.items()
        if any(loss.end_s > draft.ways[k].arrival_s for k in pair if k in draft.ways)
    ]
    if beyond:
        warnings.append(
            "a flight ends at its goal, and these pairs may meet if they fly on: " + listed(beyond)
        )
    return list(dict.fromkeys(warnings))
