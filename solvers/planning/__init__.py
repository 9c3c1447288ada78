"""The planning loop that resolve, advise and the simulation share. See docs/architecture.md."""
