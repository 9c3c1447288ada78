"""Where an answer and its words disagree: on a path, an arrival, or who is separated."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tests.support.pilot.flight import Flight, flown
from tests.support.pilot.speech import understood
from tests.support.pilot.world import Document, Floats

Pair = tuple[str, str]

SAMPLE_S = 0.5
# The manual's figures: a path is within 0.005 NM of the arcs, and resolve's rounded words keep the
# minimum to 0.01 NM, which is 0.005 NM for each aircraft.
PATH_NM = 0.005
ROUNDING_NM = 0.005
# The pilot's own error, mostly from flying straight between its steps.
STEP_NM = 0.001
ALTITUDE_FT = 1.0
# Times may differ by as long as it takes to fly those distances at 450 kt.
SECONDS_PER_NM = 8


@dataclass(frozen=True)
class Minima:
    """The separation that a scenario asks for."""

    horizontal_nm: float
    vertical_ft: float
    above_410_ft: float
    tolerance_ft: float

    @classmethod
    def of(cls, scenario: Document) -> "Minima":
        given = scenario.get("separation", {})
        return cls(
            given.get("horizontal_nm", 5),
            given.get("vertical_ft", 1000),
            given.get("vertical_above_410_ft", given.get("vertical_ft", 2000)),
            given.get("vertical_tolerance_ft", 0),
        )

    def too_near(self, one_ft: Floats, other_ft: Floats, doubt_ft: float) -> Floats:
        """Whether altitudes are not separated. A positive doubt counts close calls as too near."""
        is_high = np.maximum(one_ft, other_ft) > 41_000 + self.tolerance_ft - doubt_ft
        needed_ft = np.where(is_high, self.above_410_ft, self.vertical_ft) - self.tolerance_ft
        return np.asarray(np.abs(one_ft - other_ft) < needed_ft + doubt_ft)


def least_nm(one: Flight, other: Flight, minima: Minima, until_s: float, doubt_ft: float) -> float:
    """The least distance while both fly and are not vertically separated."""
    end_s = min(until_s, one.arrival_s, other.arrival_s)
    times_s = np.append(np.arange(0, end_s, SAMPLE_S), end_s)
    counts = minima.too_near(one.profile.at(times_s), other.profile.at(times_s), doubt_ft)
    times_s = times_s[counts.nonzero()]
    return float(one.ground.apart_nm(one.at(times_s), other.at(times_s)).min(initial=np.inf))


def flights_of(scenario: Document, instructions: list[str]) -> dict[str, Flight]:
    """Everyone's flight, by id, with these instructions given."""
    told = {words.split()[0]: understood(words) for words in instructions}
    return {
        own["id"]: flown(scenario, own, told.get(own["id"], [])) for own in scenario["aircraft"]
    }


def losses(scenario: Document, instructions: list[str], until_s: float) -> set[Pair]:
    """The pairs that lose separation when these instructions are flown."""
    flights = flights_of(scenario, instructions)
    minima = Minima.of(scenario)
    return {
        (a, b)
        for a, b in itertools.combinations(flights, 2)
        if least_nm(flights[a], flights[b], minima, until_s, -1e-5) < minima.horizontal_nm - 1e-6
    }


def path_faults(flight: Flight, path: list[Document], rounding_nm: float = 0.0) -> Iterator[str]:
    """How a printed path differs from a flight, in position and in altitude."""
    printed = Flight.of_path(path)
    allowed_nm = PATH_NM + STEP_NM + rounding_nm
    allowed_s = allowed_nm * SECONDS_PER_NM
    end_s = printed.times_s[-1]
    if end_s > flight.arrival_s + allowed_s:
        yield f"the path goes on to {end_s:.2f} s, but it arrives at {flight.arrival_s:.2f} s"
    times_s = np.union1d(np.union1d(printed.times_s, flight.times_s), np.arange(0, end_s, 5.0))
    times_s = times_s[times_s <= end_s]
    off_nm = flight.ground.apart_nm(flight.at(times_s), printed.at(times_s))
    if off_nm.max() > allowed_nm:
        yield f"{off_nm.max():.4f} NM from its path at {times_s[off_nm.argmax()]:.1f} s"
    printed_ft = printed.profile.at(times_s)
    off_ft = np.abs(printed_ft - printed_ft.clip(*flight.profile.range_ft(times_s, allowed_s)))
    if off_ft.max() > ALTITUDE_FT:
        yield f"{off_ft.max():.1f} ft from its path at {times_s[off_ft.argmax()]:.1f} s"


