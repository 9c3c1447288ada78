"""Print what a benchmark found, in the form that the docs hold."""

from collections.abc import Iterable, Sequence


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (columns, ["---"] * len(columns), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def targets(rows: Sequence[tuple[str, str, bool]]) -> int:
    """Rows of (target, measured, met). Gives the exit code."""
    lines = [(target, measured, "met" if met else "missed") for target, measured, met in rows]
    table(("Target", "Measured", "Result"), lines)
    return 0 if all(met for _, _, met in rows) else 1
