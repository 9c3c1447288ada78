"""What resolve offers in a selection: velocities round a given one, each with some recoveries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, Ints
from models.candidates.parties import Requirement
from models.continuous.problem import Ratios
from models.deadline import check_time
from models.flight.intent import spans_of
from models.flight.plan import Plan, ResumeSpeed
from models.flight.trajectory import CHORD_TOLERANCE_NM, Trajectories
from models.schema.scenario import ObjectiveName
from models.traffic.control_circle import circle_exit_s
from models.traffic.fleet import Fleet
from models.verifier.report import Passes, SeparationReport, between_aircraft
from models.verifier.rule import ROUNDING_NM
from models.verifier.traffic import TIGHT
from solvers.planning.neighbourhood import Candidates
from solvers.planning.parameters import TUNING, RecoverySpeed, Stage
from solvers.planning.readings import Reading, flights
from solvers.planning.requirements import Requirements, minimum_nm, requirements
from solvers.resolve.objective import Resolving
from solvers.selection.engine import Search
from solvers.selection.problem import Searcher, Selection

# A sharper turn back than this means that the waypoint has been passed.
SHARPEST_RETURN_DEG = 90.0
# A recovery goes to the first waypoint that is ahead, or to a later one.
REJOINS = 2
# What a second of delay is worth beside each objective, where that is not `delay` itself.
A_SECOND: dict[ObjectiveName, float] = {
    "deviation": 5e-6,
    "total_turn": 1 / 60,
    "max_turn": 1 / 60,
    "total_speed_change": 1 / 12,
    "fastest": 1 / 12,
}
# Under the `delay` objective, the rest only breaks ties.
TIE_BREAK = 1e-7
# Both paths of a pair may be printed as chords.
CURVED_MARGIN_NM = 2.25 * CHORD_TOLERANCE_NM
# A pass later than this share of the planned flight time is as good as beyond the goal.
LATEST_PASS = 0.95


@dataclass(frozen=True)
class Manoeuvres:
    """The `Source` of one stage's candidates."""

    job: Resolving
    stage: Stage
    # The movers' velocities that the candidates lie round, if not their present ones.
    centres: Ratios | None = None
    solver: None = None

    @property
    def name(self) -> str:
        """The stage's name."""
        return self.stage.name

    def candidates(self, present: Plan, report: SeparationReport, deadline: float) -> Candidates:
        """A candidate counts 1 if it leaves its aircraft with no recovery."""
        job = self.job
        movers = present.aircraft.copy()
        conflicts = job.baseline.conflicts_of(movers.tolist())
        from_s = _past_trouble_s(job.fleet, movers, [conflicts, report.passes, report.later])
        if self.stage.is_local:
            from_s = np.where(np.isfinite(present.rejoin_s), present.rejoin_s, from_s)
        centres = job.ratios_of(present) if self.centres is None else self.centres
        parts = []
        for row, index in enumerate(movers.tolist()):
            check_time(deadline)
            held = self._velocities(index, complex(centres[row]))
            recovering = self._with_recoveries(held, from_s[row])
            offered = Plan.joined([present[row : row + 1], held[:1], recovering])
            parts.append(self._priced(offered, deadline))
        plans, counts, costs = zip(*parts, strict=True)
        return Candidates(Plan.joined(plans), np.concatenate(counts), np.concatenate(costs))

    def _velocities(self, index: int, centre: complex) -> Plan:
        """One aircraft's manoeuvres, each held. The centre comes first."""
        fleet = self.job.fleet
        stage = self.stage
        ratios = 1 + (centre - 1) * np.array(stage.scales)
        if stage.turns_deg:
            turns = np.radians([0, *stage.turns_deg, *(-turn for turn in stage.turns_deg)])
            shares = np.array(stage.speed_shares)
            speed_kt = fleet.airspeed_kt[index]
            limit_kt = np.where(shares > 0, fleet.max_speed_kt[index], fleet.min_speed_kt[index])
            grid = (1 + shares * np.abs(limit_kt / speed_kt - 1))[:, None] * np.exp(1j * turns)
            ratios = np.concatenate([ratios, grid.ravel() * (centre if stage.is_local else 1)])
        held = self.job.plan_of(np.full(len(ratios), index), ratios)
        if len(held) == 1:
            return held
        keys = held.turn_deg + 1j * held.speed_change_kt.round(9)
        return held.take(np.sort(np.unique(keys, return_index=True)[1]))

    def _with_recoveries(self, held: Plan, from_s: float) -> Plan:
        """One aircraft's manoeuvres, each with every time, speed and waypoint for its recovery."""
        job = self.job
        fleet = self.job.fleet
        index = held[0].aircraft
        if not fleet.has_goal[index]:
            return held[1:]
        stays = ~held.is_change & ~job.always_recovering[index]
        leaving = held[~stays]
        times_s = self._times_to_turn_back(leaving, index, from_s)
        speeds = self.stage.speeds[: None if fleet.can_change_speed[index] else 1]
        if fleet.returns_at_top_speed:
            speeds = (RecoverySpeed.FASTEST,)
        rejoins = min(REJOINS, fleet.intents.waypoint_counts[index])
        shape = (len(leaving), times_s.shape[1], len(speeds), rejoins)
        plan = leaving.repeat(math.prod(shape[1:]))
        plan.rejoin_s.reshape(shape)[...] = times_s[:, :, None, None]
        plan.speed_resume_s = plan.rejoin_s
        plan.waypoint.reshape(shape)[...] = np.arange(rejoins)
        held_kt = fleet.airspeed_kt[index] + leaving.speed_change_kt[:, None, None]
        # Flight holds a given speed to the limits.
        given_kt = {RecoverySpeed.HELD: held_kt, RecoverySpeed.FASTEST: math.inf}
        for place, speed in enumerate(speeds):
            kind = ResumeSpeed.ON_TIME if speed is RecoverySpeed.ON_TIME else ResumeSpeed.GIVEN
            plan.resume_speed.reshape(shape)[:, :, place] = kind.value
            plan.resume_speed_kt.reshape(shape)[:, :, place] = given_kt.get(speed, 0.0)
        return Plan.joined([held[stays], plan])

    def _times_to_turn_back(self, held: Plan, index: int, from_s: float) -> Floats:
        """A row of times for each manoeuvre, or one row for them all."""
        fleet = self.job.fleet
        if (circle := fleet.scenario.control_circle) and self.job.turns_back_at_circle[index]:
            flown = flights(fleet, held, [Reading.FLOWN], 0)[Reading.FLOWN]
            return circle_exit_s(circle, flown)[:, None]
        planned_s = min(fleet.planned_arrival_s[index], 3 * fleet.horizon_s)
        times_s = [from_s + wait_s for wait_s in self.stage.waits_s]
        times_s += [planned_s * share for share in self.stage.shares]
        return np.array([sorted({math.ceil(max(time_s, 0)) for time_s in times_s})], float)

    def _priced(self, plan: Plan, deadline: float) -> Candidates:
        """One aircraft's first two candidates, and those others that turn back in time, sorted."""
        job = self.job
        fleet = self.job.fleet
        index = plan[0].aircraft
        at_once = Plan.unchanged([index])
        at_once.rejoin_s = 0.0
        flown = spans_of(fleet.intents, Plan.joined([plan, at_once]), fleet.agility, deadline)
        spans = flown[:-1]
        sharpest_deg = max(SHARPEST_RETURN_DEG, 2 * flown[-1].resume_turn_deg)
        # A turn that is not over in time puts its recovery off, to a time that is not a round one.
        is_kept = (spans.resume_turn_deg <= sharpest_deg) & (spans.resume_s <= plan.rejoin_s)
        is_kept[:2] = True
        delay_s = np.abs(fleet.delays_s(plan, spans))
        away_s = np.where(spans.resume_s < math.inf, spans.resume_s, 0)
        ties_s = TUNING.away_s * away_s
        objective = fleet.scenario.objective
        if objective == "delay":
            deviation_s = np.abs(job.ratios_of(plan) - 1) ** 2 / A_SECOND["deviation"]
            cost = fleet.weight[index] * delay_s + TIE_BREAK * (ties_s + deviation_s)
        else:
            cost = job.costs(plan, spans) / A_SECOND[objective]
            cost += fleet.weight[index] * (delay_s + ties_s)
        count = job.without_recovery(plan, spans).astype(float)
        rows = np.flatnonzero(is_kept)
        rows = rows[np.lexsort((cost[rows], count[rows]))]
        return Candidates(plan.take(rows), count[rows], cost[rows] - cost[rows].min())

    def requirements(self, movers: Ints, report: SeparationReport) -> Requirements:
        """No harm, and no recovery that leads straight into another conflict."""
        baseline = self.job.baseline
        fleet = self.job.fleet
        horizon_s = fleet.horizon_s
        margin_nm = CURVED_MARGIN_NM if fleet.scenario.dynamics else 0.0
        recovers = fleet.has_goal[movers].any() and not fleet.scenario.control_circle
        looks_beyond = self.stage.looks_beyond and recovers and horizon_s < math.inf
        followed = (
            baseline.conflicts_of(movers.tolist()) if baseline.in_full or looks_beyond else {}
        )
        wanted = requirements(baseline, report, followed, margin_nm)
        beyond = Requirement(
            horizon_s, 2 * horizon_s, margin_nm - ROUNDING_NM, first_reading_only=True
        )
        if looks_beyond:
            wanted.usual.append(beyond)
        for pair, own in wanted.special.items():
            needed_nm = minimum_nm(baseline, pair)
            near = report.passes.get(pair)
            if near is not None and near.is_loss:  # once it is over, it is not to come back
                own.append(Requirement(near.end_s + 1, horizon_s, needed_nm - ROUNDING_NM))
            elif looks_beyond and pair not in followed:
                own.append(beyond._replace(needed_nm=beyond.needed_nm + needed_nm))
        if self.stage is TUNING.widening:
            _add_ladders(wanted, report.losses, fleet)
        return wanted

    def fly(self, plan: Plan) -> Sequence[Trajectories]:
        """The trajectories in each reading but the printed one, which a margin covers."""
        # With the velocities as they are, the readings that have no recovery are as they were.
        readings = [Reading.FLOWN] if self.stage is TUNING.recovery else self.job.readings
        kept_apart = [reading for reading in readings if reading is not Reading.PRINTED]
        return list(flights(self.job.fleet, plan, kept_apart, 1).values())

    def searcher(self, selection: Selection) -> Searcher:
        """The selection engine."""
        return Search(selection, self.job.fleet.scenario.gap)


