"""The one loop that every plan comes through, and the resolve job that runs it."""

from solvers.resolve.job import resolve

__all__ = ["resolve"]