def entries_of(answer: Document) -> list[Document]:
    """All that has an `instruction`: manoeuvres, or clearances and their alternatives."""
    plan = _plan_of(answer)
    return [*plan, *(other for entry in plan for other in entry.get("alternatives", []))]


def disagreements(scenario: Document, answer: Document) -> list[str]:
    """All that is untrue in an advisory or a resolution `with_paths`, when its words are flown."""
    return list(Judge(scenario, answer).faults())


def _plan_of(answer: Document) -> list[Document]:
    return list(answer["clearances"] if "clearances" in answer else answer["maneuvers"])


def _pairs(items: list[Document]) -> set[Pair]:
    return {tuple(item["aircraft"]) for item in items}


class Judge:
    """Flies the words of one answer, and compares them with all that the answer claims."""

    def __init__(self, scenario: Document, answer: Document) -> None:
        self.scenario = scenario
        self.answer = answer
        self.minima = Minima.of(scenario)
        self.is_advisory = "clearances" in answer
        self.rounding_nm = 0.0 if self.is_advisory else ROUNDING_NM
        self.aircraft = {own["id"]: own for own in scenario["aircraft"]}
        self.left_alone = flights_of(scenario, [])
        self.conflicts = _pairs(answer["conflicts"])
        self.unresolved = _pairs(answer["unresolved"])

    def faults(self) -> Iterator[str]:
        if bool(self.unresolved) == (self.answer["status"] in ("optimal", "feasible")):
            yield f"the status is {self.answer['status']}, and {self.unresolved} are unresolved"
        for unchanged in self.answer["unchanged_paths"]:
            faults = path_faults(self.left_alone[unchanged["id"]], unchanged["path"])
            yield from (f"{unchanged['id']}, left alone: {fault}" for fault in faults)
        everyone = list(itertools.combinations(self.aircraft, 2))
        for fault in self._unreported(self.left_alone, everyone, self.conflicts):
            yield f"left alone: {fault}"

        plan = {entry["id"]: self._flown(entry) for entry in _plan_of(self.answer)}
        flights = self.left_alone | plan
        for fault in self._unreported(flights, everyone, self.unresolved):
            yield f"under the plan: {fault}"
        for entry in _plan_of(self.answer):
            yield from self._entry_faults(entry, plan[entry["id"]])
            for alternative in entry.get("alternatives", []):
                yield from self._alternative_faults(alternative, flights)

    def _flown(self, entry: Document) -> Flight:
        return flown(self.scenario, self.aircraft[entry["id"]], understood(entry["instruction"]))

    def _alternative_faults(self, entry: Document, plan: dict[str, Flight]) -> Iterator[str]:
        flight = self._flown(entry)
        yield from self._entry_faults(entry, flight)
        its_pairs = [pair for pair in itertools.combinations(plan, 2) if entry["id"] in pair]
        for fault in self._unreported(plan | {entry["id"]: flight}, its_pairs, set()):
            yield f"{entry['instruction']}: {fault}"

    def _entry_faults(self, entry: Document, flight: Flight) -> Iterator[str]:
        """How the `path` and the `delay_s` of a clearance or manoeuvre differ from its words."""
        words = entry["instruction"]
        if "path" in entry:
            for fault in path_faults(flight, entry["path"], self.rounding_nm):
                yield f"{words}: {fault}"
        planned_s = self.left_alone[entry["id"]].arrival_s
        if entry.get("delay_s") is not None and max(planned_s, flight.arrival_s) < np.inf:
            delay_s = flight.arrival_s - planned_s
            allowed_s = (PATH_NM + STEP_NM + self.rounding_nm) * SECONDS_PER_NM
            if abs(delay_s - entry["delay_s"]) > allowed_s:
                yield f"{words}: a delay of {delay_s:.2f} s, not {entry['delay_s']:.2f} s"

    def _unreported(
        self, flights: dict[str, Flight], pairs: list[Pair], reported: set[Pair]
    ) -> Iterator[str]:
        """The pairs that lose separation, though the answer does not say so."""
        allowed_nm = self.minima.horizontal_nm - 2 * (STEP_NM + self.rounding_nm)
        for a, b in pairs:
            if (a, b) in reported:
                continue
            until_s = self.scenario["lookahead_s"]
            # Advise resolves a conflict in full, so it must not come back later either.
            if self.is_advisory and (a, b) in self.conflicts:
                until_s *= 3
            distance_nm = least_nm(flights[a], flights[b], self.minima, until_s, -ALTITUDE_FT)
            if distance_nm < allowed_nm:
                yield f"{a} and {b} pass at {distance_nm:.4f} NM"
