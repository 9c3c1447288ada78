"""Solve a model from `models.minlp.build`, with whatever was added to it. See docs/model.md."""

from solvers.minlp.job import polish, solve

__all__ = ["polish", "solve"]
