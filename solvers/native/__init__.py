"""The compiled exact search for the least `deviation`. See docs/engine.md."""
