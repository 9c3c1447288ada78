"""Worker processes, which keep crashes, overruns and long solves away from the service."""
