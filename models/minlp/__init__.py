"""A scenario as a Pyomo model to read, change and solve. See docs/model.md."""

from models.minlp.building import build

__all__ = ["build"]
