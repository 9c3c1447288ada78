"""The steps from detected conflicts to a verified plan."""
