"""Straight flight with any turn and speed, as the optimisation problem that back ends receive."""
