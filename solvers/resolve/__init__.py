"""The resolve job: the smallest speed and heading changes. See docs/architecture.md."""

from solvers.resolve.job import resolve

__all__ = ["resolve"]
