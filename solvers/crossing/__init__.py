"""Answer a crossing request."""
