"""The steps of a solve: a line for each with `--verbose`, and a table with `--stats`."""

from collections.abc import Sequence

from app.cli.page import Section
from models.schema.statistics import StepStatistics

STOP_WORDS = {
    "proven": "proven",
    "exhausted": "nothing more to try",
    "work_limit": "work limit",
    "time_limit": "time limit",
}


def step_in_words(step: StepStatistics) -> str:
    """One line that has every figure of a step."""
    figures = {
        "aircraft": step.aircraft,
        "variables": step.variables,
        "binaries": step.binaries,
        "nodes": step.nodes,
    }
    parts = [" ".join(filter(None, (step.solver, step.version)))] if step.solver else []
    parts += [f"{count:,} {noun}" for noun, count in figures.items() if count is not None]
    costs = {"value": step.value, "bound": step.bound}
    parts += [f"{noun} {cost:.6g}" for noun, cost in costs.items() if cost is not None]
    parts += [f"{step.seconds * 1000:.1f} ms", STOP_WORDS[step.stopped]]
    if step.adopted is not None:
        parts.append("adopted" if step.adopted else "not adopted")
    return f"{step.step}: {', '.join(parts)}"


def step_sections(steps: Sequence[StepStatistics] | None) -> list[Section]:
    """The table of steps, if the answer has them."""
    if steps is None:
        return []
    columns = ["Step", "Solver", ">Aircraft", ">Nodes", ">ms", ">Value", ">Bound", "Stopped"]
    rows = [
        [
            step.step,
            step.solver or "-",
            str(step.aircraft),
            "-" if step.nodes is None else str(step.nodes),
            f"{step.seconds * 1000:.1f}",
            "-" if step.value is None else f"{step.value:.4g}",
            "-" if step.bound is None else f"{step.bound:.4g}",
            STOP_WORDS[step.stopped],
        ]
        for step in steps
    ]
    return [Section("Steps", columns, rows, which="first")]
