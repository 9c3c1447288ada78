"""The advise job: the fewest clearances from a menu. See docs/advise.md."""

from solvers.advise.job import advise

__all__ = ["advise"]
