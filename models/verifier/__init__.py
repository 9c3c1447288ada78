"""Judges trajectories against a separation rule. It shares no constraint code with a solver."""

from models.compiled.cache import Library

LIBRARY = Library(__name__, uses=("models.flight", "models.geometry", "models.airspace"))
