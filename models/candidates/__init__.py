"""Candidate trajectories for each aircraft, and which pairs of them conflict."""

from models.compiled.cache import Library

LIBRARY = Library(__name__, uses=("models.flight", "models.geometry", "models.airspace"))
