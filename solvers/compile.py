"""Get the compiled code ready. `python -m solvers.compile` does it ahead of time."""

from models import candidates, flight, verifier
from solvers import selection
from solvers.continuous import native

LIBRARIES = tuple(each.LIBRARY for each in (native, flight, verifier, candidates, selection))


def is_compiled() -> bool:
    return all(library.is_compiled for library in LIBRARIES)


def warm_up() -> None:
    """Load every library, compiling it first if need be."""
    for library in LIBRARIES:
        library.load()


if __name__ == "__main__":
    warm_up()
