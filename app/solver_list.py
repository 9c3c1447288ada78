"""What is installed, for the route and the command."""

from pydantic import Field

from models.schema.base import Wire
from solvers.continuous.registry import all_backends


class SolverInfo(Wire):
    """One back end."""

    name: str = Field(description="Its name, for a scenario's `solver`.")
    available: bool = Field(description="True if it is installed.")
    proves_optimality: bool = Field(description="False for a local solver.")
    description: str = Field(description="What it solves.")
    missing: str | None = Field(description="How to get it, if it is not installed.")


def solver_list() -> list[SolverInfo]:
    return [
        SolverInfo(
            name=backend.name,
            available=backend.missing() is None,
            proves_optimality=backend.proves_optimality,
            description=backend.description,
            missing=backend.missing(),
        )
        for backend in all_backends()
    ]
