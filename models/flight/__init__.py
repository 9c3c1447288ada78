"""The one model of flight: `fly` turns intents and instructions into trajectories."""

from models.compiled.cache import Library

LIBRARY = Library(__name__, uses=("models.geometry",))
