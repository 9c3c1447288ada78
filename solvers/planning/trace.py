"""What a solve did, step by step. `stats` and `--verbose` show it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from models.schema.statistics import StepStatistics
from solvers.planning.budget import Stop


class Effort(NamedTuple):
    """What a solver says of one search. Each figure is None where it does not apply."""

    version: str | None = None
    variables: int | None = None
    binaries: int | None = None
    nodes: int | None = None
    # The bound each time that it rose, with the seconds since the search began.
    bounds: tuple[tuple[float, float], ...] | None = None

    @classmethod
    def of_all(cls, runs: Sequence["Effort"]) -> "Effort":
        """Several runs of one solver as one: the largest model, and all the nodes."""
        largest = max(runs, key=lambda run: run.variables or 0, default=cls())
        nodes = [run.nodes for run in runs if run.nodes is not None]
        return largest._replace(nodes=sum(nodes) if nodes else None)


class StepRecord(NamedTuple):
    """One step, or one stage within a back end's solve, once it has ended."""

    step: str
    stop: Stop
    seconds: float
    aircraft: int
    solver: str | None = None
    effort: Effort = Effort()
    # The cost of its plan, and what it proved, for these aircraft alone.
    value: float | None = None
    bound: float | None = None
    # Whether its plan became part of the answer at the time. None if it had none to offer.
    adopted: bool | None = None

    def to_wire(self) -> StepStatistics:
        """The record as an answer gives it."""
        figures = self._asdict()
        effort = figures.pop("effort")
        stop = figures.pop("stop")
        return StepStatistics(stopped=stop.value, **figures, **effort._asdict())


@dataclass
class Trace:
    """The records of one solve, in the order in which the steps ended."""

    on_step: Callable[[StepStatistics], None] | None = None
    records: list[StepRecord] = field(default_factory=list)

    def add(self, record: StepRecord) -> None:
        """Keep a record, and pass it on to whoever is watching."""
        self.records.append(record)
        if self.on_step:
            self.on_step(record.to_wire())
