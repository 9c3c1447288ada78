"""The optimisation problem that every back end receives."""
