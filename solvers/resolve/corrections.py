"""Teach a group's model what the verifier saw, with rows that are exact at the plan flown."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from models.arrays import Floats, Ints, cross
from models.continuous.build import GroupModel
from models.continuous.problem import Encounters, Problem, Ratios
from models.flight.trajectory import Trajectories
from models.geometry.straight import Straight, relative_at
from models.traffic.pairs import Pair, ZonePair
from models.units import SECONDS_PER_HOUR
from models.verifier.report import Pass, Passes, between_aircraft, worst_of
from solvers.planning.baseline import Baseline
from solvers.planning.parameters import TUNING
from solvers.planning.readings import Reading
from solvers.planning.verified import Review
from solvers.resolve import partial
from solvers.resolve.held import ModelResult

# A pair within this multiple of its distance keeps its side in the first try.
SIDED_WITHIN = 4.0
# Where the model is all but exact, only pairs this near to their limit are corrected.
NEAR_LIMIT_NM = 0.01
# However late a change takes effect, it is credited with this share of the time to act.
LEAST_EFFECT = 0.15


@dataclass(frozen=True)
class Corrections:
    """What a model has been taught: rows for each reading, and margins round zones."""

    rows: Mapping[Reading, Encounters] = field(default_factory=dict)
    zone_margins_nm: Mapping[ZonePair, float] = field(default_factory=dict)
    count: int = 0

    def learning(
        self, baseline: Baseline, held: ModelResult, review: Review, faults: Passes
    ) -> "Corrections":
        """These corrections, and those for the faults of one more review."""
        rows = dict(self.rows)
        margins_nm = dict(self.zone_margins_nm)
        has_dynamics = bool(
            held.model.fleet.scenario.dynamics or held.model.states.lateness_s.any()
        )
        for reading in (Reading.FLOWN, Reading.INSTANT):
            is_curved = has_dynamics and reading is Reading.FLOWN
            if reading in review.reports and (
                new := self._rows_for(baseline, held, review, reading, is_curved)
            ):
                rows[reading] = _updated(rows[reading], new) if reading in rows else new
        for pair, entry in faults.items():
            if isinstance(pair, ZonePair):
                more_nm = -entry.distance_nm * 1.2 * 1.5**self.count + self._margin_nm(has_dynamics)
                margins_nm[pair] = margins_nm.get(pair, 0) + more_nm
        return Corrections(rows, margins_nm, self.count + 1)

    def applied(self, held: ModelResult, deadline: float) -> list[Problem]:
        """The corrected problems: first with each pair kept on its side, which is quicker."""
        assert held.satisfied is not None and held.ratios is not None
        widened = replace(held.model, zone_margins_nm=self.zone_margins_nm)
        circles, barriers = widened.zone_rows(held.ratios, deadline)
        problem = replace(held.satisfied, barriers=held.satisfied.barriers.joined(barriers))
        problem = partial.with_rows(problem, *([circles] if circles else []))
        free = [replace(rows, side=0 * rows.side) for rows in self.rows.values()]
        rows = problem.encounters
        swing = np.sign(cross(rows.offset, rows.relative_velocity(held.ratios))).astype(np.int64)
        is_near = rows.closest(held.ratios)[1] < SIDED_WITHIN * rows.distance_nm
        sided = replace(
            problem, encounters=replace(rows, side=np.where(rows.side, rows.side, swing * is_near))
        )
        return [partial.with_rows(sided, *self.rows.values()), partial.with_rows(problem, *free)]

    def _margin_nm(self, is_curved: bool) -> float:
        """A correction is exact only at the last plan, so it has a margin that grows each time."""
        first_nm, growth = TUNING.curved_margin if is_curved else TUNING.straight_margin
        return first_nm * growth**self.count

    def _rows_for(
        self,
        baseline: Baseline,
        held: ModelResult,
        review: Review,
        reading: Reading,
        is_curved: bool,
    ) -> Encounters | None:
        assert held.ratios is not None
        model = held.model
        report = review.reports[reading]
        members = set(model.members.tolist())
        moved = set(model.members[held.ratios != 1].tolist())
        passes = {}
        needed_nm = []
        near = worst_of([report.passes, report.later if model.followed else {}])
        for pair, found in between_aircraft(near).items():
            before = (
                baseline.conflicts if found.closest_s > model.fleet.horizon_s else baseline.losses
            )
            is_left = pair in before and (pair in held.left or baseline.is_hopeless(pair))
            least_nm = before[pair].distance_nm if is_left else model.fleet.separation_nm
            matters = found.distance_nm < least_nm + NEAR_LIMIT_NM or (is_curved and not is_left)
            if (
                matters
                and found.closest_s > 0
                and members.issuperset(pair)
                and moved.intersection(pair)
            ):
                passes[pair] = found
                needed_nm.append(least_nm + self._margin_nm(is_curved))
        if not passes:
            return None
        return _tangent_rows(
            model, held.ratios, review.flights[reading], passes, np.array(needed_nm)
        )


def _tangent_rows(
    model: GroupModel,
    plan: Ratios,
    flown: Trajectories,
    passes: dict[Pair, Pass],
    needed_nm: Floats,
) -> Encounters:
    """For each pass, the straight flight that matches it at its closest, and on its side."""
    first, second = np.searchsorted(model.members, np.array(list(passes))).T
    time_s = np.array([found.closest_s for found in passes.values()])
    own, other = (
        Straight(
            state.frame,
            state.position,
            state.track_deg,
            state.speed_kt / SECONDS_PER_HOUR,
            0 * state.position,
        )
        for state in (flown.at(first, time_s), flown.at(second, time_s))
    )
    then = relative_at(own, other, 0 * time_s)
    # A change that takes effect late acts as an instant one made that much later.
    changed_s = np.maximum(flown.spans.changed_s[first], flown.spans.changed_s[second])
    lag_s = np.minimum(changed_s, (1 - LEAST_EFFECT) * time_s)
    both = np.array([first, second]).T
    wind = model.lines.wind[both]
    acting_s = time_s - lag_s
    along = (then.both_velocities - wind) / plan[both]
    start_s, end_s = _window_round(model, first, second, time_s)
    offset = then.offset - then.velocity * acting_s
    rows = Encounters(
        first=first,
        second=second,
        offset=offset,
        along=along,
        across=1j * along,
        start_s=np.maximum(start_s - lag_s, acting_s / 4),
        end_s=end_s - lag_s,
        distance_nm=needed_nm,
        side=np.sign(cross(offset, then.velocity)).astype(np.int64),
        drift=wind[:, 1] - wind[:, 0],
    )
    # The paths must gain what the pass lacks, which errors and bands have a part in.
    found_nm, credit_nm = np.array(
        [(each.distance_nm, each.credit_nm) for each in passes.values()]
    ).T
    errs = model.fleet.errs[model.members][both].any(axis=1)
    gained_nm = np.maximum(rows.closest(plan)[1] + needed_nm - found_nm, 1e-6)
    return replace(
        rows, distance_nm=np.where(errs, gained_nm, np.maximum(needed_nm - credit_nm, 1e-6))
    )


def _window_round(
    model: GroupModel, first: Ints, second: Ints, time_s: Floats
) -> tuple[Floats, Floats]:
    start_s = time_s.copy()
    end_s = time_s + 1e-3
    row_of = {
        pair: row for row, pair in enumerate(zip(first.tolist(), second.tolist(), strict=True))
    }
    windows = (column.tolist() for column in model.windows_of(first, second)[:4])
    for one, other, from_s, to_s in zip(*windows, strict=True):
        if from_s - 1e-3 <= time_s[row := row_of[one, other]] <= to_s + 1e-3:
            start_s[row] = from_s
            end_s[row] = max(to_s, from_s + 1e-3)
    return start_s, end_s


def _updated(older: Encounters, newer: Encounters) -> Encounters:
    """Both sets of rows, with a pair's new row in the place of its old one."""
    old_keys, new_keys = (rows.first * 2**32 + rows.second for rows in (older, newer))
    return newer.joined(older.take(~np.isin(old_keys, new_keys)))
