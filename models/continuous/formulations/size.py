"""How large one model may be. The service reads this, so it must load no compiled code."""

from models.continuous.problem import Problem
from models.errors import TooLargeError

MAX_AIRCRAFT = 200
MAX_ROWS = 5000


def too_large(problem: Problem) -> str | None:
    """Why a problem is too large for one model, or None if it is not."""
    rows = len(problem.encounters) + len(problem.barriers)
    if len(problem) <= MAX_AIRCRAFT and rows <= MAX_ROWS:
        return None
    return (
        f"at most {MAX_AIRCRAFT} aircraft and {MAX_ROWS} encounters (pairs and zone edges) go "
        f"into one model, and this one has {len(problem)} and {rows}"
    )


def check_size(problem: Problem, user: str) -> None:
    """Refuse a problem that is too large. `user` names what wanted the model."""
    if reason := too_large(problem):
        raise TooLargeError(f"Too large for {user}: {reason}.")
