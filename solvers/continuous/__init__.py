"""The back ends for straight flight with any turn and speed, and the choice among them."""