def table_sizes(fleet: Fleet, stage: Stage) -> Floats:
    """About how many legs each aircraft's candidates have in a stage."""
    velocities = len(stage.scales) + (2 * len(stage.turns_deg) + 1) * len(stage.speed_shares)
    recoveries = (len(stage.waits_s) + len(stage.shares)) * len(stage.speeds)
    rejoins = np.minimum(fleet.intents.waypoint_counts, REJOINS)
    return np.asarray(velocities * np.maximum(recoveries * rejoins, 1) * fleet.intents.table_legs)


def _add_ladders(wanted: Requirements, losses: Passes, fleet: Fleet) -> None:
    """Give each pair that is left a ladder of soft constraints, of which each rung is a gain."""
    numbers = wanted.new_softs()
    needed_nm = fleet.separation_nm
    for pair, loss in between_aircraft(losses).items():
        wider_nm = [share * needed_nm for share in TUNING.widened_shares]
        wanted.special[pair] += [
            Requirement(0, fleet.horizon_s, nm, next(numbers))
            for nm in wider_nm
            if nm > loss.distance_nm + TUNING.worthwhile_nm
        ]


def _past_trouble_s(fleet: Fleet, movers: Ints, passes: Sequence[Passes]) -> Floats:
    """Each mover's last close pass on the way to its goal or, if all come later, halfway there."""
    times_s = {index: list[float]() for index in movers.tolist()}
    for some in passes:
        for pair, found in some.items():
            if found.distance_nm <= TIGHT * fleet.separation_nm:
                for index in times_s.keys() & pair.aircraft:
                    times_s[index].append(found.closest_s)
    last_s = []
    for passes_s, planned_s in zip(times_s.values(), fleet.planned_arrival_s[movers], strict=True):
        otherwise_s = min(fleet.horizon_s, planned_s / 2) if passes_s else 0
        on_the_way_s = (time_s for time_s in passes_s if time_s < LATEST_PASS * planned_s)
        last_s.append(max(on_the_way_s, default=otherwise_s))
    return np.array(last_s, float)
